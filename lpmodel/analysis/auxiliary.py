"""The programs that an explanation solves on the side, all within one allowance of time."""

import time

import numpy as np
from scipy.sparse import csc_array, sparray

from ipm.arrays import Flags, Floats
from ipm.general import GeneralForm, compressed
from ipm.result import Status
from lpmodel.answer import Answer
from lpmodel.program import Program
from lpmodel.solver import solve


def form_with(c: Floats, matrix: sparray, sides: tuple[Floats, Floats], bounds: tuple[Floats, Floats]) -> GeneralForm:
    """A form over any sparse matrix."""
    A = csc_array(matrix, dtype=float, copy=True)
    A.eliminate_zeros()
    A.sort_indices()
    return GeneralForm(c, compressed(A.data, A.indices, A.indptr, A.shape), *sides, *bounds)


def solve_by(deadline: float, form: GeneralForm, integer: Flags | None = None) -> Answer:
    m, n = form.A.shape
    integer = np.zeros(n, bool) if integer is None else integer
    program = Program(
        form.c, form.A, form.row_lower, form.row_upper, form.lower, form.upper, integer, [""] * n, [""] * m
    )
    return solve_program_by(deadline, program)


def solve_program_by(deadline: float, program: Program) -> Answer:
    """Solve until `time.monotonic()` reaches the deadline. Ctrl-C ends the whole explanation."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return Answer(Status.TIME_LIMIT)
    answer = solve(program, time_limit=seconds)
    if answer.status == Status.INTERRUPTED:
        raise KeyboardInterrupt
    return answer


def share_of(deadline: float, share: float) -> float:
    """The earlier deadline that takes this share of the time that is left."""
    now = time.monotonic()
    return now + share * (deadline - now)
