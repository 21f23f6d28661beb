"""Quadratic MPS and LP files, SDPA and CBF."""

import codecs
import pickle
import re
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lpmodel as lp
from tests.support.data import path_of
from tests.support.highs import quiet_highs

MPS = "NAME\nROWS\n N c\n L r\nCOLUMNS\n x c -4 r 1\n y c -5\nRHS\n B r 9\n{}ENDATA\n"
FROM_SCIP = "* SCIP STATISTICS\n" + MPS.replace(" y c -5", " x r 0\n y r 0 r 0\n y c -5")
LP = "Minimize\n {}\nSubject To\n {}\nEnd\n"
# The largest eigenvalue of [[2, 1], [1, 2]], plus a variable that a diagonal block holds above 1/2.
SDPA = """"a title
* a remark
2 = mDIM
2 = nBLOCK
(-1, 2) = bLOCKsTRUCT
{1.0, +1.0}
0 2 1 1 2
0 2 1 2 1
0 2 2 2 2.0D0
1 2 1 1 1
1 2 2 2 1 * another
2 1 1 1 2
0 1 1 1 1
"""
CBF = "# a remark\nVER\n3\n\nOBJSENSE\n{}\n\n{}\n"
SECOND_ORDER = CBF.format(
    "MAX",
    "VAR\n4 2\nQR 3\nL- 1\nCON\n5 3\nL= 1\nF 1\nQ 3\nOBJACOORD\n2\n2 1\n3 1\nOBJBCOORD\n7\n"
    "ACOORD\n3\n0 0 1\n1 1 1\n3 1 1\nBCOORD\n3\n0 -2\n2 5\n4 3",
)
SEMIDEFINITE = CBF.format(
    "MIN",
    "PSDVAR\n1\n2\nVAR\n1 1\nF 1\nPSDCON\n1\n2\nCON\n1 1\nL= 1\nOBJFCOORD\n1\n0 1 0 1\nOBJACOORD\n1\n0 1\n"
    "FCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\nBCOORD\n1\n0 -1\nHCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\nDCOORD\n1\n0 0 1 3",
)
SAMPLES = [
    (MPS.format("QUADOBJ\n x x 2\n x y 1\n y y 2\n"), "m.qps", -7),
    (MPS.format("QSECTION c\n x x 2 y 1\n y y 2\n"), "m.mps", -7),
    (MPS.format("QMATRIX\n x x 2\n x y 1\n y x 1\n y y 2\n"), "m.mps", -7),
    (MPS.format("QCMATRIX r\n y y 2\n"), "m.mps", -36 - 25 / 32),
    (FROM_SCIP.format("QCMATRIX r\n y y 1\n y y 1\n"), "m.mps", -36 - 25 / 32),
    (LP.format("-4 x - 5 y + [ 2 x^2 + 2 x * y + 2 y ^ 2 ]/2 + 1", ""), "m.lp", -6),
    (LP.format("obj: - [ -x*x - x*y - y^2 ] / 1 - 4 x - 5 y", "x <= 9"), "m.lp", -7),
    (LP.format("-3 x - 4 y", "[ x^2 + y^2 ] <= 4\n r: -100 <= x - [ y^2 ]"), "m.lp", -10),
    (SDPA, "m.dat-s", 3.5),
    (SECOND_ORDER, "m.cbf", 11),  # x1 <= 4 by the cone of rows, and then x2^2 <= 2 * 2 * 4
    (SEMIDEFINITE, "m.cbf", 2),
]


@pytest.mark.parametrize(("text", "name", "objective"), SAMPLES)
def test_a_file_is_solved(saved, text, name, objective):
    windows = codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le")
    for content in (text, windows):
        m = lp.read(saved(content, name))
        assert m.solve().objective == pytest.approx(objective, abs=1e-6)
    m = pickle.loads(pickle.dumps(m))
    m.add(m.variable("extra") == 1)  # after an edit, the program is made from the model's expressions
    s = m.solve()
    assert (s.objective, s[m.objective]) == pytest.approx((objective, objective), abs=1e-6)


def test_a_model_that_was_read_is_edited_and_read_by_name(saved):
    m = lp.read(saved(SDPA, "m.dat-s"))
    assert list(m.constraint_names) == ["block1[1]", "block2"]
    assert_allclose(m.solve().dual("block2"), np.full((2, 2), 0.5), atol=1e-5)
    m.constraint("block2").rhs = 1
    assert m.solve().objective == pytest.approx(4.5)
    m = lp.read(saved(SECOND_ORDER, "m.cbf"))
    assert repr(m.constraint("c2")) == "c2: norm(x1, 3) <= 5"
    m.minimize(m["x2"])
    assert m.solve().objective == pytest.approx(-4)
    m.remove("c2")
    m["x1"].upper = 9
    assert m.solve().objective == pytest.approx(-6)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (
            MPS.format("QUADOBJ\n x y 1\n y x 1\n"),
            "m.mps",
            "line 12: the entry of 'y' and 'x' in QUADOBJ is given twice",
        ),
        (
            MPS.format("QMATRIX\n x x 1\n x x 1\n"),
            "m.mps",
            "line 12: the entry of 'x' and 'x' in QMATRIX is given twice",
        ),
        (MPS.format("QUADOBJ\n x z 1\n"), "m.mps", "line 11: the column 'z' is not declared"),
        (MPS.format("QUADOBJ\n x x 1e999\n"), "m.mps", "line 11: the coefficient '1e999' is not finite"),
        (MPS.format("QCMATRIX\n x x 1\n"), "m.mps", "line 10: QCMATRIX is followed by the name of its row"),
        (MPS.format("QCMATRIX s\n x x 1\n"), "m.mps", "line 10: the row 's' is not declared"),
        (MPS.format("QUADOBJ\n x y 1\n"), "m.mps", "The objective to minimize is not convex, because of x * y"),
        (LP.format("x", "r: [ x^2 ] >= 1"), "m.lp", "The constraint 'r' is not convex"),
        (LP.format("[ x^3 ] / 2", ""), "m.lp", "line 2: expected the exponent 2"),
        (LP.format("[ x^2 + y ] / 2", ""), "m.lp", "line 2: expected ^ 2 or *"),
        (LP.format("[ x^2 ] / 0", ""), "m.lp", "line 2: expected a divisor"),
        (LP.format("[ x^2", ""), "m.lp", "line 3: expected +, - or ]"),
        (LP.format("[ 1e999 x^2 ] / 2", ""), "m.lp", "not finite"),
        ("", "m.dat-s", "line 1: the file is empty"),
        ("2\n1\n2\n1.0", "m.dat-s", "line 4: the file ends before its 2 costs"),
        ("1\n1\n2\n1,5\n", "m.dat-s", "line 4: expected 1 costs, and with this line there are 2"),
        ("1\n1\n99999999\n1\n", "m.dat-s", "line 3: the matrices have 4,999,999,950,000,000 entries, past the limit"),
        ("1\n1\n-99999999\n1\n", "m.dat-s", "line 3: 99,999,999 diagonal entries are past the limit"),
        (SDPA + "3 1 1 1 1", "m.dat-s", "line 14: the matrix 3 is not one of 0 to 2"),
        (SDPA + "1 2 1 3 1", "m.dat-s", "line 14: the column 3 is not one of 1 to 2"),
        (SDPA + "0 2 2 1 1", "m.dat-s", "line 14: this entry, or its mirror image, is also on line 8"),
        (SDPA + "1 1 1 1 nan", "m.dat-s", "line 14: expected a finite number"),
        (SDPA + "1 1 1", "m.dat-s", "line 14: expected a line of the form `matrix block row column value`"),
        ("1\n1\n-2\n1\n1 1 1 2 1", "m.dat-s", "line 5: block 1 has a negative size"),
        (SDPA + "*RANK1\n*2\n", "m.dat-s", "line 14: rank constraints are not supported"),
        (SDPA + "*INTEGER\n*2\n", "m.dat-s", "'x2' is an integer"),
        ("OBJSENSE\nMIN\n", "m.cbf", "line 1: a CBF file begins with VER"),
        ("VER\n3\n", "m.cbf", "no OBJSENSE"),
        (CBF.format("MIN", "VAR\n3 1\nEXP 3"), "m.cbf", "line 10: the cone 'EXP' is not supported"),
        (CBF.format("MIN", "VAR\n3 1\nQ 2"), "m.cbf", "VAR declares 3 variables, and its cones have 2"),
        (CBF.format("MIN", "VAR\n2000000000 1\nF 2000000000"), "m.cbf", "line 9: 2,000,000,000 variables are past"),
        (CBF.format("MIN", "OBJACOORD\n1\n0 1"), "m.cbf", "line 10: the variable 0 is not declared above"),
        (CBF.format("MIN", "VAR\n1 1\nF 1\nOBJACOORD\n9999999999\n0 1"), "m.cbf", "line 13: the file ends before"),
        (SECOND_ORDER + "0 1\n", "m.cbf", "Is the count of the section above too small?"),
        (SECOND_ORDER + "BCOORD\n0\n", "m.cbf", "the section BCOORD comes twice"),
        (SECOND_ORDER + "INT\n1\n3\n", "m.cbf", "'x3' is an integer"),
    ],
)
def test_a_fault_is_named(saved, text, name, message):
    with pytest.raises(lp.Error, match=re.escape(message)):
        lp.read(saved(text, name)).solve()


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (
            MPS.format("QMATRIX\n x x 2\n x y 1\n y y 2\n"),
            "m.mps",
            "line 12: the entry of 'x' and 'y' in QMATRIX has no",
        ),
        (SECOND_ORDER + "CHANGE\nBCOORD\n0\n", "m.cbf", "Only the first one is read"),
    ],
)
def test_a_doubtful_file_warns(saved, text, name, message):
    with pytest.warns(lp.ModelWarning, match=message):
        lp.read(saved(text, name))


@settings(max_examples=200, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(SAMPLES), st.data())
def test_a_damaged_file_gives_a_model_or_an_error_of_ours(saved, sample, data):
    words = re.split(r"(\s+)", sample[0])
    for _ in range(data.draw(st.integers(1, 3))):
        replacements = st.sampled_from([*words, "", "0", "-1", "1e308", "0.5", "é"])
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(replacements)
    with suppress(lp.Error), warnings.catch_warnings(action="ignore", category=lp.ModelWarning):
        assert "variable" in str(lp.read(saved("".join(words), sample[1])))


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("sign", [1, -1])
def test_highs_reads_a_quadratic_objective(tmp_path, suffix, sign):
    m, path = lp.Model(), tmp_path / f"m{suffix}"
    x = m.variables("x", ["oat bran", "b", "c"], lower=None)
    m.add(lp.between(1, x.sum(), 2))
    cost = lp.sum_squares(x - [3, 1, 0.1]) / 3 + 0.7 * (x["b"] - x["c"]) ** 2
    (m.minimize if sign > 0 else m.maximize)(sign * cost)
    m.write(path)
    highs, s = quiet_highs(), m.solve()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(s.objective, abs=1e-6)
    assert_allclose(lp.read(path).solve()["x[oat bran]"], s[x]["oat bran"], atol=1e-6)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_squares_keep_their_digits(tmp_path, suffix):
    m, path = lp.Model(), tmp_path / f"m{suffix}"
    x, y, z = (m.variable(name) for name in "xyz")
    m.add(x**2 + 3 * y**2 + 0.7 * z**2 <= 5, name="r")
    m.minimize(0.1 * x**2 + 7 * (y - 2) ** 2)
    for _ in range(2):  # the second time, from a file that was read and edited
        m.write(path)
        m = lp.read(path)
        program = m._program()
        assert (program.c.tolist(), program.offset) == ([0, -28, 0], 28)
        squares = {row: Q.diagonal().tolist() for row, Q in program.convex.quadratics.items()}
        assert squares == {-1: [0.2, 14, 0], 0: [2, 6, 1.4]}
        m.minimize(m.objective + 0)
    assert suffix == ".mps" or "+ 3 y ^2\n" in path.read_text()  # SCIP refuses a blank after the caret


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_quadratic_rows_are_written_and_read_back(tmp_path, suffix):
    m, path = lp.Model(), tmp_path / f"m{suffix}"
    x = m.variables("x", 2)
    m.add(lp.between(0.1, x.sum(), 9), name="range")
    m.add(x @ np.array([[1 / 3, 0.1], [0.1, 1 / 7]]) @ x <= 1, name="ellipse")
    m.add(-lp.sum_squares(x - 1) >= -0.5, name="ball")
    m.maximize(x.sum())
    m.write(path)
    again = lp.read(path)
    assert_array_equal(*(each._program().convex.quadratics[1].toarray() for each in (m, again)))
    assert again.solve().to_dict()["duals"] == pytest.approx(m.solve().to_dict()["duals"], abs=1e-4)


@pytest.mark.parametrize(
    ("write", "name", "message"),
    [
        (lambda X: lp.norm(X) <= 1, "m.mps", "The constraint 'r' has a term of the kind 'norm'"),
        (lambda X: lp.log(X[0, 0]) >= 1, "m.lp", "of the kind 'log'"),
        (lambda X: X >> 0, "m.lp", "'r' is a matrix inequality"),
        (lambda X: X >> 0, "m.cbf", "a format that is only read"),
    ],
)
def test_what_a_file_cannot_hold_is_refused(tmp_path, write, name, message):
    m = lp.Model()
    m.add(write(m.symmetric("X", 2)), name="r")
    with pytest.raises(lp.FileFormatError, match=message):
        m.write(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "name", ["quadratic/values.qps", "quadratic/dpklo1.qps", "second-order/nql30.cbf", "semidefinite/truss1.dat-s"]
)
def test_a_public_model_has_its_published_optimum(name):
    path = path_of(f"{name}.gz")
    lines = [line.split(",") for line in (path.parent / "expected.csv").read_text().splitlines()]
    expected = next(float(line[1]) for line in lines if line[0].split(".")[0] == path.name.split(".")[0])
    m = lp.read(path)
    m.variable("extra", upper=1)
    assert m.solve().objective == pytest.approx(expected, rel=1e-5, abs=1e-6)
