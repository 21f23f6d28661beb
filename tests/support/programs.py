"""Programs from forms, and checks of their answers that share no code with the product."""

import numpy as np
import pytest

from lpmodel.program import Program
from tests.support.conditions import assert_optimal


def program_of(form):
    m, n = form.A.shape
    names = [f"x{j}" for j in range(n)], [f"r{i}" for i in range(m)]
    sides = form.row_lower, form.row_upper, form.lower, form.upper
    return Program(form.c, form.A, *sides, np.zeros(n, bool), *names, offset=form.offset)


def assert_farkas(form, y):
    """The rows, weighted by y, ask for more than any x within its bounds can give."""
    combined = form.A.T @ y
    combined[np.abs(combined) <= 1e-8 * (abs(form.A).T @ np.abs(y))] = 0
    asked = sum(weight * (low if weight > 0 else high) for weight, low, high in _nonzero(y, form, "row_"))
    given = sum(weight * (high if weight > 0 else low) for weight, low, high in _nonzero(combined, form, ""))
    assert asked > given


def assert_ray(form, ray):
    """The cost falls along the ray, and nothing that it moves has a bound on that side."""
    change = form.A @ ray
    change[np.abs(change) <= 1e-8 * (abs(form.A) @ np.abs(ray))] = 0
    moves = [*_nonzero(ray, form, ""), *_nonzero(change, form, "row_")]
    assert all(np.isinf(high if move > 0 else low) for move, low, high in moves)
    assert form.c @ ray < 0


def _nonzero(values, form, prefix):
    at = np.flatnonzero(values)
    return zip(values[at], getattr(form, prefix + "lower")[at], getattr(form, prefix + "upper")[at], strict=True)


def assert_verdict(form, answer, status, objective):
    """The answer has this status and objective, and its own evidence holds."""
    assert answer.status == status
    if status == "optimal":
        assert answer.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
        assert_optimal(form, answer.x, answer.y)
    elif status == "infeasible":
        assert_farkas(form, answer.farkas)
    else:
        assert_ray(form, answer.ray)
