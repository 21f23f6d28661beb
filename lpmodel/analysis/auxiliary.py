"""The programs that an explanation solves on the side, all within one allowance of time."""

import math
import time
from collections.abc import Callable
from numbers import Real
from typing import TypeVar

import numpy as np
from scipy.sparse import csc_array, sparray

from ipm.arrays import Flags, Floats
from ipm.general import GeneralForm, compressed
from ipm.result import Status
from lpmodel.answer import Answer
from lpmodel.errors import InvalidTypeError, InvalidValueError
from lpmodel.program import Program
from lpmodel.solver import solve

T = TypeVar("T")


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


def within(time_limit: object, analyse: Callable[[float], T], interrupted: Callable[[T], T]) -> T:
    """What `analyse` finds by the deadline. After Ctrl-C, what it can say with no time at all, marked as such."""
    try:
        return analyse(_deadline_after(time_limit))
    except KeyboardInterrupt:
        return interrupted(analyse(time.monotonic()))


def _deadline_after(time_limit: object) -> float:
    """The value of `time.monotonic()` at which a user's time limit ends."""
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real):
        raise InvalidTypeError(f"time_limit is a number of seconds or None, not {time_limit!r:.80}.")
    if not float(time_limit) > 0:
        raise InvalidValueError(f"time_limit must be a positive number of seconds, not {time_limit}.")
    return time.monotonic() + float(time_limit)


def share_of(deadline: float, share: float) -> float:
    """The earlier deadline that takes this share of the time that is left."""
    now = time.monotonic()
    return now + share * (deadline - now)
