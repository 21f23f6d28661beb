"""The exact program is what the algebra says, where a float means its shortest decimal."""

import pickle
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpmodel as lp
from ipm.core.instance import ExactValues
from lpmodel.model import from_program
from tests.support.models import furniture


def meaning(value):
    return F(repr(float(value))) if isinstance(value, float) else F(value)


def exact_row(m, i=0):
    """(coefficients, upper side) of a row."""
    program = m._program(exact=True)
    exact, row = program.exact, program.A[[i]].toarray()[0]
    upper = exact.row_upper.get(i, meaning(program.row_upper[i]))
    return [exact.A.get((i, j), meaning(value)) for j, value in enumerate(row)], upper


@pytest.mark.parametrize(
    ("write", "coefficient", "side"),
    [
        (lambda x: x / 3 <= 1, F(1, 3), 1),
        (lambda x: 0.1 * x + 0.2 * x <= 1, F(3, 10), 1),
        (lambda x: 3 * (0.1 * x) <= 1, F(3, 10), 1),
        (lambda x: x + 0.1 <= 0.3, 1, F(1, 5)),
        (lambda x: 0.1 * x + 0.2 * x - 0.3 * x <= 1, 0, 1),
        (lambda x: 1e20 * x + x - 1e20 * x <= 1, 1, 1),
        (lambda x: F(1, 7) * x <= F(2, 3), F(1, 7), F(2, 3)),
        (lambda x: (2**60 + 1) * x <= 10**30 + 1, 2**60 + 1, 10**30 + 1),
        (lambda x: Decimal("0.12345678901234567890123") * x <= 0, F("0.12345678901234567890123"), 0),
        (lambda x: lp.between(None, x - F(1, 3), 0.1), 1, F(13, 30)),
        (lambda x: [x / 3 <= F(1, 9)], F(1, 3), F(1, 9)),
    ],
)
@pytest.mark.parametrize("block", [False, True])
def test_rows(write, coefficient, side, block):
    m = lp.Model()
    m.add(write(m.variables("x", 1) if block else m.variable("x")))
    for model in (m, m.copy(), pickle.loads(pickle.dumps(m)), from_program(m._program(exact=True))):
        assert exact_row(model) == ([coefficient], side)


NUMBERS = st.sampled_from([0.1, 0.7, -1, 3, 1e-3, F(1, 3), F(-5, 7), 10**20 + 1])
STEPS = [
    lambda e, k, x: e * k,
    lambda e, k, x: e / k,
    lambda e, k, x: k - e,
    lambda e, k, x: e + x * k,
    lambda e, k, x: e - e[::-1] / k,
    lambda e, k, x: e + (e[0] * k + e[1] - k) / k,
    lambda e, k, x: e + e.sum() * k,
    lambda e, k, x: np.array([[k, 0], [1, k]], dtype=object) @ e,
]


@given(st.lists(st.tuples(st.sampled_from(STEPS), NUMBERS), max_size=5))
def test_any_chain_of_operations_agrees_with_fractions(steps):
    m = lp.Model()
    ours = x = m.variables("x", 2)
    theirs = point = np.array([F(17, 19), F(23, 29)])
    for step, number in steps:
        ours, theirs = step(ours, number, x), step(theirs, meaning(number), point)
    m.add(ours <= 0)
    rows = [exact_row(m, i) for i in range(2)]
    assert [point @ coefficients - side for coefficients, side in rows] == theirs.tolist()


def test_a_product_of_dense_matrices():
    m = lp.Model()
    A = np.random.default_rng(0).integers(-9, 10, (24, 24))
    m.add(A / 10 @ (A / 10 @ m.variables("x", 24)) <= 1)
    assert exact_row(m, 5)[0] == [F(int(value), 100) for value in (A @ A)[5]]


@pytest.mark.parametrize("block", [False, True])
def test_a_long_history_is_evaluated_and_pickled_without_recursion(block):
    m = lp.Model()
    x = total = m.variables("x", 1) if block else m.variable("x")
    for _ in range(100):
        total = (total * 3 + x / 7) / 3
    m.add(total <= 1)
    assert exact_row(pickle.loads(pickle.dumps(m)))[0] == [1 + F(100, 21)]


def test_bounds_sides_and_objective_follow_edits():
    m = lp.Model()
    x, y = m.variables("x", 2, upper=[F(1, 3), F(2, 3)]), m.variable("y", lower=F(-1, 7))
    gone, row = m.add(y <= F(1, 11)), m.add(x + F(1, 3) >= 0.5)
    m.minimize(y / 3 + F(1, 6))
    m.remove(gone)
    x[0].upper, row[0].rhs = 0.5, F(1, 13)
    assert vars(m._program(exact=True).exact) == vars(
        ExactValues(
            c={2: F(1, 3)},
            row_lower={0: F(1, 13), 1: F(1, 6)},
            lower={2: F(-1, 7)},
            upper={1: F(2, 3)},
            offset=F(1, 6),
        )
    )


def test_plain_floats_need_no_record():
    assert vars(furniture()._program(exact=True).exact) == vars(ExactValues())
