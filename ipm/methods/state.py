"""What passes between a method and the driver.

A method is a generator. It yields its start, then a `State` after each iteration, and returns when it can get no
further. It decides no status: the driver has the judge check whatever a state offers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Flag, auto

from ipm.arrays import Floats, Number
from ipm.forms.step import Chain
from ipm.general import GeneralForm, Point
from ipm.newton.system import NewtonSystem
from ipm.options import Options
from ipm.result import Residuals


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
    # The rest serves the trace. Where a method has no potential or distance of its own, they come from the pairs.
    pairs: tuple[Floats, Floats] | None = None  # the slacks of the bounds, and their duals
    potential: float | None = None
    distance: float | None = None
    bound: Number | None = None  # on the optimal value


class Feasible(Flag):
    """Which parts of a given start must be strictly feasible."""

    NEITHER = 0
    PRIMAL = auto()
    DUAL = auto()
    BOTH = PRIMAL | DUAL


@dataclass(frozen=True)
class Method:
    """A row of the table of methods."""

    summary: str
    bound: str  # on the iterations that reduce the gap by a factor of e^L, with n variables
    lower: Callable[[Chain, bool], Chain]  # continues a chain to the method's form, and scales it or not
    iterate: Callable[[GeneralForm, NewtonSystem, Options], Iterator[State]]
    most_iterations: int
    options: tuple[str, ...] = ()  # those it takes, of the options that not every method can use
    feasible: Feasible = Feasible.NEITHER
    fallback: str | None = None  # takes over, and says so, when this method ends without a verdict
