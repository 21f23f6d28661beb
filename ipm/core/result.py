"""What a run of the engine reports."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import Basis, Point

if TYPE_CHECKING:
    from ipm.core.convex_parts import ConvexDuals
    from ipm.core.trace import Trace


class Status(StrEnum):
    """How a solve ended. The first three are claimed only with a point or a certificate that passed its check."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_TROUBLE = "numerical_trouble"


class Residuals(NamedTuple):
    """Relative errors in the optimality conditions."""

    primal: float
    dual: float
    gap: float


@dataclass(frozen=True)
class Progress:
    """What a callback is told after each iteration. The objective is the user's; the residuals are the engine's."""

    iteration: int
    objective: float
    residuals: Residuals
    mu: float
    seconds: float


@dataclass(frozen=True, eq=False)
class ExactResult:
    """The parts of a `Result` as fractions, in arrays of objects.

    `activities` are the rows' values. A side that a row lacks is a float infinity.
    """

    objective: Fraction | None = None
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    z: np.ndarray | None = None
    activities: np.ndarray | None = None
    row_lower: np.ndarray | None = None
    row_upper: np.ndarray | None = None
    farkas: np.ndarray | None = None
    ray: np.ndarray | None = None
    is_best: bool = True  # false for an integer plan that is only proved feasible


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of a solve.

    `x`, the duals `y` and the reduced costs `z = c - A'y` are optimal only if `status` says so; a stopped run leaves
    its last point there. y is d(objective)/d(right side), in a maximization too. An infeasible problem has `farkas`
    instead: row multipliers, positive on a lower side and negative on an upper side, whose combination no x within its
    bounds satisfies; they are all zero where two bounds cross. An unbounded one has `ray`, a direction that stays
    feasible and improves the objective. `trace` holds the iterates, if they were recorded.

    The fields after `trace` are private.
    """

    status: Status
    message: str = ""
    x: Floats | None = None
    y: Floats | None = None
    z: Floats | None = None
    objective: float | None = None
    residuals: Residuals | None = None
    farkas: Floats | None = None
    ray: Floats | None = None
    iterations: int = 0
    trace: "Trace | None" = field(default=None, repr=False)
    basis: Basis | None = field(default=None, repr=False)
    seconds: float = field(default=0.0, repr=False)
    # A search for whole numbers has no y, z or basis, and `farkas` only if its relaxation is infeasible too. Its x is
    # the incumbent, feasible even if the search was stopped, and no plan is better than `bound`.
    is_integer: bool = field(default=False, repr=False)
    bound: float | None = field(default=None, repr=False)
    gap: float | None = field(default=None, repr=False)
    nodes: int = field(default=0, repr=False)
    exact: ExactResult | None = field(default=None, repr=False)
    misses: dict[int, float] | None = field(default=None, repr=False)  # by row, where they are more than rounding
    convex: "ConvexDuals | None" = field(default=None, repr=False)


_set_fields = vars(Result)["__dict__"].__set__


def amended(result: Result, **fields: object) -> Result:
    """What `dataclasses.replace` gives, in a fraction of its time, which shows in the solve of a small model."""
    twin, values = object.__new__(Result), result.__dict__ | fields
    assert len(values) == len(result.__dict__)
    _set_fields(twin, values)
    return twin


UNDECIDED = Result(Status.NUMERICAL_TROUBLE)


def point_of(result: Result) -> Point:
    assert result.x is not None and result.y is not None and result.z is not None
    return Point(result.x, result.y, result.z, result.basis)


def kkt_error(result: Result) -> float:
    """The largest residual; infinite if there is no checked point."""
    return math.inf if result.residuals is None else max(result.residuals)


def is_settled(result: Result, usable: float = -math.inf) -> bool:
    """Whether no other method need try. A point whose error is `usable` will do, even without a status."""
    return result.status is not Status.NUMERICAL_TROUBLE or kkt_error(result) <= usable


def is_proved(result: Result) -> bool:
    """Whether the status holds in rational arithmetic."""
    return result.exact is not None and result.exact.is_best
