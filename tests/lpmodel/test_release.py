"""A program that was written for the last release keeps working: its names, arguments and flags are all still there.

`release.txt` has a line for each. It changes only at a release: run this file, and save what it prints.
"""

import argparse
import inspect
from functools import cache
from inspect import Parameter
from pathlib import Path

import pytest

import ipm
import lpmodel as lp
from lpmodel.cli.arguments import parser

RELEASE = Path(__file__).with_name("release.txt")
# One of everything that a user can get hold of.
SUBJECTS = """
    lp ipm lp.applications lp.adapters.pulp lp.Status lp.Table lp.applications.Economy solver
    m x x['a'] x.sum() x+1 abs(x) abs(x['a']) rows rows['a'] s s[x] s.residuals s.explain() change
    s.sensitivity() s.sensitivity().variables['x[a]'] s.sensitivity().constraints['cap[a]'] s.rhs_curve(rows['a'])
    m.compile() comparison failed lp.linprog([1]) problem result result.trace result.trace[0] progress ipm.fill([[1]])
""".split()  # noqa: SIM905
CONSTRUCTED = ("lp.Model", "ipm.Problem", "ipm.Smooth", "lp.adapters.pulp.Solver")
OPERATORS = {
    f"__{name}__"
    for name in """add radd iadd sub rsub isub mul rmul truediv matmul rmatmul pow neg pos abs le ge eq
    getitem setitem contains iter len array""".split()  # noqa: SIM905
}
RESULT = ("status", "message", "x", "y", "z", "objective", "residuals", "farkas", "ray", "iterations", "trace")
# What `**options` took.
METHOD_OPTIONS = {"system": "auto", "linear_solver": "auto", "monotone": False, "bidirectional": False}
METHOD_OPTIONS |= dict.fromkeys(("x0", "y0", "z0", "step_fraction", "step_rule", "initialization"))
RUN_OPTIONS = {"tolerance": 1e-8, "verbose": False, "trace": False, "method": "mehrotra"}
RUN_OPTIONS |= dict.fromkeys(("time_limit", "max_iterations", "threads", "callback"))
# These defaults have become None, which means the old axis unless one is named. A test below holds them to that.
RESPELLED = {
    "shift(steps=1, axis=-1,": "shift(steps=1, axis=None,",
    "sum_by(groups, axis=0,": "sum_by(groups, axis=None,",
}
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


@cache
def scope():
    m = lp.Model()
    x = m.variables("x", ["a", "b"])
    rows = m.add(x <= 1, name="cap")
    m.maximize(x.sum())
    broken = lp.Model()
    broken.add(broken.variable("y") <= -1)
    problem, seen = ipm.Problem([1, 2], [[1, 1]], [1]), []
    names = {"lp": lp, "ipm": ipm, "m": m, "x": x, "rows": rows, "s": m.solve(), "problem": problem}
    names |= {"result": ipm.solve(problem, callback=seen.append), "progress": seen[0]}
    names |= {"change": broken.solve().explain().repair[0], "comparison": lp.compare(m, "mehrotra")}
    return names | {"failed": lp.sweep(int, ["a"])[0], "solver": lp.adapters.pulp.Solver()}


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").partition(".")[0] in ("lpmodel", "ipm")


def names_of(subject):
    if inspect.ismodule(subject):
        return subject.__all__
    if isinstance(subject, ipm.Result):
        return RESULT
    kind = subject if inspect.isclass(subject) else type(subject)
    own = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    names = own | (set(dir(subject)) - set(dir(kind))) | {"keys", "items", "values", "get"} & set(dir(kind))
    return sorted(name for name in names if name in OPERATORS or not name.startswith("_"))


def bare(function):
    """The signature without its annotations."""
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([parameter.replace(annotation=Parameter.empty) for parameter in parameters])


def python_lines():
    for source in SUBJECTS:
        subject, plain = eval(source, scope()), []
        for name in names_of(subject):
            member = (
                getattr(subject, name) if inspect.ismodule(subject) else inspect.getattr_static(subject, name, None)
            )
            is_function = inspect.isroutine(member) and callable(member) and is_ours(member) and name not in OPERATORS
            if is_function or f"{source}.{name}" in CONSTRUCTED:
                yield f"{source}: {name}{bare(getattr(subject, name))}"
            else:
                plain.append(name)
        if plain:
            yield f"{source}: {' '.join(plain)}"


def command_lines(command):
    """A line for each flag and for each file, with its place, how many values it takes and its default."""
    files = [action for action in command._actions if not action.option_strings]
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for each in action.choices.values():
                yield from command_lines(each)
        else:
            for flag in action.option_strings or [f"file {files.index(action) + 1}"]:
                yield f"$ {command.prog} {flag}, takes {1 if action.nargs is None else action.nargs}, {action.default}"


def stands_in(after, before):
    wider = () if before.kind is Parameter.VAR_POSITIONAL else (Parameter.POSITIONAL_OR_KEYWORD,)
    is_unnamed = before.kind in (Parameter.POSITIONAL_ONLY, Parameter.VAR_POSITIONAL)
    has_default = before.default is Parameter.empty or repr(before.default) == repr(after.default)
    return after.kind in (before.kind, *wider) and (is_unnamed or after.name == before.name) and has_default


def breaks(old, new):
    """The parameters for whose sake a call that suited the old signature may fail now, or mean something else."""
    now = list(new.parameters.values())
    for place, before in enumerate(old.parameters.values()):
        if before.kind is Parameter.VAR_KEYWORD:
            continue  # its names may have been spelled out, so they have a test of their own
        after = (
            new.parameters.get(before.name)
            if before.kind is Parameter.KEYWORD_ONLY
            else dict(enumerate(now)).get(place)
        )
        if after is None or not stands_in(after, before):
            yield before.name
    count = sum(before.kind in POSITIONAL for before in old.parameters.values())
    for after in now[count:]:
        is_required = after.default is Parameter.empty and after.kind in (*POSITIONAL, Parameter.KEYWORD_ONLY)
        if is_required and after.name not in old.parameters:
            yield after.name


def signature(text):
    return inspect.signature(eval(f"lambda {text[1:-1]}: None", {"inf": float("inf")}))


def losses(line):
    for old, new in RESPELLED.items():
        line = line.replace(old, new)
    source, _, members = line.partition(": ")
    subject = eval(source, scope())
    name, bracket, arguments = members.partition("(")
    if not bracket:
        present = subject.__all__ if inspect.ismodule(subject) else [*dir(subject), *dir(type(subject))]
        return sorted(set(members.split()) - set(present))
    if not hasattr(subject, name) or (inspect.ismodule(subject) and name not in subject.__all__):
        return [name]
    return list(breaks(signature(bracket + arguments), bare(getattr(subject, name))))


def test_every_name_and_argument_of_the_release_is_still_there():
    lines = [line for line in RELEASE.read_text(encoding="utf-8").splitlines() if not line.startswith("$")]
    assert {line.partition(": ")[0] for line in lines} == set(SUBJECTS)
    assert {line: lost for line in lines if (lost := losses(line))} == {}


def test_every_flag_of_the_release_is_still_there():
    lines = {line for line in RELEASE.read_text(encoding="utf-8").splitlines() if line.startswith("$")}
    assert lines and lines - set(command_lines(parser())) == set()


def test_every_option_of_the_release_is_still_taken():
    assert ipm.solve(scope()["problem"], **RUN_OPTIONS, **METHOD_OPTIONS).objective == pytest.approx(1)
    assert scope()["m"].solve(**RUN_OPTIONS, **METHOD_OPTIONS).objective == pytest.approx(2)


def test_the_default_axes_are_those_of_the_release():
    x = lp.Model().variables("x", 2, 3)
    assert str(x.shift()[1, 1]) == str(x.shift(axis=-1)[1, 1]) != str(x.shift(axis=0)[1, 1])
    assert x.sum_by(lambda label: "all").shape == (1, 3)


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        ("(a, b=1, *, c=2)", []),
        ("(a=0, b=1, c=2, *, d=3)", []),
        ("(z, b=1, *, c=2)", ["a"]),
        ("(a, *, b=1, c=2)", ["b"]),
        ("(a, d=0, b=1, *, c=2)", ["b"]),
        ("(a, b=1, *, c=3)", ["c"]),
        ("(a, b=1)", ["c"]),
        ("(a, b=1, *, c=2, d)", ["d"]),
    ],
)
def test_a_signature_may_only_widen(new, broken):
    assert list(breaks(signature("(a, b=1, *, c=2)"), signature(new))) == broken


if __name__ == "__main__":
    print(*python_lines(), *command_lines(parser()), sep="\n")
