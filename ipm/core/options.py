"""The options of a run, and their checks."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from functools import cache
from numbers import Real
from typing import Any, Self, cast

import numpy as np

from ipm.core.errors import InvalidTypeError, InvalidValueError
from ipm.core.form import Basis
from ipm.core.machine import usable_cores, visible_cores
from ipm.core.result import Progress

FOR_EVERY_METHOD = frozenset({"tolerance", "time_limit", "max_iterations", "threads", "verbose", "callback", "relax"})


@dataclass(frozen=True)
class Options:
    """The table of methods says which of those from `x0` on a method can use.

    None leaves the choice to the engine, or sets no limit.
    """

    method: str = "mehrotra"
    tolerance: float = 1e-8
    time_limit: float | None = None
    max_iterations: int | None = None
    threads: int | None = None
    verbose: bool = False
    callback: Callable[[Progress], object] | None = None
    trace: bool = False
    system: str = "auto"
    linear_solver: str = "auto"
    x0: Any = None
    y0: Any = None
    z0: Any = None
    step_fraction: float | None = None
    step_rule: str | None = None
    initialization: str | None = None
    monotone: bool = False
    bidirectional: bool = False
    given: frozenset[str] = field(default=frozenset(), init=False)  # the names that the user passed

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        """The options that a user passed, or an error that names the faulty one."""
        options = object.__new__(cls)  # the class holds the defaults, and setting each field shows in a small solve
        if not given:
            return options
        types, plain = _types_of(cast(type, cls))
        values = options.__dict__
        for name, value in given.items():
            values[name] = value if (name, type(value)) in plain else _typed(name, value, types)
        values["given"] = frozenset(given)
        options._check_ranges()
        return options

    def _check_ranges(self) -> None:
        require(0 < self.tolerance < 1, "tolerance", self.tolerance, "between 0 and 1, such as 1e-8")
        require(self.time_limit is None or self.time_limit >= 0, "time_limit", self.time_limit, "0 seconds or more")
        require((self.max_iterations or 0) >= 0, "max_iterations", self.max_iterations, "0 or more")
        require(self.threads is None or self.threads >= 1, "threads", self.threads, "1 or more")
        fraction = self.step_fraction
        require(fraction is None or 0 < fraction < 1, "step_fraction", fraction, "between 0 and 1, such as 0.9")

    @property
    def has_start(self) -> bool:
        return self.x0 is not None or self.y0 is not None or self.z0 is not None

    @property
    def concerns_method(self) -> bool:
        """Whether the user passed anything that only some methods understand."""
        return not self.given <= FOR_EVERY_METHOD

    @property
    def is_watched(self) -> bool:
        """Whether the user chose how the iterations go, and so expects some."""
        return not self.given.isdisjoint(("method", "system", "linear_solver", "step_fraction"))

    @property
    def thread_count(self) -> int:
        if self.threads == 1:
            return 1
        return min(self.threads, 4 * visible_cores()) if self.threads else usable_cores()

    def deadline(self, started: float) -> float:
        return math.inf if self.time_limit is None else started + self.time_limit


@dataclass(frozen=True)
class SolveOptions(Options):
    """Those of an interior point method, and those about what happens before and after it."""

    presolve: bool = True
    crossover: bool = True
    exact: bool = False
    relax: bool = False
    start: Basis | np.ndarray | None = None  # an earlier vertex, or a plan for an integer program
    gap: float = 1e-6

    def _check_ranges(self) -> None:
        super()._check_ranges()
        require(0 <= self.gap < math.inf, "gap", self.gap, "a share of the objective, 0 or more, such as 0.01")


def require(holds: bool, name: str, value: object, expected: str) -> None:
    if not holds:
        raise InvalidValueError(f"{name}={value!r} cannot be used: it must be {expected}.")


def require_one_of(name: str, value: str, choices: Any) -> None:
    if not (isinstance(value, str) and value in choices):
        require(False, name, value, "one of " + ", ".join(map(repr, choices)))


@cache
def _types_of(kind: type) -> tuple[dict[str, object], set[tuple[str, object]]]:
    """The type of each option, and the pairs of an option and a class whose values need no further look."""
    types: dict[str, object] = {field.name: field.type for field in fields(kind) if field.init}
    return types, {(name, plain) for name, union in types.items() for plain in getattr(union, "__args__", (union,))}


def _typed(name: str, value: Any, types: Mapping[str, Any]) -> Any:
    """The value as a plain Python object of the option's type."""
    if name not in types:
        close = get_close_matches(name, types, 1)
        remedy = f"Did you mean {close[0]!r}?" if close else f"The options are {', '.join(types)}."
        raise InvalidTypeError(f"There is no option {name!r}. {remedy}")
    expected = types[name]
    if isinstance(value, np.generic):
        value = value.item()
    elif not isinstance(value, int) and isinstance(value, Real):
        value = float(value)
    if expected is Any or type(value) in getattr(expected, "__args__", (expected,)):
        return value  # the usual case, which need not wait for typeguard's import

    from typeguard import TypeCheckError, check_type

    try:
        if isinstance(value, bool):
            raise TypeCheckError("is a truth value")
        return check_type(value, expected)
    except TypeCheckError as error:
        kind = "a function of one argument" if name == "callback" else getattr(expected, "__name__", expected)
        raise InvalidTypeError(f"{name}={value!r} cannot be used: it must be {kind}.") from error
