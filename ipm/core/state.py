"""What passes between a method and the driver.

A method is a generator. It yields its start, then a `State` after each iteration, and returns when it can get no
further. It decides no status: the driver has the judge check whatever a state offers.
"""

import math
from dataclasses import dataclass

from ipm.core.arrays import Floats, Number
from ipm.core.form import Point
from ipm.core.result import Residuals


@dataclass(slots=True)
class State:
    """An iterate on the method's own form. Its arrays may be overwritten by the next iteration."""

    point: Point
    objective: Number
    residuals: Residuals  # by the method's own measure; the judge is asked once all three are within the tolerance
    mu: Number
    primal_step: Number = 0.0
    dual_step: Number = 0.0
    farkas: Floats | None = None  # multipliers that look like a proof of infeasibility; or several, as rows
    ray: Floats | None = None  # a direction that looks unbounded; likewise
    note: str = ""  # a change of course that the user should hear of
    # The next four serve the trace. Where a method has no potential or distance of its own, they come from the pairs.
    pairs: tuple[Floats, Floats] | None = None  # the slacks of the bounds, and their duals
    potential: float | None = None
    distance: float | None = None
    bound: Number | None = None  # on the optimal value
    complementarity: float = math.inf  # s'w as a share of the objective: the gap, were there no residuals
