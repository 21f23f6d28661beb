"""Curved terms in the language: their values, what is refused, and how they are kept."""

import copy
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

import lpmodel as lp

POINT = np.array([0.5, 2.0, 3.0])
Q = np.array([[4.0, 1.0, 0.0], [1.0, 3.0, -1.0], [0.0, -1.0, 2.0]])
B = np.array([[1.0, -2.0, 0.5], [0.0, 1.0, 3.0]])


@pytest.fixture
def m():
    return lp.Model()


@pytest.fixture
def x(m):
    return m.variables("x", 3)


@pytest.fixture
def at_point(m, x):
    x.lower = x.upper = POINT
    return m.solve()


@pytest.mark.parametrize(
    "write",
    [
        lambda x: x[0] * x[1] - 2 * x[2] ** 2,
        lambda x: (x - 1) * (2 * x[::-1] + 3),
        lambda x: x @ Q @ x,
        lambda x: x @ (csr_array(Q) @ x),
        lambda x: (B @ x - 1) @ (B @ x - 1),
        lambda x: (B * x) @ x,
        lambda x: x @ (B * x).T,
        lambda x: (B * x) @ (B * x).T,
        lambda x: x[:, None] * x[None, :],
        lambda x: B @ x**2 / 4,
        lambda x: x**3 + x**-1 - x**0.25 + x**0 + x**1,
        lambda x: (x * [1, 0, 1] + 2) ** 1.5,
        lambda x: sum(x[i] * x[j] * Q[i, j] for i in range(3) for j in range(3)),
    ],
)
def test_operators_mean_what_they_do_in_numpy(x, at_point, write):
    assert_allclose(at_point[write(x)], write(POINT))


def test_the_values_of_functions(x, at_point):
    assert at_point[lp.sum_squares(B @ x - 1)] == pytest.approx(((B @ POINT - 1) ** 2).sum())
    assert_allclose(at_point[lp.sum_squares(B * x, axis=0)], ((B * POINT) ** 2).sum(axis=0))
    for p in (1, 2, np.inf):
        assert at_point[lp.norm(x - 1, p)] == pytest.approx(np.linalg.norm(POINT - 1, p))
        for axis in (0, 1):
            assert_allclose(at_point[lp.norm(B * x, p, axis=axis)], np.linalg.norm(B * POINT, p, axis=axis))
    assert at_point[lp.norm([x[2], 4])] == 5 and at_point[lp.norm(-x[1])] == 2 and at_point[lp.norm(x[:0])] == 0
    assert_allclose(at_point[lp.log(x) + lp.exp(x) + lp.sqrt(x)], np.log(POINT) + np.exp(POINT) + np.sqrt(POINT))
    assert_allclose(at_point[lp.entropy(x - 0.5)], [0, -1.5 * np.log(1.5), -2.5 * np.log(2.5)])
    assert_allclose(at_point[lp.maximum(x - 1, 0) ** 2], [0, 1, 4])
    assert at_point[lp.norm([lp.norm(x[:2]), -x[2]])] == pytest.approx(np.linalg.norm(POINT))
    assert at_point[lp.log(np.e) + x[0]] == 1.5


def test_labels_pair_in_a_quadratic_form(m):
    x = m.variables("x", list("abc"), lower=POINT, upper=POINT)
    shuffled = pd.DataFrame(Q, list("abc"), list("abc")).loc[list("cab"), list("bca")]
    assert m.solve()[x @ shuffled @ x] == pytest.approx(POINT @ Q @ POINT)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda m, x: m.minimize(x[0] * x[1]), "because of x[0] * x[1]: the quadratic terms together curve downwards"),
        (lambda m, x: m.minimize(x[0] ** 2 - x[1] ** 2), "because of x[1]**2"),
        (lambda m, x: m.maximize(x @ Q @ x), "curve upwards in the direction"),
        (lambda m, x: m.maximize(lp.sum_squares(x - 1)), "(x[0] - 1)**2, which is convex and has a positive"),
        (lambda m, x: m.add(x**2 * [1, -1, 1] <= 1, name="ball"), "'ball[1]' is not convex, because of x[1]**2"),
        (lambda m, x: m.add(x @ Q @ x == 1, name="shell"), "The constraint 'shell' is not convex"),
        (lambda m, x: m.add(lp.between(1, lp.norm(x), 2)), "norm(x[0], x[1], x[2]), which is convex"),
        (lambda m, x: m.minimize(lp.log(x[0])), "log(x[0]), which is concave"),
        (lambda m, x: m.minimize(lp.entropy(x).sum()), "entropy(x[0]), which is concave"),
        (lambda m, x: m.minimize(x[0] ** 0.5), "x[0]**0.5, which is concave"),
        (lambda m, x: lp.log(lp.exp(x[0])), "Its argument must be linear, or concave."),
        (lambda m, x: lp.entropy(lp.sqrt(x)), "Its argument must be linear."),
        (lambda m, x: (abs(x[0]) - 1) ** 2, "abs(x[0]) - 1 may be negative"),
        (lambda m, x: lp.norm(lp.maximum(x, -1)), "may be negative"),
        (lambda m, x: (-lp.log(x[0])) ** 2, "may be negative"),
        (lambda m, x: lp.maximum(x[0] * x[1], 0), "This use of lp.maximum is not convex"),
        (lambda m, x: x[:, None] * x[None, :] >> 0, "must be linear"),
        (lambda m, x: (m.minimize((x[0] - 1) ** 3), m.solve()), "(x[0] - 1)**3 is not convex on both sides of zero"),
        (lambda m, x: (m.minimize((x[0] - x[1]) ** -2), m.solve()), "the bounds let its base be negative"),
        (lambda m, x: (setattr(m.add(x @ Q @ x <= 1), "lower", 0.5), m.solve()), "curve upwards"),
    ],
)
def test_what_is_not_convex_is_refused(m, x, write, message):
    with pytest.raises(lp.NotConvexError, match=re.escape(message)):
        write(m, x)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda m, x: x[0] ** x[1], "is one finite number"),
        (lambda m, x: x**np.nan, "is one finite number"),
        (lambda m, x: x[0] ** 0.3 * x[1] ** 0.7, "maximize its logarithm"),
        (lambda m, x: x @ x[:2], "equal inner lengths"),
        (lambda m, x: lp.norm(x, 3), "p=1, p=2 or p=inf"),
        (lambda m, x: lp.log(x * [1, 0, 1]), "log(0) at [1] has no finite value"),
        (lambda m, x: x >> 0, "compare square matrices"),
        (lambda m, x: m.symmetric("X", 2) >> 1, "t * numpy.eye(n)"),
        (lambda m, x: m.symmetric("X", 2) >> np.eye(3), "(2, 2) and (3, 3)"),
        (lambda m, x: m.variables("M", 2, 2) >> 0, "it has `M[0,1]` at [0,1], and `M[1,0]` at [1,0]"),
        (lambda m, x: m.symmetric("X", 2) >> [[0, 1], [0, 0]], "is not symmetric"),
        (lambda m, x: (m.add(m.symmetric("X", 2) >> 0, penalty=1), m.solve()), "it takes no penalty"),
        (lambda m, x: (m.maximize(m.add(m.symmetric("X", 2) >> 0).expression), m.solve()), "cannot be used elsewhere"),
        (lambda m, x: lp.trace(B * x), "A square matrix is needed"),
        (lambda m, x: m.symmetric("x", 2), "already has a variable"),
        (lambda m, x: m.add(lp.norm(lp.Model("other").variables("y", 2)) <= 1), "belongs to the model 'other'"),
        (lambda m, x: x[0] * lp.Model("other").variable("y"), "different models"),
    ],
)
def test_a_slip_is_explained(m, x, write, message):
    with pytest.raises(lp.Error, match=re.escape(message)):
        write(m, x)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(-3, 3), min_size=9, max_size=9), st.integers(0, 8))
def test_a_quadratic_form_is_accepted_if_and_only_if_it_is_semidefinite(entries, shift):
    matrix, m = np.reshape(entries, (3, 3)) + shift * np.eye(3), lp.Model()
    x = m.variables("x", 3)
    if np.linalg.eigvalsh(matrix + matrix.T)[0] > -1e-9:
        m.minimize((x + 1) @ matrix @ (x - 2))
        program = m._program()
        added = 0 if program.convex is None else program.convex.values(POINT, 0)[-1]
        assert program.c @ POINT + program.offset + added == pytest.approx((POINT + 1) @ matrix @ (POINT - 2))
    else:
        with pytest.raises(lp.NotConvexError):
            m.minimize((x + 1) @ matrix @ (x - 2))


def test_rounding_does_not_make_a_form_indefinite(m, x):
    v = np.sqrt([2, 3, 5]) / 7
    rounded = np.outer(v, v).round(6)
    assert np.linalg.eigvalsh(rounded)[0] < -1e-8
    m.minimize(x @ rounded @ x + 0.3 * x[0] ** 2)
    m.add(0.3 * x[0] ** 2 - (0.1 * x[0]) * (3 * x[0]) + x[1] == 1)
    assert m.solve().status == "optimal"


def test_a_symmetric_matrix_has_one_variable_for_each_pair(m):
    X = m.symmetric("X", list("abc"), lower=[[0, 1, 0], [0, 0, 0], [0, 0, 0]])
    assert list(m.variable_names) == ["X[a,a]", "X[a,b]", "X[b,b]", "X[a,c]", "X[b,c]", "X[c,c]"]
    assert [m.variable_names[k] for k in range(6)] == list(m.variable_names)
    assert X["c", "a"].name == m["X[c,a]"].name == m["X"]["a", "c"].name == "X[a,c]"
    assert X["b", "a"].lower == 1 and m.symmetric("Y", 1)[0, 0].lower == -np.inf
    assert repr(lp.trace(X[:, ["c", "a", "b"]])) == "X[a,a] + X[b,b] + X[c,c]"


def mixed():
    m = lp.Model("mixed")
    x, X = m.variables("x", 2), m.symmetric("X", 2)
    m.add((x[0] - 1) ** 2 + x[0] * x[1] + x[1] ** 2 <= 4, name="ellipse")
    m.add(lp.norm(x - 1) <= X[0, 1], name="cone")
    m.add(np.eye(2) << X, name="matrix")
    m.minimize(lp.trace(X) + x[0] ** 4)
    return m


def test_a_model_prints_as_it_was_written():
    assert str(mixed()).splitlines()[1:6] == [
        "minimize x[0]**4 + X[0,0] + X[1,1]",
        "subject to",
        "  ellipse: (x[0] - 1)**2 + x[0] * x[1] + x[1]**2 <= 4",
        "  cone: norm(x[0] - 1, x[1] - 1) - X[0,1] <= 0",
        "  matrix: [[X[0,0] - 1, X[0,1]], [X[0,1], X[1,1] - 1]] >> 0",
    ]


def test_copies_and_pickles_are_the_same_model():
    m = mixed()
    s = m.solve()
    for twin in (m.copy(), copy.deepcopy(m), pickle.loads(pickle.dumps(m))):
        assert str(twin) == str(m) and twin.solve().objective == s.objective
        twin.remove("cone")
        assert twin.solve().objective == pytest.approx(2, abs=1e-6)
    again = pickle.loads(pickle.dumps(s))
    assert str(again) == str(s) and again[m.objective] == pytest.approx(s.objective)
    assert_allclose(again.dual("matrix"), s.dual("matrix"))
    assert_allclose(again["X"], s["X"])


def test_a_linear_model_loads_none_of_this():
    script = """if True:
        import sys, lpmodel as lp
        m = lp.Model()
        x = m.variables("x", 2)
        m.add(x.sum() ** 1 >= 1)
        m.minimize([1, 2] @ x + abs(x[0] - 3))
        str(m), str(m.solve())
        print([name for name in sys.modules if any(word in name for word in ("convex", "conic", "curved", "sympy"))])
    """
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_a_symmetric_matrix_keeps_the_tighter_of_two_mirrored_bounds():
    X = lp.Model().symmetric("X", 2)
    X.lower, X.upper = [[0, 1], [0, 0]], [[9, 2], [3, 9]]
    assert (X[1, 0].lower, X[1, 0].upper) == (1, 2)
