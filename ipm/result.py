"""What a run of the engine reports."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from ipm.arrays import Floats
from ipm.general import Basis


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
class Result:
    """The outcome of `ipm.solve`.

    `x`, the duals `y` and the reduced costs `z = c - A'y` are optimal only if `status` says so; a stopped run leaves
    its last point there. An infeasible problem has `farkas` instead: b'farkas exceeds the largest (A'farkas)'x within
    the bounds. An unbounded one has `ray`, a direction that stays feasible and lowers the cost. `trace` holds the
    iterates, if they were recorded.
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
    trace: Any = field(default=None, repr=False)
    basis: Basis | None = field(default=None, repr=False)  # private, and set only after crossover
