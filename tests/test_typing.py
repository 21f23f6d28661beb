"""What mypy makes of a user's code. It runs once, on a script with planted slips, the examples and the docs."""

import ast
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import lpmodel as lp

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "tests/support/typed_script.py"
BLOCK = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A page uses one name for one thing after another, and knows when a result is not None.
PAGE_SETTINGS = """# mypy: allow-redefinition-new, local-partial-types, no-strict-optional
# mypy: disable-error-code="no-redef, var-annotated"
"""


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    """The file, the line, the message and the code of each error."""
    folder = tmp_path_factory.mktemp("typing")
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        code = "".join(BLOCK.findall(page.read_text(encoding="utf-8")))
        (folder / f"page_{page.stem}.py").write_text(PAGE_SETTINGS + code, encoding="utf-8")
    for script in [SCRIPT, *(ROOT / "examples").glob("*.py")]:
        (folder / f"user_{script.name}").write_bytes(script.read_bytes())
    # As for a user, the library's own lines are not reported. `make lint` checks those, against one NumPy's stubs.
    flags = "--follow-imports=silent", "--allow-untyped-defs", "--allow-incomplete-defs"
    command = [sys.executable, "-m", "mypy", *flags, str(folder)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.returncode == 1 and not run.stderr, run.stdout + run.stderr
    found = re.findall(r"(\w+)\.pyi?:(\d+): error: (.*)  \[([\w-]+)\]$", run.stdout, re.MULTILINE)
    return [(file, int(line), message, code) for file, line, message, code in found]


def test_the_slips_in_a_script_are_found_and_nothing_else(errors):
    lines = enumerate(SCRIPT.read_text(encoding="utf-8").splitlines(), 1)
    planted = {(number, line.split("  # ")[1]) for number, line in lines if "  # " in line}
    assert len(planted) > 20
    assert {(line, code) for file, line, _, code in errors if file == "user_typed_script"} == planted


def test_the_examples_and_the_docs_pass(errors):
    assert [error for error in errors if error[0] != "user_typed_script"] == []


def test_the_script_runs():
    found = runpy.run_path(str(SCRIPT))
    assert found["s"].status == "optimal"
    assert isinstance(found["plan"], lp.Values) and isinstance(found["served"], found["RowOrArray"])


def test_the_stub_of_the_compiled_scalars_has_their_public_attributes():
    stub = ast.parse((ROOT / "lpmodel/algebra/expressions/scalars.pyi").read_text(encoding="utf-8"))
    declared = {kind.name: {getattr(n, "name", "_") for n in kind.body} for kind in stub.body if hasattr(kind, "bases")}
    for kind in (lp.Variable, lp.Expression):
        names = declared[kind.__name__] | declared["Scalar"]
        assert {name for name in names if name[0] != "_"} == {name for name in dir(kind) if name[0] != "_"}
