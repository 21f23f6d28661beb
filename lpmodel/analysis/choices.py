"""A program with conditions, made fit for an explanation."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array

from ipm.core.instance import Indicators
from lpmodel.analysis.auxiliary import by_columns
from lpmodel.program import Program


def as_stated(program: Program) -> Program:
    """The same choices, with no helper row that rests on a user's bound, which a conflict may have to do without."""
    if program.choices is None:
        return program
    integer, eased = program.integer.copy(), program.choices.eased
    integer[program.choices.binaries] = True
    if eased is None or not len(eased.rows):
        return replace(program, integer=integer)
    big = csc_array((np.where(eased.values, eased.big, -eased.big), (eased.rows, eased.columns)), program.A.shape)
    row_upper = program.row_upper.copy()
    row_upper[eased.rows] = eased.sides
    parts = zip(eased[:3], *([] if program.indicators is None else [program.indicators]), strict=True)
    indicators = Indicators(*map(np.concatenate, parts))
    return replace(program, A=by_columns(program.A - big), row_upper=row_upper, integer=integer, indicators=indicators)
