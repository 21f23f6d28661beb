"""Everything public has a docstring and real types. The source is read as a type checker reads it, and not run."""

import ast
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
NAMESPACES = (
    "ipm",
    "lpmodel",
    "lpmodel.applications",
    *(f"lpmodel.adapters.{name}" for name in ("cvxpy", "pulp", "pyomo")),
)
# Without its parameters, each of these holds Any.
GENERICS = {
    "dict",
    "list",
    "set",
    "frozenset",
    "tuple",
    "type",
    "Callable",
    "Iterable",
    "Iterator",
    "Mapping",
    "Sequence",
}
# Python and other libraries call these, and users do not.
HOOKS = ("__reduce", "__getstate", "__setstate", "__copy", "__deepcopy", "__array_", "__pandas", "__init_subclass")
# Fields that are said to be private or that Cython hides, and constructors that only the library calls.
PRIVATE = {"Result.basis", "Result.exact", "Result.convex", "VariableGrid.positions", "VariableGrid.sizes"}
PRIVATE |= {f"{kind}.__init__" for kind in ("Constraint", "ExpressionArray", "VariableArray")}
# The user's own labels come back as they went in, and no checker knows their type.
OF_ANY_TYPE = ("lpmodel.types", "Label")


def statements(body):
    """Those that a type checker sees."""
    for node in body:
        if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test):
            yield from statements(node.orelse if isinstance(node.test, ast.UnaryOp) else node.body)
        else:
            yield node


def bindings(body):
    """The statements that bind each name: several for overloads, and for a property with a setter."""
    found = {}
    for node in statements(body):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        elif isinstance(node, ast.ImportFrom):
            names = [alias.asname or alias.name for alias in node.names]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names = map(ast.unparse, getattr(node, "targets", None) or [node.target])
        else:
            continue
        for name in names:
            found.setdefault(name, []).append(node)
    return found


@cache
def module_bindings(root, module):
    path = root.joinpath(*module.split("."))
    files = [
        file for file in (path.with_suffix(".pyi"), path.with_suffix(".py"), path / "__init__.py") if file.exists()
    ]
    return bindings(ast.parse(files[0].read_text(encoding="utf-8")).body) if files else {}


class Walk:
    """Visits the names in `__all__`, the public members of classes, and every class that one of those returns."""

    def __init__(self, root, namespaces):
        self.root, self.faults, self.seen = root, set(), set()
        for module in namespaces:
            for name in ast.literal_eval(module_bindings(root, module)["__all__"][0].value):
                home, nodes = self.find(module, name)
                if nodes and isinstance(nodes[0], ast.ClassDef):
                    self.visit_class(home, nodes[0], is_named=True)
                elif nodes:
                    self.visit_function(home, name, nodes)
                elif not module_bindings(root, f"{module}.{name}"):
                    self.faults.add(f"{name} is hidden from type checkers")

    def find(self, module, name):
        """The module that defines the name and the statements that do so; none if it is not ours."""
        first, _, rest = name.partition(".")
        nodes = module_bindings(self.root, module).get(first, [])
        if rest:  # such as types.Data
            is_imported = nodes and isinstance(nodes[0], ast.ImportFrom)
            return self.find(f"{nodes[0].module}.{first}", rest) if is_imported else (module, [])
        if not nodes or not isinstance(nodes[0], ast.ImportFrom):
            return module, nodes
        original = next(alias.name for alias in nodes[0].names if (alias.asname or alias.name) == name)
        return (module, []) if (nodes[0].module, original) == (module, name) else self.find(nodes[0].module, original)

    def lineage(self, module, node):
        yield module, node
        for base in node.bases:
            home, nodes = self.find(module, ast.unparse(base.value if isinstance(base, ast.Subscript) else base))
            if nodes and isinstance(nodes[0], ast.ClassDef):
                yield from self.lineage(home, nodes[0])

    def is_told(self, module, *path):
        """Whether a class, or its member, has a docstring. That of a stub stands in the source."""
        tree = ast.parse(self.root.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8"))
        nodes = [tree]
        for name in path:
            nodes = bindings(nodes[0].body).get(name, [])
        return any(isinstance(node, ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) for node in nodes)

    def visit_class(self, module, node, is_named=False):
        if (node, is_named) in self.seen:
            return
        self.seen.add((node, is_named))
        if not ast.get_docstring(node) and not self.is_told(module, node.name):
            self.faults.add(f"{node.name} has no docstring")
        members = {}
        for home, base in self.lineage(module, node):
            for parent in base.bases:
                if isinstance(parent, ast.Subscript):
                    self.visit_type(home, f"{base.name}'s base", parent.slice, is_result=False)
            for name, nodes in bindings(base.body).items():
                members.setdefault(name, []).append((home, f"{base.name}.{name}", nodes))
        for name, ((home, title, nodes), *inherited) in members.items():
            is_special = name.endswith("__") and not name.startswith(HOOKS) and (is_named or name != "__init__")
            if (name.startswith("_") and not is_special) or title in PRIVATE:
                continue
            if isinstance(nodes[0], ast.FunctionDef):
                is_told = is_special or any(has_docstring(others) for *_, others in [(nodes,), *inherited])
                is_told = is_told or self.is_told(home, *title.split("."))
                self.visit_function(home, title, nodes, is_told)
            elif isinstance(nodes[0], ast.AnnAssign) and not is_special:
                self.visit_type(home, title, nodes[0].annotation, is_result=True)

    def visit_function(self, module, title, nodes, is_told=False):
        self.seen.add(title)
        if not is_told and not has_docstring(nodes):
            self.faults.add(f"{title} has no docstring")
        nodes = [node for node in nodes if isinstance(node, ast.FunctionDef)]
        for node in [node for node in nodes if "overload" in map(ast.unparse, node.decorator_list)] or nodes:
            for argument in ast.walk(node.args):
                if isinstance(argument, ast.arg) and argument.arg not in ("self", "cls"):
                    self.visit_type(module, f"{title}({argument.arg})", argument.annotation, is_result=False)
            self.visit_type(module, f"{title}'s result", node.returns, is_result=True)

    def visit_type(self, module, place, node, is_result, within=()):
        if node is None:
            self.faults.add(f"{place} has no annotation")
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            self.visit_type(module, place, ast.parse(node.value, mode="eval").body, is_result, within)
        elif isinstance(node, ast.Name | ast.Attribute):
            if ast.unparse(node).rpartition(".")[2] in ("Any", *GENERICS):
                self.faults.add(f"{place} holds Any")
            self.visit_name(module, place, ast.unparse(node), is_result, within)
        elif isinstance(node, ast.Subscript):
            self.visit_name(module, place, ast.unparse(node.value), is_result, within)
            if ast.unparse(node.value) != "Literal":
                self.visit_type(module, place, node.slice, is_result, within)
        elif not isinstance(node, ast.Call):  # a TypeVar
            for part in ast.iter_child_nodes(node):
                self.visit_type(module, place, part, is_result, within)

    def visit_name(self, module, place, name, is_result, within):
        home, nodes = self.find(module, name)
        if not nodes or nodes[0] in within or (home, name.rpartition(".")[2]) == OF_ANY_TYPE:
            return
        node, within = nodes[0], (*within, nodes[0])
        if isinstance(node, ast.Assign | ast.AnnAssign):
            self.visit_type(home, place, node.value, is_result, within)
        elif isinstance(node, ast.ClassDef) and is_result:
            self.visit_class(home, node)
        elif isinstance(node, ast.ClassDef):
            lineage = list(self.lineage(home, node))
            if any("TypedDict" in map(ast.unparse, base.bases) for _, base in lineage):
                for home, base in lineage:
                    for field in (each for each in base.body if isinstance(each, ast.AnnAssign)):
                        self.visit_type(home, place, field.annotation, is_result, within)


def has_docstring(nodes):
    return any(isinstance(node, ast.FunctionDef) and ast.get_docstring(node) for node in nodes)


def test_everything_public_has_a_docstring_and_real_types():
    walk = Walk(ROOT, NAMESPACES)
    assert {"Model.solve", "Explanation.algebra", "Curve.plot", "Entry.gap", "Fill.factor", "diet"} <= walk.seen
    assert sorted(walk.faults) == []


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ("def f(x: int) -> int: ...", "f has no docstring"),
        ("def f(x) -> int: 'Text.'", "f(x) has no annotation"),
        ("def f(): 'Text.'", "f's result has no annotation"),
        ("def f(*x: 'list[Any] | None') -> int: 'Text.'", "f(x) holds Any"),
        ("def f(x: dict) -> int: 'Text.'", "f(x) holds Any"),
        ("if TYPE_CHECKING:\n X = int | Any\ndef f(x: X) -> int: 'Text.'", "f(x) holds Any"),
        ("class K(TypedDict):\n a: Any\ndef f(**k: Unpack[K]) -> int: 'Text.'", "f(k) holds Any"),
        (
            "class B:\n def g(self) -> int: ...\nclass R(B): 'Text.'\ndef f() -> list[R]: 'Text.'",
            "B.g has no docstring",
        ),
    ],
)
def test_the_walk_finds_a_planted_slip(tmp_path, source, fault):
    (tmp_path / "sample.py").write_text(f"__all__ = ['f']\n{source}\n")
    assert Walk(tmp_path, ["sample"]).faults == {fault}
