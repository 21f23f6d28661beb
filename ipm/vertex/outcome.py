"""What the simplex method and crossover report."""

from dataclasses import dataclass

from ipm.arrays import Floats
from ipm.general import Point
from ipm.result import Status


@dataclass(frozen=True, eq=False)
class Outcome:
    """`point` has a basis. It is optimal, or feasible if the status is unbounded, or else where the run stopped.

    An infeasible form has no point but `farkas`: multipliers y of the rows, signed as in `Point`, such that the
    greatest y'Ax within the column bounds is less than the least y's within the row bounds. They are all zero if the
    two bounds of one row or column cross. An unbounded form has a `ray` of the columns. Both have largest entry 1.
    """

    status: Status
    point: Point | None = None
    farkas: Floats | None = None
    ray: Floats | None = None
    pivots: int = 0
