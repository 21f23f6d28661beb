"""min c'x subject to Ax = b and x >= 0, as a method sees it.

A method is a generator of `Position`s: its start, and one for each iteration. Methods write their constants as
`lp.number(0.1)` and take no roots of what they compute, so the same code runs in rational arithmetic.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ipm.core.arrays import Floats, Number
from ipm.core.form import GeneralForm
from ipm.newton.system import NewtonSystem

# Solves are refined until they miss the rows by this share of the right side.
ACCURACY = 1e-13
# The largest variables have the smallest entries of H, and can drown the rest. If a solve misses by this many times
# its aim, those entries are lifted, so often and by this factor each time, for as long as that gains this much.
HARMLESS, MOST_LIFTS, LIFT, GAIN = 1e3, 3, 1e2, 3.0
# A lift slows the variables that it holds, so each iteration takes back this factor; after a vain one, so many rest.
LIFT_DECAY, REST = 10.0, 2


@dataclass(slots=True)
class Position:
    """An iterate, or a direction. A primal method only estimates y and z, and a dual method x."""

    x: Any
    y: Any
    z: Any
    primal_step: Number = 0.0
    dual_step: Number = 0.0
    mu: Number | None = None  # the method's own parameter, where that is not the mean of x z
    potential: float | None = None
    distance: float | None = None
    bound: Number | None = None
    ray: Floats | None = None
    farkas: Floats | None = None
    note: str = ""

    @property
    def mean_product(self) -> Number:
        return self.x @ self.z / len(self.x)

    def moved(self, direction: "Position", step: Number) -> "Position":
        d = direction
        return Position(self.x + step * d.x, self.y + step * d.y, self.z + step * d.z, step, step)


Steps = Callable[..., Iterator[Position]]


class StandardProblem:
    """The data, and the Newton system on its matrix."""

    number: Callable[[Any], Number] = float

    def __init__(self, A: Any, b: Floats, c: Floats, system: Any, offset: Number = 0.0) -> None:
        self.A, self.At, self.b, self.c, self.system, self.offset = A, A.T, b, c, system, offset
        self.m, self.n = A.shape
        self.accuracy = ACCURACY * (largest(b) or 1.0)
        self.lift, self.rest = 1.0, 0

    @classmethod
    def of(cls, form: GeneralForm, system: NewtonSystem) -> "StandardProblem":
        return cls(form.A, form.b, form.c, system, form.offset)

    def residual(self, x: Floats) -> Floats:
        return self.b - self.A @ x

    def reduced_costs(self, y: Floats) -> Floats:
        return self.c - self.At @ y

    def factor(self, h: Floats, may_lift: bool = True) -> None:
        """Factor with H = diag(h). A dual method forbids the lift, which would cost it its feasibility."""
        self.h, self.rest = h, self.rest - 1 if may_lift else REST
        self._factor_lifted(max(self.lift / LIFT_DECAY, 1.0))

    def _factor_lifted(self, lift: float) -> None:
        self.lift = lift
        self.system.factor(np.maximum(self.h, lift * self.h.min()))

    def solve(self, f: Floats | None = None, g: Floats | None = None) -> tuple[Floats, Floats]:
        """dx and dy with -H dx + A'dy = f and A dx = g. A side that is left out is zero."""
        f, g = np.zeros(self.n) if f is None else f, np.zeros(self.m) if g is None else g
        excess, dx, dy = self._attempt(f, g)
        if excess <= 1 or self.rest > 0:
            return dx, dy
        best = self.lift
        for _ in range(MOST_LIFTS):
            self._factor_lifted(self.lift * LIFT)
            if (attempt := self._attempt(f, g))[0] < excess / GAIN:
                best, (excess, dx, dy) = self.lift, attempt
            if excess <= 1:
                return dx, dy
        self.rest = REST  # the cause lies elsewhere, as in rows that contradict each other
        self._factor_lifted(best)
        return dx, dy

    def _attempt(self, f: Floats, g: Floats) -> tuple[float, Floats, Floats]:
        """The error of a solve, in units of what is harmless, and its dx and dy."""
        dx, dy = np.empty(self.n), np.empty(self.m)
        self.system.solve(f, g, dx, dy, self.accuracy)
        error = largest(missed := g - self.A @ dx)
        if error > HARMLESS * self.accuracy:  # a large correction brings rounding of its own
            more_x, more_y = np.empty(self.n), np.empty(self.m)
            self.system.solve(np.zeros(self.n), missed, more_x, more_y, self.accuracy)
            if (less := largest(missed - self.A @ more_x)) < error:
                error, dx, dy = less, dx + more_x, dy + more_y
        return (error / (HARMLESS * self.accuracy + ACCURACY * largest(dx)) if error > self.accuracy else 0.0), dx, dy


def largest(vector: Floats) -> float:
    return float(np.abs(vector).max(initial=0))


def norm(vector: Floats) -> float:
    vector = np.asarray(vector, float)
    return float(np.sqrt(vector @ vector))
