"""What the driver must know of a method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Flag, auto

from ipm.core.form import GeneralForm
from ipm.core.options import Options
from ipm.core.state import State
from ipm.core.step import Chain
from ipm.newton.system import NewtonSystem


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
