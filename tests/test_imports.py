"""Imports run one way. import-linter holds the layers; this also sees cimports, and circles within a layer."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DOORS = ("ipm.engine", "ipm.core", "ipm.native")


def sources():
    """The text of each module, followed by the cimports of its .pxd as plain imports."""
    found = {}
    for path in sorted(path for package in ("lpmodel", "ipm") for path in (ROOT / package).rglob("*.p*")):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        if path.suffix == ".py":
            found[name] = found.get(name, "") + path.read_text(encoding="utf-8")
        elif path.suffix == ".pxd":
            lines = re.findall(r"^(?:from \S+ )?cimport (?:\([^)]*\)|.*)", path.read_text(encoding="utf-8"), re.M)
            found[name] = found.get(name, "") + "".join(f"{line}\n".replace("cimport", "import") for line in lines)
    return found


def imported(node):
    """The dotted names that may be imported at run time, inside functions too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.If) and ast.unparse(node.test).removeprefix("typing.") == "TYPE_CHECKING":
        for child in node.orelse:
            yield from imported(child)
    elif not isinstance(node, ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


def graph_of(texts):
    def module(name):
        return name if not name or name in texts else module(name.rpartition(".")[0])

    return {
        name: {module(each.removeprefix("cython.cimports.")) for each in imported(ast.parse(text))} - {"", name}
        for name, text in texts.items()
    }


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def trespasses(graph):
    pairs = ((name, target) for name in graph if name.startswith("lpmodel") for target in graph[name])
    return [(a, b) for a, b in pairs if b.startswith("ipm") and ".".join(b.split(".")[:2]) not in DOORS]


@pytest.fixture(scope="module")
def graph():
    return graph_of(sources())


def test_no_module_is_in_a_circle(graph):
    assert circle(graph) == []


def test_lpmodel_uses_only_the_doors_of_the_engine(graph):
    assert "ipm.engine" in graph["lpmodel.solver"]
    assert trespasses(graph) == []


@pytest.mark.parametrize(
    "line",
    [
        "import {}",
        "def late():\n    from {} import anything",
        "from cython.cimports.{} import anything",
        "if TYPE_CHECKING:\n    pass\nelse:\n    from cython.cimports.{} import anything",
    ],
)
def test_a_planted_circle_and_a_planted_trespass_are_found(graph, line):
    def planted(target):
        texts = dict.fromkeys(graph, "") | {"lpmodel.errors": line.format(target)}
        return graph | {"lpmodel.errors": graph_of(texts)["lpmodel.errors"]}

    assert "lpmodel.errors" in circle(planted("lpmodel.model"))
    assert trespasses(planted("ipm.linalg")) == [("lpmodel.errors", "ipm.linalg")]


def test_an_import_for_types_alone_makes_no_circle():
    assert circle(graph_of({"a": "import b", "b": "if TYPE_CHECKING:\n    import a"})) == []
