import re

import numpy as np
import pulp
import pytest

from lpmodel.errors import FileFormatError, ModelWarning
from lpmodel.formats import read_program
from tests.support.highs import load, verdict
from tests.support.random_forms import random_form

INF = np.inf
SUFFIX = ".lp"
pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning", "ignore:.*may be misspelled")


def lp(objective="x + y", rows="x + y >= 1", tail=""):
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{tail}End\n"


@pytest.mark.parametrize(
    ("objective", "c", "offset"),
    [
        ("cost: 2 x - 3 y", [2, -3], 0),
        ("2x-3y+4", [2, -3], 4),
        ("obj:\n+2 x\n-3\ny", [2, -3], 0),
        ("7 - x + - 2 y + x + 3 * x", [3, -2], 7),
        ("1e2x + .5E-1 y", [100, 0.05], 0),
        ("2.5D-01 x \\ a comment\n + 0 y", [0.25, 0], 0),
        ("\N{MINUS SIGN}x \N{EN DASH} y", [-1, -1], 0),
        ("obj:", [0, 0], 0),
        ("", [0, 0], 0),
        ("obj: 5", [0, 0], 5),
    ],
)
def test_objectives(read, objective, c, offset):
    program = read(lp(objective))
    assert (program.variable_names, program.c.tolist(), program.offset) == (["x", "y"], c, offset)


@pytest.mark.parametrize(
    ("row", "entries", "sides"),
    [
        ("x - 4 >= 1", [1, 0], (5, INF)),
        ("r: x + 2 y =< - 3", [1, 2], (-INF, -3)),
        ("r : x\n + y\n =>\n 3", [1, 1], (3, INF)),
        ("x < 3", [1, 0], (-INF, 3)),
        ("x == 3", [1, 0], (3, 3)),
        ("r: -2 <= x - y + 1 <= 6", [1, -1], (-3, 5)),
        ("6 >= x >= 2", [1, 0], (2, 6)),
        ("-inf <= x + y <= 2", [1, 1], (-INF, 2)),
        ("4 <= 2 x + y", [2, 1], (4, INF)),
        ("r: x >= -1e30", [1, 0], (-INF, INF)),
        ("r: 0 >= 5", [0, 0], (5, INF)),
        ("r: <= 5", [0, 0], (-INF, 5)),
        ("x - x = 0", [0, 0], (0, 0)),
    ],
)
def test_rows(read, row, entries, sides):
    program = read(lp(rows=row))
    assert (program.A.toarray().tolist(), program.row_lower[0], program.row_upper[0]) == ([entries], *sides)
    assert program.A.data.all()


@pytest.mark.parametrize(
    ("tail", "bounds", "integer"),
    [
        ("Bounds\n x free", (-INF, INF), False),
        ("BOUND\n -inf <= x <= +Infinity", (-INF, INF), False),
        ("bounds\n x >= -3\n x <= 4", (-3, 4), False),
        ("Bounds\n -3 <= x\n -1 <= y", (-3, INF), False),
        ("Bounds:\n inf >= x >= -2", (-2, INF), False),
        ("Bounds\nx <= 9\n x Free", (-INF, 9), False),
        ("Bounds\n x = 2", (2, 2), False),
        ("Generals\n y x", (0, INF), True),
        ("Binaries\nx", (0, 1), True),
        ("Bounds\n x = 1\nbin\n x\ngen\nsemi", (1, 1), True),
        ("Semi-Continuous\nSOS", (0, INF), False),
        ("Semi Continuous\nSemi Integers\nIntegers\n x", (0, INF), True),
    ],
)
def test_bounds_and_kinds(read, tail, bounds, integer):
    program = read(lp(tail=tail + "\n"))
    assert (program.lower[0], program.upper[0], program.integer[0]) == (*bounds, integer)


def test_gurobi_names(read):
    text = lp("ship[Odense,Kiel] + 2 ship[New York,a-b]", "cap[fat]: ship[Odense,Kiel] + x(-1) + t[1:2] + T(1 <= 3")
    program = read("\\ Model transport\n" + text)
    assert program.variable_names == ["ship[Odense,Kiel]", "ship[New York,a-b]", "x(-1)", "t[1:2]", "T(1"]
    assert (program.row_names, program.name) == (["cap[fat]"], "transport")


def test_rows_without_a_name_get_one_that_is_free(read):
    assert read(lp(rows="x >= 1\n c1: y >= 1\n x + y <= 9")).row_names == ["c1_2", "c1", "c3"]


def test_everything_on_one_line(read):
    program = read("max 2 x + y st a: x + y <= 4 b: x <= 3 bounds y <= 2 end")
    assert (program.maximize, program.row_names, program.upper.tolist()) == (True, ["a", "b"], [INF, 2])


@pytest.mark.parametrize(
    "heading", ["Lazy Constraints", "Lazy Constraints 2", "LAZY  CONSTRAINTS 3 \\ late", "User Cuts", "Delayed Rows"]
)
def test_lazy_constraints_are_constraints(read, heading):
    assert read(lp(tail=f"{heading}\n late: x <= 3\n")).row_names == ["c1", "late"]
    assert read(lp(tail=f"{heading}\n x <= 3\n")).A.toarray().tolist() == [[1, 1], [1, 0]]


def test_a_coefficient_is_no_level(read):
    assert read(lp(tail="Lazy Constraints\n 2\n x <= 3\n")).A.toarray().tolist() == [[1, 1], [2, 0]]


@pytest.mark.parametrize("before", ["", "Bounds\n x <= 9\n", "Generals\n y\n"])
@pytest.mark.parametrize(
    ("heading", "outcome"),
    [
        *((words, True) for words in ("Semi Integers", "semi integer", "Semi-Integers", "s.i.")),
        *((words, False) for words in ("Semi Continuous", "S.C.", "semis")),
        *((words, "its own line") for words in ("Semi Generals", "Semis Binaries")),
        *((words, "partial integer variables are not supported") for words in ("Partial Integers", "p.i.")),
    ],
)
def test_other_kinds_of_variable_are_read_or_refused_by_name(read, before, heading, outcome):
    text = lp(tail=f"{before}{heading}\n x\n")
    if isinstance(outcome, str):
        with pytest.raises(FileFormatError, match=outcome):
            read(text)
    else:
        program = read(text)
        assert program.semicontinuous.tolist() == [True, False] and program.integer[0] == outcome


def test_one_line_of_50000_terms(read):
    assert read(lp("x0", " + ".join(f"2 x{j}" for j in range(50_000)) + " >= 1")).A.sum() == 100_000


@pytest.mark.parametrize(
    ("tail", "message"),
    [("Bounds\n x <= -6\n", "line 6: 'x' has a negative"), ("Generals\n z\n", "line 6: 'z' is in no")],
)
def test_likely_slips_give_a_warning(read, tail, message):
    with pytest.warns(ModelWarning, match=message):
        assert read(lp(tail=tail)).lower[0] == 0


@pytest.mark.parametrize("twin", ["cafe\u0301", "caf\xe9\u200b"])
def test_names_that_look_alike_give_a_warning(read, twin):
    with pytest.warns(ModelWarning, match="line 3: .* look alike, but are two variables"):
        assert len(read(f"min caf\xe9\nst\n {twin} >= 1\nend").c) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: an LP file begins with Minimize or Maximize"),
        (lp().removesuffix("End\n"), "line 4: the file ends without End"),
        (lp() + "x <= 3\n", "line 6: 'x' comes after End"),
        (lp("x y"), "line 2: expected +, - or Subject To, not 'y'"),
        (lp("x + 1,5 y"), "line 2: ',5' is neither"),
        (lp("x + 1/3 y"), "line 2: '/3' is neither"),
        (lp("1.2.3 x"), "line 2: expected a number"),
        (lp("3(x+y)"), "multiply them out"),
        (lp("1e999 x"), "line 2: a coefficient is not finite"),
        (lp("1e308 x + 1e308 x"), "not finite"),
        (lp("x + [ x ^ 2 ]"), "line 2: the brackets of an objective end in ] / 2"),
        (lp(rows="x * y >= 1"), "line 4: quadratic"),
        (lp(rows="x + >= 1"), "line 4: expected a variable"),
        (lp(rows="x >= y"), "line 4: expected a number"),
        (lp(rows="x >= 2 y\n - x <= 3"), "line 4: expected the end of the row"),
        (lp(rows="x >= 1 + y\n - x <= 3"), "line 4: expected the end of the row"),
        (lp(rows="1 <= x >= 0"), "line 4: a row with two sides"),
        (lp(rows="x >= inf"), "line 4: no value can meet"),
        (lp(rows="r: x >= 1\n r: y >= 1"), "line 5: two rows are named 'r'"),
        (lp(rows="r: x = 1 -> y >= 1"), "line 4: 'x' switches a row on, and so must be binary"),
        (lp(rows="r: x = 2 -> y >= 1"), "line 4: an indicator constraint reads"),
        (lp(rows="r: x + y = 1 -> y >= 1"), "line 4: an indicator constraint reads"),
        (lp(rows="r: x = 1 -> y = 1 -> y >= 1"), "line 4: an indicator constraint reads"),
        (lp(rows="r: x = 1 <-> y >= 1"), "line 4: only conditions of the form"),
        (lp(tail="Bounds\n 2 x <= 3\n"), "line 6: expected <=, >=, = or free"),
        (lp(tail="SOS\n s1: S1:: x:1 x:2\n"), "line 6: 'x' is in this set twice"),
        (lp(tail="SOS\n s1: S3:: x:1 y:2\n"), "line 6: a set reads"),
        (lp(tail="Generals\n x\nGeneral Constraints\n g: x = MAX ( y )\n"), "line 7: general constraints"),
        ("Minimize multi-objectives\n a: Priority=1\n x\nEnd", "line 1: several objectives"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", "line 1: statements that end in a semicolon"),
    ],
)
def test_a_malformed_file_gives_line_and_cause(read, text, message):
    with pytest.raises(FileFormatError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_what_pulp_writes_even_with_keywords_for_names(tmp_path, suffix):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    a, b = variable("bin", 0, 7, "Integer"), variable("end", None, 2.5)
    c, d = variable("st", cat="Binary"), variable("gen")
    problem += 3 * a + 2 * b + c - d
    problem += 2 * a + b <= 12, "bounds"
    problem += d >= -4, "max"
    (problem.writeLP if suffix == "lp" else problem.writeMPS)(str(tmp_path / f"m.{suffix}"))
    program = read_program(tmp_path / f"m.{suffix}")
    assert verdict(program.minimization(), program.integer) == ("optimal", pytest.approx(-24))
    assert program.name == "plan"


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 7, 8, 9, 10])
def test_what_highs_writes(tmp_path, suffix, seed):
    form = random_form(seed)
    load(form).writeModel(str(tmp_path / f"m.{suffix}"))
    status, objective = verdict(form)
    assert verdict(read_program(tmp_path / f"m.{suffix}").minimization()) == (status, pytest.approx(objective))


@pytest.mark.parametrize("head", ["\\ Model m\n\\ LP format - for model browsing.\n", "\\* m *\\\n"])
def test_gurobi_and_pulp_write_names_that_look_like_sums(read, head):
    text = head + "Maximize\nOBJ: oat-bran + 2nd\nSubject To\nr: oat-bran + 3 2nd <= 1e+01\nSemi-continuous\nEnd\n"
    with pytest.warns(ModelWarning, match="'oat-bran' is read as one name"):
        program = read(text)
    assert (program.variable_names, program.A.toarray().tolist()) == (["oat-bran", "2nd"], [[1, 3]])
    with pytest.warns(ModelWarning, match="12 is read as a number"):
        read(head + "Maximize\nOBJ: x\nSubject To\nr: x + 12 <= 20\nEnd\n")


def test_glpk_keeps_the_constant_in_a_comment(read):
    program = read(
        "\\* Problem: m *\\\n\nMinimize\n z: + x\n\\* constant term = -2.5 *\\\n\nSubject To\n r: + x >= 1\nEnd\n"
    )
    assert program.offset == -2.5
