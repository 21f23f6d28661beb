"""The optimality conditions, written from the textbook with no code of the product."""

import numpy as np


def errors(form, x, y):
    """Relative (primal, dual, gap) errors of (x, y) for min c'x, row_lower <= Ax <= row_upper, lower <= x <= upper."""
    low, high = np.r_[form.lower, form.row_lower], np.r_[form.upper, form.row_upper]
    value, price = np.r_[x, form.A @ x], np.r_[form.c - form.A.T @ y, y]
    sides = np.r_[form.row_lower, form.row_upper, form.lower, form.upper]
    size = 1 + np.abs(sides[np.isfinite(sides)]).max(initial=0)
    primal = np.maximum(low - value, value - high).max(initial=0) / size
    pressed = np.where(price > 0, low, high)
    held = np.isfinite(pressed)
    dual = np.abs(price[~held]).max(initial=0) / (1 + np.abs(form.c).max(initial=0))
    objective = form.c @ x
    gap = abs(objective - price[held] @ pressed[held]) / (1 + abs(objective + form.offset))
    return primal, dual, gap


def assert_optimal(form, x, y, tolerance=1e-7):
    primal, dual, gap = errors(form, np.asarray(x), np.asarray(y))
    assert max(primal, dual, gap) <= tolerance, f"primal {primal:.1e}, dual {dual:.1e}, gap {gap:.1e}"
