"""What a rewrite offers, and a chain of them."""

from typing import Protocol

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point
from ipm.core.records import record


class Step(Protocol):
    """A rewritten form, and the way from its answers back to those of the form that it came from."""

    @property
    def form(self) -> GeneralForm: ...

    def undo(self, point: Point) -> Point: ...

    def undo_ray(self, ray: Floats, /) -> Floats: ...

    def undo_farkas(self, y: Floats, /) -> Floats: ...


@record
class Chain:
    """The steps that lead from `origin` to `form`. A chain is itself a step."""

    origin: GeneralForm
    steps: tuple[Step, ...] = ()

    @property
    def form(self) -> GeneralForm:
        return self.steps[-1].form if self.steps else self.origin

    def then(self, step: Step) -> "Chain":
        return Chain(self.origin, (*self.steps, step))

    def undo(self, point: Point) -> Point:
        for step in reversed(self.steps):
            point = step.undo(point)
        return point

    def undo_ray(self, ray: Floats) -> Floats:
        for step in reversed(self.steps):
            ray = step.undo_ray(ray)
        return ray

    def undo_farkas(self, y: Floats) -> Floats:
        for step in reversed(self.steps):
            y = step.undo_farkas(y)
        return y
