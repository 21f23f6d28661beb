"""What passes between a method and the driver.

A method is a generator. It yields its start, then a `State` after each iteration, and returns when it can get no
further. It decides no status: the driver has the judge check whatever a state offers.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from ipm.arrays import Floats
from ipm.forms.step import Chain
from ipm.general import GeneralForm, Point
from ipm.newton.system import NewtonSystem
from ipm.options import Options
from ipm.result import Residuals


@dataclass(slots=True)
class State:
    """An iterate on the method's own form. Its arrays may be overwritten by the next iteration."""

    point: Point
    objective: float
    residuals: Residuals  # by the method's own measure; the judge is asked once all three are within the tolerance
    mu: float
    primal_step: float = 0.0
    dual_step: float = 0.0
    farkas: Floats | None = None  # multipliers that look like a proof of infeasibility
    ray: Floats | None = None  # a direction that looks unbounded


States = Generator[State, None, None]


@dataclass(frozen=True)
class Method:
    """A row of the table of methods."""

    summary: str
    lower: Callable[[Chain], Chain]  # continues a chain to the form that the method works on
    iterate: Callable[[GeneralForm, NewtonSystem, Options], States]
    most_iterations: int
    fallback: str | None = None  # takes over, and says so, when this method ends without a verdict
