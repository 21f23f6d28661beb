"""Continuous variables that are whole in every optimum, so that the objective moves in whole steps."""

from dataclasses import replace

import numpy as np

from ipm.mip.subproblem import Subproblem

MOST_ROUNDS = 5


def with_implied_integers(problem: Subproblem) -> Subproblem:
    """Call such variables integers, if that leaves none with a cost continuous.

    A row gives a variable a whole value if its entry there is 1 or -1, and all else in the row is exactly whole. An
    equation then settles it. So do all its rows and bounds together if it has a cost, which pushes it against one.
    """
    form, integer, A = problem.form, problem.integer.copy(), problem.form.A
    if integer[form.c != 0].all():
        return problem
    (m, n), rows = A.shape, A.indices
    columns = np.repeat(np.arange(n), np.diff(A.indptr))
    has_whole_sides = (form.row_lower == np.floor(form.row_lower)) & (form.row_upper == np.floor(form.row_upper))
    is_whole_row = has_whole_sides & (np.bincount(rows, A.data != np.floor(A.data), m) == 0)
    is_pushed = (form.c != 0) & (form.lower == np.floor(form.lower)) & (form.upper == np.floor(form.upper))
    for _ in range(MOST_ROUNDS):
        settles = (is_whole_row & (np.bincount(rows, ~integer[columns], m) == 1))[rows] & (np.abs(A.data) == 1)
        by_equation = np.bincount(columns, settles & (form.row_lower == form.row_upper)[rows], n) > 0
        found = ~integer & (by_equation | (is_pushed & (np.bincount(columns, ~settles, n) == 0)))
        found[problem.switches[2]] = False
        integer |= found
        if integer[form.c != 0].all():
            return replace(problem, integer=integer)
        if not found.any():
            break
    return problem
