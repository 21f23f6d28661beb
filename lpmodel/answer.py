"""The outcome of solving a `Program`, as arrays. `Solution` reads it by name."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ipm.arrays import Floats
from ipm.general import Basis
from ipm.result import Residuals, Status

if TYPE_CHECKING:
    from lpmodel.convex_program import ConvexDuals

__all__ = ["Answer", "ExactAnswer", "Residuals"]


@dataclass(frozen=True, eq=False)
class ExactAnswer:
    """The parts of an `Answer` as fractions, in arrays of objects.

    `activities` are the rows' values without the helper columns. A side that a row lacks is a float infinity.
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


@dataclass(frozen=True, eq=False)
class Answer:
    """Values are in the user's sense: y is d(objective)/d(right side) and z = c - A'y, for min and max alike.

    A stopped run holds its last point, if it had one. An infeasible program has `farkas` instead: row multipliers
    (positive on a lower side, negative on an upper side) whose combination no x within its bounds satisfies; they are
    all zero where two bounds cross. An unbounded one has `ray`, a feasible direction that improves the objective.

    Only a search for whole numbers has `nodes`. It has no y, z or basis, and `farkas` only if its relaxation is
    infeasible too. Its x is the best plan, feasible even if it was stopped, and no plan is better than `bound`.
    """

    status: Status
    message: str = ""
    objective: float | None = None
    x: Floats | None = None
    y: Floats | None = None
    z: Floats | None = None
    basis: Basis | None = None
    residuals: Residuals | None = None
    farkas: Floats | None = None
    ray: Floats | None = None
    iterations: int = 0
    seconds: float = 0.0
    bound: float | None = None
    gap: float | None = None
    nodes: int | None = None
    exact: ExactAnswer | None = None
    misses: dict[int, float] | None = None  # by row, where an optimal plan misses by more than rounding
    trace: Any = None  # an ipm.Trace, if one was asked for
    convex: "ConvexDuals | None" = None  # the further duals of a convex program, which has no basis

    @property
    def is_proved(self) -> bool:
        """Whether the status holds in rational arithmetic. An exact integer plan is proved feasible, but not best."""
        return self.exact is not None and (self.nodes is None or self.status is not Status.OPTIMAL)
