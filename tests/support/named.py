"""Forms as programs, for the code that needs names."""

import numpy as np

from lpmodel.program import Program


def program_of(form, integer=False, maximize=False):
    """Variables x0, x1, ... and rows r0, r1, ..."""
    m, n = form.A.shape
    limits = form.row_lower, form.row_upper, form.lower, form.upper
    names = [f"x{j}" for j in range(n)], [f"r{i}" for i in range(m)]
    return Program(form.c, form.A, *limits, np.full(n, integer, bool), *names, offset=form.offset, maximize=maximize)
