"""Sums and proofs that allow for rounding, against fractions."""

from fractions import Fraction

import numpy as np
import pytest

from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.core.result import Status
from ipm.core.stop import Stop
from ipm.mip import search
from ipm.mip.incumbent import Incumbent
from ipm.mip.proof import Prover
from ipm.mip.restarts import branch_and_bound
from ipm.mip.sums import as_meant, sides_left, widened
from tests.support.integer_forms import brute_force, tiny
from tests.support.reducible_forms import form_of


@pytest.mark.parametrize("seed", range(20))
def test_the_side_that_is_left_encloses_the_decimal_one(seed):
    rng = np.random.default_rng(seed)
    cents, counts, left = rng.integers(1, 10**10, 30), rng.integers(0, 5, 30), int(rng.integers(0, 1000))
    side = int(cents @ counts + left) / 100
    sides, doubts = sides_left(form_of(0 * cents, [cents / 100], side, side), counts.astype(float))
    (lower,), (upper,) = widened(sides, doubts)
    assert lower <= Fraction(left, 100) <= upper < lower + 1e-4
    assert as_meant(sides, doubts).tolist() == [[left / 100]] * 2


def test_whole_numbers_leave_no_doubt():
    sides, doubts = sides_left(form_of([0, 0], [[1e13, 3]], -np.inf, 1e13 + 7), np.array([1.0, 2.0]))
    assert sides.tolist() == [[-np.inf], [1]] and not doubts.any()


@pytest.mark.parametrize(
    ("rows", "sides", "is_proof"),
    [
        ([[1, 1], [1, 1]], (1e9 + 0.01, 1e9), True),
        ([[1, 1], [1, 1]], (0.1 + 0.2, 0.3), False),  # only rounding
        ([[1, 1], [1, 1 - 1e-10]], (3, 2), False),  # there are plans, far out
    ],
)
def test_a_proof_of_infeasibility_is_checked(rows, sides, is_proof):
    prover = Prover(form_of([0, 0], rows, [sides[0], -np.inf], [np.inf, sides[1]]))
    assert prover.refutes(np.array([1.0, -1.0])) == is_proof
    assert not prover.refutes(np.array([-1.0, 1.0]))


@pytest.mark.parametrize("seed", range(10))
def test_a_search_whose_relaxations_all_fail_still_ends_right(monkeypatch, seed):
    def fail(self):
        raise Stop(Status.NUMERICAL_TROUBLE)

    monkeypatch.setattr(search.Search, "_solve", fail)
    form, integer = tiny(seed)
    incumbent, expected = Incumbent(form, integer, 0.0, Monitor(Options())), brute_force(form)
    assert branch_and_bound(incumbent, presolve=False) == ("infeasible" if expected is None else "optimal")
    assert expected is None or incumbent.objective == pytest.approx(expected)
