"""Write docs/reference.md from the public signatures and docstrings: `python -m docs.reference`.

The sources are parsed and never imported, so compiled modules keep their signatures, no build is needed, and the text
does not depend on the version of Python or of any library.
"""

import ast
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "reference.md"
WIDTH = 116
# Each public module, with its names if it has no `__all__`.
MODULES = {
    "lpmodel": (),
    "lpmodel.applications": (),
    "lpmodel.adapters.cvxpy": (),
    "lpmodel.adapters.pulp": (),
    "lpmodel.adapters.pyomo": (),
    "ipm": (),
}
# The classes that users call. Any other is made for them, so its constructor is private.
CONSTRUCTED = ("Model", "Problem", "Smooth", "Solver")
INTRODUCTION = """# Reference

Every public name, with its signature and docstring. `python -m docs.reference` writes this page from the source, so
edit the docstrings and not the page. The examples take `import lpmodel as lp` for granted.
"""
OPTIONS = """
These are the keywords of `m.solve`. `None` sets no limit, or leaves the choice to the engine. Those from `system` on
are for studying the interior point methods, and [Methods](methods.md#starts-and-variants) says which takes which.
"""
RESULTS = "What the calls above return. Their attributes are public, but not the modules that define them."
TYPES = "The signatures use these names for short. They are private, and are not there to be imported."
LAST_PUBLIC_FIELD = re.compile(r"The fields after `(\w+)` are private")
# A line such as "x0, y0: a start.", with the indented lines that continue it.
ARGUMENT = re.compile(r"^(\w+(?:, \w+)*): (.+(?:\n +.+)*)\n?", re.MULTILINE)


@dataclass(frozen=True)
class Definition:
    """A class, a function, an attribute or an alias of a type."""

    module: str
    node: ast.stmt
    overloads: tuple[ast.FunctionDef, ...] = ()

    @property
    def name(self) -> str:
        return name_of(self.node)


@cache
def statements(module: str) -> list[ast.stmt]:
    """Those at the top of a module of ours, and under its `if TYPE_CHECKING`."""
    path = ROOT.joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return unconditional(ast.parse(path.read_text(encoding="utf-8")).body) if path.exists() else []


def unconditional(body: list[ast.stmt]) -> list[ast.stmt]:
    return [part for node in body for part in (node.body if isinstance(node, ast.If) else [node])]


def name_of(node: ast.stmt) -> str:
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.AnnAssign(target=ast.Name(name)) | ast.Assign(targets=[ast.Name(name)]):
            return name
    return ""


def decorators(node: ast.stmt) -> set[str]:
    return {ast.unparse(part).partition("(")[0].rpartition(".")[2] for part in getattr(node, "decorator_list", ())}


def definitions(module: str, body: list[ast.stmt]) -> dict[str, Definition]:
    """What the statements define for a caller in Python, by name."""
    found = {}
    for node in body:
        if (name := name_of(node)) and not decorators(node) & {"setter", "cfunc"}:
            overloads = found[name].overloads if name in found else ()
            found[name] = Definition(module, node, (*overloads, node) if "overload" in decorators(node) else overloads)
    return found


@cache
def find(module: str, name: str) -> Definition | None:
    """What a name such as `Model` or `types.Bound` stands for in a module, if it is ours."""
    first, _, rest = name.partition(".")
    for node in statements(module):
        for alias in node.names if isinstance(node, ast.ImportFrom) else ():
            if (alias.asname or alias.name) == first and (rest or node.module != module):
                return find(f"{node.module}.{alias.name}", rest) if rest else find(node.module, alias.name)
    return definitions(module, statements(module)).get(name)


def exported(module: str) -> list[Definition]:
    found = []
    for name in sorted(MODULES[module] or ast.literal_eval(find(module, "__all__").node.value), key=str.lower):
        if definition := find(module, name):
            found.append(definition)
        elif not statements(f"{module}.{name}"):
            raise LookupError(f"{module}.{name} is not defined. Import it there, if only under TYPE_CHECKING.")
    return found


@cache
def members(owner: Definition) -> dict[str, Definition]:
    """The attributes of a class, inherited ones too."""
    found = {}
    for base in reversed(owner.node.bases):
        parent = find(owner.module, ast.unparse(base).partition("[")[0])
        if parent and isinstance(parent.node, ast.ClassDef):
            found |= members(parent)
    own = definitions(owner.module, unconditional(owner.node.body))
    if "cclass" in decorators(owner.node):  # its fields are C's
        own = {name: member for name, member in own.items() if isinstance(member.node, ast.FunctionDef)}
    elif constructor := own.get("__init__"):
        own = {name: attribute(owner.module, name) for name in assigned(constructor.node) if name not in found} | own
    return found | own


def assigned(method: ast.stmt) -> list[str]:
    targets = (node for node in ast.walk(method) if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
    return [target.attr for target in targets if ast.unparse(target.value) == "self"]


def attribute(module: str, name: str) -> Definition:
    return Definition(module, ast.parse(f"{name} = ...").body[0])


def public_members(owner: Definition) -> list[Definition]:
    found = members(owner)
    names = [name for name in found if not name.startswith("_")]
    if last := LAST_PUBLIC_FIELD.search(ast.get_docstring(owner.node) or ""):
        names = names[: names.index(last[1]) + 1]
    return [found[name] for name in sorted(names)]


def types_in(definition: Definition, arguments: bool) -> Iterator[Definition]:
    """Our classes and aliases that its annotations name, with or without those of its arguments."""
    node = definition.node
    if isinstance(node, ast.ClassDef):
        for member in public_members(definition):
            yield from types_in(member, arguments)
        return
    if isinstance(node, ast.FunctionDef):
        forms = definition.overloads or (node,)
        parts = [form.returns for form in forms]
        if arguments:
            parts += [part.annotation for form in forms for part in ast.walk(form.args) if isinstance(part, ast.arg)]
    else:
        parts = [node.value if is_alias(definition) else getattr(node, "annotation", None)]
    for name in re.findall(r"[\w.]+", " ".join(ast.unparse(part) for part in parts if part)):
        if (found := find(definition.module, name)) and (isinstance(found.node, ast.ClassDef) or is_alias(found)):
            yield found


def reached_from(public: list[Definition], arguments: bool) -> list[Definition]:
    """The types that these lead to, at any remove."""
    reached = list(public)
    for definition in reached:  # it grows as it is read
        reached += [found for found in dict.fromkeys(types_in(definition, arguments)) if found not in reached]
    return sorted(reached[len(public) :], key=lambda definition: definition.name)


def is_alias(definition: Definition) -> bool:
    node = definition.node
    is_type = isinstance(getattr(node, "value", None), ast.BinOp | ast.Subscript | ast.Name | ast.Constant)
    return is_type and definition.name[0].isupper() and node in statements(definition.module)


def annotation(node: ast.expr) -> str:
    """Without the quotes of forward references, and the prefix of `lpmodel.types`."""
    return re.sub(r"(Literal\[.*?\])|'|\btypes\.", r"\1", ast.unparse(node))


def signature(name: str, node: ast.FunctionDef) -> str:
    def parameter(argument: ast.arg, default: ast.expr | None = None) -> str:
        typed = argument.arg + (f": {annotation(argument.annotation)}" if argument.annotation else "")
        return typed + (f" = {ast.unparse(default)}" if default else "")

    given = node.args
    positional = given.posonlyargs + given.args
    parts = list(map(parameter, positional, [None] * (len(positional) - len(given.defaults)) + given.defaults))
    if given.posonlyargs:
        parts.insert(len(given.posonlyargs), "/")
    if given.vararg or given.kwonlyargs:
        parts.append("*" + (parameter(given.vararg) if given.vararg else ""))
    parts += map(parameter, given.kwonlyargs, given.kw_defaults)
    parts += [f"**{parameter(given.kwarg)}"] if given.kwarg else []
    parts = parts[1:] if positional and positional[0].arg in ("self", "cls") else parts
    result = f" -> {annotation(node.returns)}" if node.returns and node.name != "__init__" else ""
    if len(line := f"{name}({', '.join(parts)}){result}") <= WIDTH:
        return line
    return f"{name}(\n" + "".join(f"    {part},\n" for part in parts) + f"){result}"


def prose(text: str) -> Iterator[str]:
    """A docstring as paragraphs of Markdown."""
    for paragraph in filter(None, re.split(r"\n\n+", text.strip())):
        if paragraph.lstrip().startswith(">>>") or paragraph.startswith(" "):
            yield f"```text\n{textwrap.dedent(paragraph)}\n```"
        elif ARGUMENT.match(paragraph):
            yield ARGUMENT.sub(lambda line: f"- {ticked(line[1])}: {escaped(line[2])}\n", paragraph).rstrip()
        else:
            yield escaped(paragraph)


def ticked(names: str) -> str:
    return ", ".join(f"`{name}`" for name in names.split(", "))


def escaped(text: str) -> str:
    """Outside backticks, a star or a tag is meant as written."""
    return re.sub(r"`[^`]*`|(\*|<(?=\w))", lambda found: "\\" + found[1] if found[1] else found[0], text)


def function_text(name: str, function: Definition) -> Iterator[str]:
    text = ast.get_docstring(function.node) or ""
    if name == "Model.solve":
        text = re.sub(rf"(?:{ARGUMENT.pattern})+", "[Its options](#options-of-solve) are above.\n", text, flags=re.M)
    yield "```py\n" + "\n".join(signature(name, form) for form in function.overloads or [function.node]) + "\n```"
    yield from prose(text)


def attribute_text(node: ast.stmt) -> str:
    is_property = isinstance(node, ast.FunctionDef)
    kind = node.returns if is_property else getattr(node, "annotation", None)
    summary = (ast.get_docstring(node) or "").partition(">>>")[0] if is_property else ""
    typed = name_of(node) + (f": {annotation(kind)}" if kind else "")
    return " ".join([f"- `{typed}`", *escaped(summary).split()])


def class_text(owner: Definition, shown: dict[Definition, str]) -> Iterator[str]:
    """`shown` has the class under which each member was first described, so that an inherited one is not repeated."""
    yield from prose(ast.get_docstring(owner.node) or "")
    if owner.name in CONSTRUCTED and (constructor := members(owner).get("__init__")):
        yield from function_text(owner.name, constructor)
    attributes, methods, shared = [], [], defaultdict(list)
    for member in public_members(owner):
        if (first := shown.setdefault(member, owner.name)) != owner.name:
            shared[first].append(member.name)
        elif isinstance(member.node, ast.FunctionDef) and not decorators(member.node) & {"property", "cached_property"}:
            methods += function_text(f"{owner.name}.{member.name}", member)
        else:
            attributes.append(attribute_text(member.node))
    attributes += [f"- As for `{first}`: {ticked(', '.join(names))}" for first, names in shared.items()]
    if attributes:
        yield "\n".join(attributes)
    yield from methods


def type_text(definition: Definition) -> str:
    if is_alias(definition):
        return f"- `{definition.name} = {annotation(definition.node.value)}`"
    summary = (ast.get_docstring(definition.node) or "").partition("\n")[0]
    return f"- `{definition.name}` {escaped(summary)}".rstrip()


def options_table() -> str:
    """The meanings are those in the docstring of `Model.solve`, and the defaults those of the engine."""
    fields = [field.node for field in members(find("ipm.core.options", "SolveOptions")).values()]
    defaults = {
        name_of(node): ast.unparse(node.value)
        for node in fields
        if isinstance(node, ast.AnnAssign) and not isinstance(node.value, ast.Call)
    }
    rows = ["| Option | Default | Meaning |", "|---|---|---|"]
    for names, meaning in ARGUMENT.findall(ast.get_docstring(members(find("lpmodel", "Model"))["solve"].node)):
        usual = dict.fromkeys(f"`{defaults.pop(name, None)}`" for name in names.split(", "))
        cell = escaped(" ".join(meaning.split())).replace("|", "\\|")
        rows.append(f"| {ticked(names)} | {', '.join(usual)} | {cell} |")
    if defaults:
        raise LookupError(f"The docstring of Model.solve needs a line 'name: meaning' for {', '.join(defaults)}.")
    return "\n".join(rows)


def page() -> str:
    parts = [INTRODUCTION.strip(), "## Options of solve", OPTIONS.strip(), options_table()]
    titles: dict[Definition, str] = {}
    shown: dict[Definition, str] = {}
    for module in MODULES:
        parts.append(f"## {module}")
        for definition in exported(module):
            title = f"{module}.{definition.name}"
            parts.append(f"### {title}")
            if titles.setdefault(definition, title) != title:
                parts.append(f"The same as `{titles[definition]}`.")
            elif isinstance(definition.node, ast.ClassDef):
                parts += class_text(definition, shown)
            else:
                parts += function_text(definition.name, definition)
    results = [found for found in reached_from(list(titles), False) if not is_alias(found)]
    parts += ["## Results", RESULTS]
    for definition in results:
        parts += [f"### {definition.name}", *class_text(definition, shown)]
    others = [found for found in reached_from(list(titles), True) if found not in results]
    parts += ["## Names of types", TYPES, "\n".join(dict.fromkeys(map(type_text, others)))]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
