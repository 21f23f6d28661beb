from dataclasses import replace

import numpy as np
import pytest

from ipm.core.form import Basis, Place, Point
from ipm.core.result import Result, Status, point_of
from ipm.presolve import presolve
from ipm.simplex.confirmation import confirmed
from ipm.simplex.solver import reoptimize
from tests.support.random_forms import random_form
from tests.support.vertices import assert_proved, dense_form, inf

FURNITURE = dense_form([-16, -10, 1], [[2, 2, 0], [2, 1, 0], [1, 0, 0]], [-inf, -inf, -inf], [8, 6, 5])
B, L, U = Place.BASIC, Place.LOWER, Place.UPPER


def vertex(x=(2, 2, 0), y=(-2, -6, 0), columns=(B, B, L), rows=(U, U, B)):
    basis = Basis(np.array(columns, np.int8), np.array(rows, np.int8))
    return Point(np.array(x, float), np.array(y, float), np.zeros(3), basis)


def test_dust_is_removed():
    clean = confirmed(FURNITURE, vertex(x=(2 - 4e-16, 2 + 9e-16, 0), y=(-2 + 4e-16, -6, 1e-17)))
    assert (clean.x.tolist(), clean.y.tolist(), clean.z.tolist()) == ([2, 2, 0], [-2, -6, 0], [0, 0, 1])


@pytest.mark.parametrize(
    "point",
    [
        vertex(x=(2, 2 - 1e-11, 0)),
        vertex(y=(-2, -6 - 1e-11, 0)),
        vertex(x=(2, 2, 1e-20)),
        vertex(x=(np.nan, 2, 0)),
        vertex(y=(-inf, -6, 0)),
        vertex(columns=(B, B, B)),
        vertex(rows=(U, U, U)),
        vertex(x=(3, 0, 0), y=(0, -8, 0), columns=(B, L, L), rows=(B, U, B)),
        vertex(x=(4, 0, 0), y=(-8, 0, 0), columns=(B, L, L), rows=(U, B, B)),
        replace(vertex(), basis=None),
    ],
)
def test_anything_more_than_rounding_is_refused(point):
    assert confirmed(FURNITURE, point) is None


def test_a_confirmed_vertex_is_what_its_basis_gives():
    count = 0
    for seed in range(600):
        form = random_form(seed, 40)
        step = presolve(form)
        if (outcome := reoptimize(step.form, None)).status is not Status.OPTIMAL:
            continue
        if clean := confirmed(form, step.undo(point_of(outcome))):
            count += 1
            assert_proved(form, Result(Status.OPTIMAL, "", clean.x, clean.y, clean.z, basis=clean.basis))
            solved = reoptimize(form, clean.basis)
            assert solved.iterations == 0
            assert (clean.x, clean.y) == (pytest.approx(solved.x, abs=1e-10), pytest.approx(solved.y, abs=1e-10))
    assert count > 200
