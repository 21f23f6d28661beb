"""Checks of bases and certificates, written from their definitions with no code of the product."""

import numpy as np
from scipy.sparse import csc_array

from ipm.core.form import GeneralForm, Place, compressed
from tests.support.conditions import assert_optimal, errors

inf = np.inf


def dense_form(c, A, row_lower, row_upper, lower=0.0, upper=inf):
    sparse = csc_array(np.array(A, float).reshape(len(row_lower), len(c)))
    matrix = compressed(sparse.data, sparse.indices, sparse.indptr, sparse.shape)
    bounds = (np.array(side, float) for side in (row_lower, row_upper))
    return GeneralForm(np.array(c, float), matrix, *bounds, np.zeros(len(c)) + lower, np.zeros(len(c)) + upper)


def assert_vertex(form, point):
    """The basis has the right size, and fixes the point exactly."""
    columns, rows = point.basis.columns, point.basis.rows
    assert (columns == Place.BASIC).sum() + (rows == Place.BASIC).sum() == len(rows)
    for place, bound in ((Place.LOWER, form.lower), (Place.UPPER, form.upper), (Place.ZERO, 0 * form.c)):
        assert np.array_equal(point.x[columns == place], bound[columns == place])
    activity, size = form.A @ point.x, abs(form.A) @ abs(point.x) + 1
    for place, bound in ((Place.LOWER, form.row_lower), (Place.UPPER, form.row_upper)):
        assert (abs(activity - bound)[rows == place] <= 1e-9 * size[rows == place]).all()
    assert not point.z[columns == Place.BASIC].any() and not point.y[rows == Place.BASIC].any()
    if len(rows) < 100:
        kernel = form.A.toarray()[rows != Place.BASIC][:, columns == Place.BASIC]
        assert np.linalg.slogdet(kernel)[0] != 0


def assert_farkas(form, y):
    """Within the bounds, y'Ax always stays below y's."""
    weights, size = form.A.T @ y, abs(form.A).T @ abs(y)
    weights[abs(weights) <= 1e-11 * size] = 0
    most = weights[weights > 0] @ form.upper[weights > 0] + weights[weights < 0] @ form.lower[weights < 0]
    assert most < y[y > 0] @ form.row_lower[y > 0] + y[y < 0] @ form.row_upper[y < 0]


def assert_ray(form, ray):
    change = form.A @ ray
    change[abs(change) <= 1e-11 * (abs(form.A) @ abs(ray))] = 0
    for move, lower, upper in ((ray, form.lower, form.upper), (change, form.row_lower, form.row_upper)):
        assert np.isinf(upper[move > 0]).all() and np.isinf(lower[move < 0]).all()
    assert form.c @ ray < 0


def assert_proved(form, outcome):
    """The outcome is one of the three verdicts, and proves it."""
    if outcome.status == "infeasible":
        assert_farkas(form, outcome.farkas)
    elif outcome.status == "unbounded":
        assert_ray(form, outcome.ray)
        assert errors(form, outcome.x, outcome.y)[0] <= 1e-8
    else:
        assert outcome.status == "optimal"
        assert_optimal(form, outcome.x, outcome.y, 1e-8)
        assert_vertex(form, outcome)
