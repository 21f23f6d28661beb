"""When a run may leave the rest to crossover, and what it has learnt that helps there.

Crossover needs to tell the variables at their bounds from the others. A point shows that if its residuals and products
s w are small after a leap, or if the products are spent. The gap may still be wide, where a tiny residual meets a huge
variable; a few pivots close it sooner than any number of steps.
"""

from ipm.core.form import Point
from ipm.core.result import UNDECIDED, Residuals, Result, amended
from ipm.core.state import State
from ipm.core.step import Chain

# A leap divides the errors by this much. Products are spent at this share of the errors that are small enough.
LEAP, SPENT = 30.0, 1e-4
# An earlier point serves if its products were this many times as large, yet below this share of the objective.
FALL, NEAR = 10.0, 1e-2
# With fewer rows, a few wrong guesses cost crossover less than reading a second point.
FEWEST_ROWS = 500


class Handover:
    """Watches one run, at the end of `chain`. With `enough` at zero, it never ends the run."""

    def __init__(self, enough: float) -> None:
        self.enough, self.is_early = enough, False
        self.landmarks: list[tuple[float, Point]] = []  # the last two, each with its products

    def begin(self, chain: Chain, run: int) -> None:
        self.chain, self.run, self.error, self.products, self.landmarks = chain, run, 0.0, NEAR, []

    def offer(self, state: State) -> Result | None:
        """The point, unjudged and without a status, if crossover can take it from here."""
        point, self.products = state.point, state.complementarity
        errors = state.residuals.primal, state.residuals.dual, self.products
        before, self.error = self.error, max(errors)
        if self.error < self.enough and (LEAP * self.error < before or self.products < SPENT * self.enough):
            point, self.is_early = self.chain.undo(point), True
            return amended(UNDECIDED, x=point.x, y=point.y, z=point.z, residuals=Residuals(*errors))
        if len(point.y) >= FEWEST_ROWS and self.products < (self.landmarks[-1][0] / FALL if self.landmarks else NEAR):
            self.landmarks[:] = *self.landmarks[-1:], (self.products, point.copy())
        return None

    def earlier(self, run: int) -> Point | None:
        """A point from well before the last of this run, at the chain's origin."""
        points = [point for products, point in self.landmarks if run == self.run and products > FALL * self.products]
        self.landmarks = []
        return self.chain.undo(points[-1]) if points else None
