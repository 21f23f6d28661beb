"""The objective as PuLP, lp_solve and GLPK write it."""

import pulp
import pytest

import lpmodel as lp

SUFFIX = ".mps"
pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")


def from_pulp(cost, upper, head="*SENSE:Maximize\n"):
    return f"{head}NAME p\nROWS\n N  OBJ\nCOLUMNS\n    x  OBJ  {cost}\nRHS\nBOUNDS\n UP BND  x  {upper}\nENDATA\n"


def from_lp_solve(sense, section, cost, side):
    return (
        f"*<meta creator='lp_solve v5.5'>\n*<meta rows=1>\n*<meta origsense='{sense}'>\n*\nNAME\n{section}"
        f"ROWS\n N  R0\n E  c1\nCOLUMNS\n    x  R0  {cost}  c1  1.0\nRHS\n    RHS  R0  {side}  c1  1.0\nENDATA\n"
    )


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("text", "maximize", "cost"),
    [
        (from_pulp("3.000000000000e+00", "4.000000000000e+00"), True, 3),
        (from_pulp("-3.000000000000e-01", "4.000000000000e-11"), True, -0.3),
        (from_pulp("-3.000000000000e0", "4.000000000000e0"), True, 3),
        (from_pulp("3.000000000000e-1", "4.000000000000e-11"), True, -0.3),
        (from_pulp("-3.000000000000e10", "4.000000000000e12"), True, 3e10),
        (from_pulp("3.000000000000e0", "4.000000000000e0", "OBJSENSE\n MAX\n"), True, 3),
        (from_pulp("3.000000000000e0", "4.000000000000e0", "*SENSE:Minimize\n"), False, 3),
        (from_pulp("-3.000000000000e0", "5"), True, 3),
    ],
)
def test_pulp_4_negates_the_costs_of_a_maximum(read, text, maximize, cost, line_end):
    program = read(text.replace("\n", line_end))
    assert (program.maximize, program.c.tolist()) == (maximize, [cost])


@pytest.mark.parametrize(
    ("cost", "upper", "meant", "words"),
    [
        ("3.000000000000e-10", "4.000000000000e-10", 3e-10, "they stand"),
        ("-3.000000000000e0", "4.000000000000e+00", 3, "negated"),
        ("3.000000000000e+00", "4.000000000000e0", 3, "they stand"),
        ("-3", "4", -3, "they stand"),
    ],
)
def test_a_version_of_pulp_that_is_in_doubt_gives_a_warning(read, cost, upper, meant, words):
    with pytest.warns(lp.ModelWarning, match=f"line 1: .*PuLP 4.* read as {words}"):
        assert read(from_pulp(cost, upper)).c.tolist() == [meant]


@pytest.mark.parametrize("with_objsense", [False, True])
@pytest.mark.parametrize(("sense", "best"), [(pulp.LpMaximize, 4), (pulp.LpMinimize, 1)])
def test_what_the_installed_pulp_writes(tmp_path, with_objsense, sense, best):
    problem = pulp.LpProblem("p", sense)
    problem += 3 * getattr(problem, "add_variable", pulp.LpVariable)("x", 1, 4)
    problem.writeMPS(str(tmp_path / "p.mps"), with_objsense=with_objsense)
    s = lp.read(tmp_path / "p.mps").solve()
    assert (s["x"], s.objective) == (best, 3 * best)


@pytest.mark.parametrize(
    ("sense", "section", "cost", "side"), [("MIN", "", 2, 7), ("MAX", "", -2, -7), ("MAX", "OBJSENSE\n MAX\n", 2, -7)]
)
def test_lp_solve_writes_2x_plus_7_in_three_ways(read, sense, section, cost, side):
    program = read(from_lp_solve(sense, section, cost, side))
    assert (program.maximize, program.c.tolist(), program.offset) == (sense == "MAX", [2], 7)


def test_glpk_means_the_other_sign_of_the_constant(read):
    with pytest.warns(lp.ModelWarning, match="GLPK"):
        assert read("* Problem: m\n* Class: LP\nROWS\n N c\nCOLUMNS\n x c 1\nRHS\n B c 2\nENDATA").offset == -2
