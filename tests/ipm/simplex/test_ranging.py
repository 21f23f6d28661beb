from dataclasses import replace

import numpy as np
import pytest

from ipm.core.errors import InvalidValueError
from ipm.core.form import Place
from ipm.simplex.ranging import Ranging
from ipm.simplex.solver import reoptimize
from tests.support.highs import load, verdict
from tests.support.random_forms import random_form
from tests.support.vertices import dense_form, inf


def ranging(form):
    return Ranging(form, reoptimize(form, None).basis)


def generic_form(seed):
    """Random real data, so that no vertex is degenerate; with rows of all three senses."""
    rng = np.random.default_rng(seed)
    A, sense = rng.normal(size=(6, 9)), rng.integers(0, 3, 6)
    b = A @ rng.random(9)
    lower, upper = np.where(sense == 0, -inf, b), np.where(sense == 1, inf, b)
    return dense_form(rng.normal(size=9), A, lower, upper, 0.0, rng.uniform(1, 3, 9))


def test_worked_ranges():
    form = dense_form([-4, -3, 0], [[1, 1, 0], [1, 0, 0], [0, 1, 0]], [-inf] * 3, [7, 2, 20], [0, 0, -inf])
    ranges = ranging(form)
    assert ranges.rhs_ranges().tolist() == [[2, 22], [0, 7], [5, inf]]
    assert ranges.cost_ranges().tolist() == [[-inf, -3], [-4, 0], [0, 0]]
    assert (ranges.rhs_range(1), ranges.cost_range(1)) == ((0, 7), (-4, 0))


def test_the_side_of_a_ranged_row_stops_at_its_other_side():
    form = dense_form([-1, 1], [[1, 0], [0, 1], [1, 1], [1, 1], [1, 0]], [2, 1, 5, 0, -inf], [5, 4, 9, 7, inf])
    assert ranging(form).rhs_ranges().tolist() == [[4, 6], [0, 2], [-inf, 6], [6, inf], [-inf, inf]]


@pytest.mark.parametrize("seed", range(15))
def test_the_basis_holds_just_inside_and_not_just_outside(seed):
    form = generic_form(seed)
    basis = reoptimize(form, None).basis
    ranges = Ranging(form, basis)

    def with_side(i, value):
        at = np.arange(6) == i
        lower, upper = (np.where(at & np.isfinite(side), value, side) for side in (form.row_lower, form.row_upper))
        return replace(form, row_lower=lower, row_upper=upper)

    def with_cost(j, value):
        return replace(form, c=np.where(np.arange(9) == j, value, form.c))

    for edit, table in ((with_side, ranges.rhs_ranges()), (with_cost, ranges.cost_ranges())):
        for (k, end), value in np.ndenumerate(table):
            outward = 1e-5 if end else -1e-5
            if np.isfinite(value):
                assert reoptimize(edit(k, value - outward), basis, max_iterations=0).status == "optimal"
                outside = reoptimize(edit(k, value + outward), basis)
                assert outside.iterations or outside.x is None or (outside.basis.columns != basis.columns).any()
            else:
                assert reoptimize(edit(k, 1e9 * outward), basis, max_iterations=0).status == "optimal"


@pytest.mark.parametrize("seed", range(15))
def test_ranges_agree_with_highs(seed):
    form = generic_form(seed)
    highs, basis = load(form, presolve="off"), reoptimize(form, None).basis
    highs.run()
    theirs, ours, binding = highs.getRanging()[1], Ranging(form, basis), basis.rows != Place.BASIC
    costs = np.c_[theirs.col_cost_dn.value_, theirs.col_cost_up.value_][:9]
    sides = np.c_[theirs.row_bound_dn.value_, theirs.row_bound_up.value_]
    np.testing.assert_allclose(ours.cost_ranges(), costs, rtol=1e-7)
    np.testing.assert_allclose(ours.rhs_ranges()[binding], sides[binding], rtol=1e-7)


@pytest.mark.parametrize(
    ("form", "optima", "duals"),
    [
        (dense_form([-16, -10], [[2, 2], [2, 1]], [-inf] * 2, [8, 6]), False, False),
        (dense_form([-1, -1], [[1, 1]], [-inf], [8]), True, False),
        (dense_form([-2], [[1], [1]], [-inf] * 2, [3, 3]), False, True),
        (dense_form([0], [], [], [], -inf, inf), True, False),
        # Degenerate on both sides, and still unique on one.
        (dense_form([0, 0], [[1, 1]], [-inf], [0]), False, True),
        (dense_form([0, 0], [[1, -1]], [0], [0]), True, False),
    ],
)
def test_uniqueness(form, optima, duals):
    assert (ranging(form).has_other_optima(), ranging(form).has_other_duals()) == (optima, duals)


def test_uniqueness_of_the_first_entries_only():
    ranges = ranging(dense_form([-1, -1, -1], [[1, 0, 0], [0, 1, 1], [0, 1, 1]], [-inf] * 3, [3, 8, 8]))
    assert [ranges.has_other_optima(among=k) for k in range(4)] == [False, False, True, True]
    assert [ranges.has_other_duals(among=k) for k in range(4)] == [False, False, True, True]


def test_uniqueness_agrees_with_one_sided_derivatives():
    """x is unique exactly if the optimum is differentiable in c, and y if it is so in the right sides."""
    seen = set()
    for seed in (seed for seed in range(280) if seed % 7 < 3):
        form, rng = random_form(seed, 6), np.random.default_rng(seed)
        dc, db = 1e-3 * rng.uniform(1, 2, len(form.c)), 1e-3 * rng.uniform(1, 2, len(form.row_lower))
        costs = [replace(form, c=form.c + s * dc) for s in (1, -1)]
        sides = [replace(form, row_lower=form.row_lower + s * db, row_upper=form.row_upper + s * db) for s in (1, -1)]
        optimum, kinks = verdict(form)[1], []
        for pair in (costs, sides):
            values = [verdict(moved)[1] for moved in pair]
            kinks.append(None in values or abs(sum(values) - 2 * optimum) > 1e-9)
        assert [ranging(form).has_other_optima(), ranging(form).has_other_duals()] == kinks, seed
        seen.add(tuple(kinks))
    assert len(seen) == 4


def test_bad_input_is_refused():
    form = dense_form([-1], [[1]], [-inf], [3])
    with pytest.raises(InvalidValueError, match="no row 1"):
        ranging(form).rhs_range(1)
    with pytest.raises(InvalidValueError, match="ends as unbounded"):
        Ranging(replace(form, row_upper=np.array([inf])), reoptimize(form, None).basis)
