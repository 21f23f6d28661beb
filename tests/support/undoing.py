"""Checks of what presolve's undo returns, with HiGHS solving the reduced form."""

import numpy as np
from scipy.sparse import eye_array, hstack
from scipy.sparse.linalg import splu

from ipm.core.form import Basis, Place, Point
from tests.support.conditions import errors
from tests.support.highs import VERDICTS, load

PLACES = {"kBasic": Place.BASIC, "kLower": Place.LOWER, "kUpper": Place.UPPER, "kZero": Place.ZERO}


def highs_point(form, vertex):
    """An optimal vertex with its basis, or an interior point; None if HiGHS finds no optimum."""
    if form.A.shape == (0, 0):
        return Point(*np.zeros((3, 0)), Basis(*np.zeros((2, 0), np.int8)) if vertex else None)
    highs = load(
        form, presolve="off", **({"solver": "simplex"} if vertex else {"solver": "ipx", "run_crossover": "off"})
    )
    highs.run()
    if VERDICTS.get(highs.getModelStatus().name) != "optimal":
        return None
    solution, basis = highs.getSolution(), highs.getBasis()
    x, y = np.array(solution.col_value), np.array(solution.row_dual)
    places = (np.array([PLACES[s.name] for s in part], np.int8) for part in (basis.col_status, basis.row_status))
    return Point(x, y, form.c - form.A.T @ y, Basis(*places) if vertex else None)


def assert_optimal_basis(form, point, tolerance=1e-6):
    """The basis is square and regular, nonbasics lie on their limits, and duals have the signs of their places."""
    m = form.A.shape[0]
    place = np.r_[point.basis.columns, point.basis.rows]
    low, high = np.r_[form.lower, form.row_lower], np.r_[form.upper, form.row_upper]
    value, price = np.r_[point.x, form.A @ point.x], np.r_[form.c - form.A.T @ point.y, point.y]
    basic = place == Place.BASIC
    assert basic.sum() == m
    if m:
        splu(hstack([form.A, eye_array(m)], format="csc")[:, basic])  # raises if singular
    assert np.isinf(low[place == Place.ZERO]).all() and np.isinf(high[place == Place.ZERO]).all()
    limit = np.select([place == Place.LOWER, place == Place.UPPER, basic], [low, high, value], 0.0)
    assert (point.x == limit[: len(point.x)]).all()
    assert np.abs(value - limit).max(initial=0) <= tolerance * (1 + np.abs(value).max(initial=0))
    wrong = np.select([place == Place.LOWER, place == Place.UPPER], [-price, price], np.abs(price))
    assert wrong[low < high].max(initial=0) <= tolerance * (1 + np.abs(price).max(initial=0))


def assert_undone(form, presolved, vertex):
    """An optimum of the reduced form comes back about as optimal as it went in."""
    reduced = highs_point(presolved.form, vertex)
    point = presolved.undo(reduced)
    given = max(errors(presolved.form, reduced.x, reduced.y))
    assert max(errors(form, point.x, point.y)) <= max(1e-8, 100 * given)
    assert np.allclose(point.z, form.c - form.A.T @ point.y, atol=1e-9 * (1 + np.abs(point.z).max(initial=0)))
    objective = presolved.form.c @ reduced.x + presolved.form.offset
    assert np.isclose(form.c @ point.x + form.offset, objective, rtol=1e-7, atol=1e-7)
    if vertex:
        assert_optimal_basis(form, point)
    return point
