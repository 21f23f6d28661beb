"""All the rules together."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import diags_array, eye_array, hstack, vstack

from ipm.core.errors import InvalidValueError
from ipm.core.form import Point
from ipm.presolve import presolve
from tests.support.data import problems
from tests.support.highs import load, read_form, verdict
from tests.support.random_forms import random_form
from tests.support.reducible_forms import form_of, reducible_form
from tests.support.undoing import assert_undone, highs_point

INF = np.inf
SAMPLE = {"afiro", "agg", "bandm", "beaconfd", "bore3d", "finnis", "ganges", "recipe", "scorpion", "seba", "standata"}


def assert_same_outcome(form):
    status, presolved = verdict(form)[0], presolve(form)
    if status == "optimal":
        assert not presolved.suspect
        assert_undone(form, presolved, vertex=True)
        assert_undone(form, presolved, vertex=False)
    elif status != "unknown":
        assert verdict(presolved.form)[0] in (status, "unknown") and presolved.form.A.shape != (0, 0)


@pytest.mark.parametrize("make", [random_form, reducible_form])
def test_random_forms_keep_their_outcome(make):
    for seed in range(300):
        assert_same_outcome(make(seed))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data())
def test_tiny_forms_keep_their_outcome(data):
    def draw(values, *shape):
        size = int(np.prod(shape))
        return np.reshape(data.draw(st.lists(st.sampled_from(values), min_size=size, max_size=size)), shape)

    lows, highs = [0, -INF, -2, 1], [INF, 1, 3]
    A = draw([1, 0, -1, 2], 3, 4)
    assert_same_outcome(form_of(draw([0, 1, -1], 4), A, draw(lows, 3), draw(highs, 3), draw(lows, 4), draw(highs, 4)))


@pytest.mark.parametrize(("path", "expected"), problems("netlib", SAMPLE.__contains__))
def test_public_problems_shrink_and_come_back(path, expected):
    form, _ = read_form(path)
    presolved = presolve(form)
    assert presolved.form.A.shape[0] < 0.7 * form.A.shape[0]
    for vertex in (True, False):
        point = assert_undone(form, presolved, vertex)
        assert form.c @ point.x + form.offset == pytest.approx(float(expected), rel=1e-6)


def recession(form):
    """The directions of the form, within a box."""
    rows = (np.where(np.isfinite(side), 0, side) for side in (form.row_lower, form.row_upper))
    return form_of(form.c, form.A, *rows, -1.0 * np.isinf(form.lower), 1.0 * np.isinf(form.upper))


def test_rays_and_farkas_multipliers_come_back():
    seen = {"unbounded": 0, "infeasible": 0}
    for form in (make(seed) for seed in range(4, 1200, 5) for make in (random_form, reducible_form)):
        presolved, status = presolve(form), verdict(form)[0]
        if presolved.form is form or status not in seen:
            continue
        seen[status] += 1
        if status == "unbounded":
            ray = presolved.undo_ray(highs_point(recession(presolved.form), vertex=True).x)
            cone, moved = recession(form), form.A @ ray
            assert form.c @ ray < -1e-9
            assert (moved >= cone.row_lower - 1e-8).all() and (moved <= cone.row_upper + 1e-8).all()
            assert (ray[cone.lower == 0] >= -1e-8).all() and (ray[cone.upper == 0] <= 1e-8).all()
        else:
            highs = load(replace(presolved.form, c=0 * presolved.form.c), presolve="off")
            highs.run()
            y = presolved.undo_farkas(np.array(highs.getDualRay()[2]))
            price = np.r_[-(form.A.T @ y), y]
            pressed = np.where(price > 0, np.r_[form.lower, form.row_lower], np.r_[form.upper, form.row_upper])
            used = np.abs(price) > 1e-9
            assert price[used] @ pressed[used] > 1e-9
    assert min(seen.values()) >= 20


def test_a_tiny_coefficient_is_kept():
    form = form_of([-1], [[1e-10]], -INF, 2, 0, 1e12)
    presolved = presolve(form)
    point = presolved.undo(highs_point(presolved.form, vertex=True))
    assert (point.x[0], point.y[0]) == pytest.approx((2e10, -1e10))


@pytest.mark.parametrize("scale", [2.0**-60, 2.0**60])
def test_the_units_of_the_rows_do_not_matter(scale):
    for form in map(reducible_form, range(100)):
        scaled = replace(form, A=form.A * scale, row_lower=form.row_lower * scale, row_upper=form.row_upper * scale)
        plain, other = presolve(form), presolve(scaled)
        assert (plain.suspect, plain.form.A.shape) == (other.suspect, other.form.A.shape)
        assert plain.form.offset == other.form.offset


def test_long_chains_beside_a_long_row_and_column_go_entirely():
    """Quadratic work would exhaust presolve's budget and leave most of these forms in place."""
    n = 30_000
    chain = diags_array([1.0, -1.0], offsets=[0, 1], shape=(n - 1, n))
    equal = form_of(
        np.ones(n), vstack([chain, np.ones((1, n))]), np.r_[np.zeros(n - 1), n], np.r_[np.zeros(n - 1), INF]
    )
    forced = form_of(
        -np.ones(n),
        vstack([chain, np.ones((1, n))]),
        np.r_[np.zeros(n - 1), -INF],
        np.r_[np.full(n - 1, INF), n],
        0,
        np.r_[0, np.ones(n - 1)],
    )
    demands = np.arange(n, dtype=float)
    shared = form_of(
        np.ones(n + 1), hstack([eye_array(n), -np.ones((n, 1))]), -INF, 0, np.r_[demands, 0], np.r_[demands, INF]
    )
    slacks = form_of(np.r_[1, np.zeros(n)], np.ones((1, n + 1)), n + 0.5, n + 0.5, 0, 1)
    for form, objective in ((equal, n), (forced, 0), (shared, demands.sum() + n - 1), (slacks, 0.5)):
        reduced = presolve(form).form
        assert reduced.A.shape == (0, 0) and reduced.offset == pytest.approx(objective)


def test_undo_can_be_repeated_from_several_threads():
    form = reducible_form(1, largest=60)
    presolved = presolve(form)
    reduced = highs_point(presolved.form, vertex=False)
    with ThreadPoolExecutor(2) as pool:
        first, *others = pool.map(presolved.undo, [reduced] * 8)
    assert all((first.x == other.x).all() and (first.y == other.y).all() for other in others)


def test_a_point_that_is_too_short_is_refused():
    presolved = presolve(form_of([-16, -10], [[2, 2], [2, 1], [0, 0]], -INF, [8, 6, 1]))
    with pytest.raises(InvalidValueError, match="entries"):
        presolved.undo(Point(*np.zeros((3, 0))))
