import bz2
import gzip
import lzma
import random
import re

import numpy as np
import pytest

from lpmodel.errors import FileFormatError, ModelWarning
from lpmodel.files.opening import Source
from lpmodel.formats import read_program
from lpmodel.formats.mps.sections import read_mps
from tests.support.data import problems
from tests.support.highs import read_form, verdict

INF = np.inf
SUFFIX = ".mps"
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*greenbea.*second set")


def mps(head="", kind="L", columns=" x cost 1 r 2\n", rhs=" B r 10\n", tail=""):
    return f"NAME demo\n{head}ROWS\n N cost\n {kind} r\nCOLUMNS\n{columns}RHS\n{rhs}{tail}ENDATA\n"


@pytest.mark.parametrize(
    ("head", "maximize"),
    [
        ("", False),
        ("OBJSENSE MAX\n", True),
        ("OBJSENSE\n    MAXIMIZE\n", True),
        ("OBJSENSE\nMAX\n", True),
        ("objsense\n max\n", True),
        ("*SENSE:Maximize\n", True),
        ("*SENSE:Minimize\n", False),
        ("*SENSE:Maximize\nOBJSENSE\n MIN\n", False),
    ],
)
def test_sense(read, head, maximize):
    program = read(mps(head))
    assert (program.maximize, program.c.tolist(), program.name) == (maximize, [1], "demo")


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("E", 4, (10, 14)),
        ("E", -4, (6, 10)),
        ("L", 4, (6, 10)),
        ("L", -4, (6, 10)),
        ("G", 4, (10, 14)),
        ("G", -4, (10, 14)),
        ("G", 0, (10, 10)),
        ("L", 1e30, (-INF, 10)),
    ],
)
def test_ranges(read, kind, width, sides):
    program = read(mps(kind=kind, tail=f"RANGES\n R r {width}\n"))
    assert (program.row_lower[0], program.row_upper[0]) == sides


@pytest.mark.parametrize(
    ("lines", "bounds", "integer"),
    [
        ("UP B x 4", (0, 4), False),
        ("UP x 4", (0, 4), False),
        ("UP B x 0", (0, 0), False),
        ("UP B x -6\n LO B x -9", (-9, -6), False),
        ("LO B x 0\n UP B x -6", (0, -6), False),
        ("MI B x", (-INF, INF), False),
        ("MI x", (-INF, INF), False),
        ("MI x 0", (-INF, INF), False),
        ("MI B x 0\n UP B x 3", (-INF, 3), False),
        ("FR B x", (-INF, INF), False),
        ("PL B x", (0, INF), False),
        ("FX B x 2.5", (2.5, 2.5), False),
        ("LO B x -1e30\n UP B x Infinity", (-INF, INF), False),
        ("BV B x", (0, 1), True),
        ("LI B x 2", (2, INF), True),
        ("ui B x 7 $ a remark", (0, 7), True),
    ],
)
def test_bounds(read, lines, bounds, integer):
    program = read(mps(tail=f"BOUNDS\n {lines}\n"))
    assert (program.lower[0], program.upper[0], program.integer[0]) == (*bounds, integer)


def test_a_negative_upper_bound_alone_frees_the_lower_with_a_warning(read):
    with pytest.warns(ModelWarning, match="line 10: 'x' has a negative upper bound"):
        program = read(mps(tail="BOUNDS\n UP B x -6\n"))
    assert (program.lower[0], program.upper[0]) == (-INF, -6)


def test_the_first_set_prevails_with_a_warning(read):
    with pytest.warns(ModelWarning, match="line 9: RHS has a second set, 'C'"):
        assert read(mps(rhs=" B r 10\n C r 20\n")).row_upper[0] == 10


def test_right_side_of_the_objective_is_minus_its_constant(read):
    program = read(mps(rhs=" r 10 cost 7\n"))
    assert (program.offset, program.row_upper[0]) == (-7, 10)


def test_integer_columns_are_binary_unless_bounded(read):
    columns = " M 'MARKER' 'INTORG'\n x r 1\n y r 1\n M 'MARKER' 'INTEND'\n z r 1\n"
    program = read(mps(columns=columns, tail="BOUNDS\n LO B y 2\n"))
    assert (program.integer.tolist(), program.upper.tolist()) == ([True, True, False], [1, INF, INF])


@pytest.mark.parametrize(("head", "cost"), [("", 1), ("OBJNAME\n other\n", 5)])
def test_extra_objective_rows(read, head, cost):
    program = read(mps(head, kind="N other\n L", columns=" x cost 1 other 5\n x r 2\n"))
    assert (program.c.tolist(), program.row_names, program.A.toarray().tolist()) == ([cost], ["r"], [[2]])


FIXED = """\
NAME          TWO WORDS
ROWS
 N  COST      $ a remark
 G  ROW 1
COLUMNS
    MARK 1    'MARKER'                 'INTORG'
    COL 1     COST               1.5
              ROW 1              2.0   $ a remark
    MARK 2    'MARKER'                 'INTEND'
    COL 2     COST               3.0   ROW 1              4.0           00000010
RHS
              ROW 1              5.0
BOUNDS
 UP MY SET    COL 1              6.0
 MI           COL 2
ENDATA
"""


def test_fixed_format_with_spaces_blank_names_and_remarks(read):
    program = read(FIXED)
    assert (program.name, program.variable_names, program.row_names) == ("TWO WORDS", ["COL 1", "COL 2"], ["ROW 1"])
    assert (program.c.tolist(), program.A.toarray().tolist(), program.row_lower[0]) == ([1.5, 3], [[2, 4]], 5)
    assert (program.lower.tolist(), program.upper.tolist()) == ([0, -INF], [6, INF])


def test_an_error_in_a_fixed_file_is_reported_where_it_is(read):
    with pytest.raises(FileFormatError, match="line 14: the column 'COL 9'"):
        read(FIXED.replace("SET    COL 1", "SET    COL 9"))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" ", "\t").rstrip(),
        lambda text: text.replace("\n ", "\n").replace("B r", "RHS r"),
        lambda text: "  " + text.replace("\n", "\n\n  "),
    ],
)
def test_ways_of_saving(read, save):
    program = read(save(mps(columns=" café cost 1 r 2\n")), "MODEL.MPS.gz")
    assert (program.variable_names, program.A.toarray().tolist(), program.row_upper[0]) == (["café"], [[2]], 10)


def test_numbers_are_correctly_rounded():
    rng, words = random.Random(0), []
    for _ in range(3000):
        digits = "".join(rng.choices("0123456789", k=rng.choice([1, 3, 8, 15, 16, 17, 19, 40])))
        point, exponent = rng.randint(0, len(digits)), f"{rng.choice('eEdD')}{rng.randint(-40, 40):+}"
        mantissa = digits[:point] + rng.choice([".", ".", ""]) + digits[point:]
        words.append(rng.choice(["", "+", "-"]) + mantissa + rng.choice(["", exponent]))
    columns = "".join(f" x{j or ''} cost {word}\n" for j, word in enumerate(words))
    program = read_mps(Source("m", mps(columns=columns).encode()))
    assert [c.hex() for c in program.c] == [float(word.lower().replace("d", "e")).hex() for word in words]


@pytest.mark.parametrize(
    ("word", "value"), [("2.5D-01", 0.25), ("9007199254740993", 2.0**53), ("1e23", 1e23), ("4.9e-324", 5e-324)]
)
def test_hard_numbers(read, word, value):
    assert read(mps(columns=f" x cost {word}\n")).c[0] == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file is empty"),
        ("hello there\n", "line 1: expected a section"),
        (mps().removesuffix("ENDATA\n"), "line 8: the file ends without ENDATA"),
        (mps("OBJSENSE UP\n"), "line 2: OBJSENSE is MAX or MIN"),
        (mps("OBJNAME r\n"), "line 2: OBJNAME names 'r'"),
        (mps(kind="Q"), "line 4: the type of a row"),
        (mps(kind="L r\n G"), "line 5: the row 'r' is declared twice"),
        (mps(columns=" x s 1\n"), "line 6: the row 's' is not declared"),
        (mps(columns=" x r\n"), "line 6: a line of COLUMNS"),
        (mps(columns=" x r 1 r 2\n"), "line 6: the column 'x' has two entries"),
        (mps(columns=" x r 1\n y r 1\n x cost 1\n"), "line 8: the column 'x' appears again"),
        (mps(columns=" x r 1e999\n"), "line 6: the coefficient '1e999' is not finite"),
        *[(mps(columns=f" x r {w}\n"), "line 6: expected a number") for w in ["nan", "1,5", "1e", ".", "1.2.3", "1_0"]],
        (mps(rhs=" B r 1 r 2\n"), "line 8: the row 'r' has two values"),
        (mps(rhs=" B r -inf\n"), "line 8: the row 'r' cannot have an infinite"),
        (mps(tail="BOUNDS\n UP B y 1\n"), "line 10: the column 'y' is not declared"),
        (mps(tail="BOUNDS\n UP B x\n"), "line 10: a line of BOUNDS"),
        (mps(tail="BOUNDS\n XX B x 1\n"), "line 10: a bound's type"),
        (mps(tail="SOS\n x 1\n"), "line 10: a set begins with"),
        (mps(columns=" S1 s 'MARKER' 'SOSORG'\n"), "line 6: sets between markers"),
        (mps(tail="INDICATORS\n IF r x 1\n"), "line 10: 'x' switches a row on"),
        (mps(tail="INDICATORS\n IF r x 2\n"), "line 10: a line of INDICATORS"),
        (mps(tail="INDICATORS\n IF r x 1\n IF r x 0\n"), "line 11: the row 'r' has two indicators"),
        (mps(tail="CSECTION k 0 QUAD\n x\n"), "line 9: cones"),
        (mps(tail="EXTRAS\n x 1\n"), "line 9: 'EXTRAS' is not a section"),
        (mps() + "BOUNDS\n UP B x 1\n", "line 10: the section BOUNDS comes after ENDATA"),
        pytest.param(gzip.compress(mps().encode())[:-9], "damaged or cut short", id="cut gzip"),
        (mps(columns=" x\0 r 1\n"), "line 6: a NUL byte"),
    ],
)
def test_a_malformed_file_gives_line_and_cause(read, text, message):
    with pytest.raises(FileFormatError, match=re.escape(message)):
        read(text)


def test_a_model_with_nothing_in_it(read):
    assert read("NAME\nROWS\nCOLUMNS\nENDATA\n").A.shape == (0, 0)


SAMPLE_OF_LARGE = {"cre-a", "baxter", "tulipa-p2x-24h", "sienna-rts-dc-24h"}


@pytest.mark.parametrize(
    ("path", "expected"),
    problems("netlib") + problems("infeasible") + problems("integer") + problems("large", SAMPLE_OF_LARGE.__contains__),
)
def test_public_sets_read_as_highs_reads_them(path, expected):
    program = read_program(path)
    ours, (theirs, integer) = program.minimization(), read_form(path)
    for field in ("c", "row_lower", "row_upper", "lower", "upper", "offset"):
        assert np.array_equal(getattr(ours, field), getattr(theirs, field)), field
    assert abs(ours.A - theirs.A).max() <= 1e-9  # HiGHS drops smaller entries
    assert np.array_equal(program.integer, integer)


@pytest.mark.parametrize(("path", "expected"), problems("formats"))
def test_files_of_other_programs(path, expected):
    program = read_program(path)
    if expected == "refused":  # the list gives no optimum for the file with semi-continuous variables
        assert program.semicontinuous.any()
        return
    status, objective = verdict(program.minimization(), program.integer)
    assert status == expected or program.sign * objective == pytest.approx(float(expected), rel=1e-9)


def test_the_several_objectives_of_gurobi_are_refused(read):
    with pytest.raises(FileFormatError, match="line 2: several objectives"):
        read("ROWS\n N OBJ0 0 1 1e-06 0\nCOLUMNS\n x OBJ0 1\nENDATA")
