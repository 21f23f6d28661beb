"""The programs that an explanation solves on the side, all within one allowance of time."""

import math
import time
from collections.abc import Callable
from numbers import Real
from typing import TypeVar

import numpy as np
from scipy.sparse import csc_array, sparray

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm, compressed
from ipm.core.instance import Indicators, Instance
from ipm.core.options import SolveOptions
from ipm.core.result import Result, Status
from ipm.engine import solve
from lpmodel.errors import InvalidTypeError, InvalidValueError

T = TypeVar("T")


def form_with(c: Floats, matrix: sparray, sides: tuple[Floats, Floats], bounds: tuple[Floats, Floats]) -> GeneralForm:
    """A form over any sparse matrix."""
    return GeneralForm(c, by_columns(matrix), *sides, *bounds)


def by_columns(matrix: sparray) -> csc_array:
    A = csc_array(matrix, dtype=float, copy=True)
    A.eliminate_zeros()
    A.sort_indices()
    return compressed(A.data, A.indices, A.indptr, A.shape)


def solve_by(
    deadline: float, form: GeneralForm, integer: Flags | None = None, indicators: Indicators | None = None
) -> Result:
    integer = np.zeros(len(form.c), bool) if integer is None else integer
    limits = form.row_lower, form.row_upper, form.lower, form.upper
    return solve_instance_by(deadline, Instance(form.c, form.A, *limits, integer, indicators=indicators))


def solve_instance_by(deadline: float, instance: Instance) -> Result:
    """Solve until `time.monotonic()` reaches the deadline. Ctrl-C ends the whole explanation."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return Result(Status.TIME_LIMIT)
    result = solve(instance, SolveOptions(time_limit=seconds))
    if result.status == Status.INTERRUPTED:
        raise KeyboardInterrupt
    return result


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
