"""The examples in docstrings run, those of compiled modules included."""

import ast
import doctest
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import ipm
import lpmodel as lp

ROOT = Path(__file__).parents[1]
SOURCES = sorted(path for package in ("lpmodel", "ipm") for path in (ROOT / package).rglob("*.py"))
WITH_EXAMPLES = [path for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")]


def failures(path, names):
    """Docstrings are read from the source, where a compiled module has them like any other."""
    runner, parser, report = doctest.DocTestRunner(False, optionflags=doctest.ELLIPSIS), doctest.DocTestParser(), []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and (text := ast.get_docstring(node)):
            line = node.body[0].lineno - 1
            runner.run(parser.get_doctest(text, names, getattr(node, "name", ""), str(path), line), out=report.append)
    assert runner.tries
    return "".join(report)


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_the_examples_of_a_module_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
    report = failures(path, {**vars(module), "lp": lp, "np": np, "ipm": ipm})
    assert not report, report


def test_a_wrong_example_is_found(tmp_path):
    (tmp_path / "wrong.py").write_text('class A:\n    def f():\n        """\n        >>> 1 + 1\n        3\n        """')
    assert "1 + 1" in failures(tmp_path / "wrong.py", {})
    assert ROOT / "lpmodel/algebra/expressions/scalars.py" in WITH_EXAMPLES
