"""The judge, who grants a status only on the problem as the user posed it."""

from collections.abc import Callable, Iterator

import numpy as np

from ipm.arrays import Floats
from ipm.certificates import checked_farkas, checked_ray
from ipm.conditions import measure
from ipm.forms.step import Chain
from ipm.general import Point
from ipm.result import Result, Status

# In an interior certificate, entries that belong at zero are merely small. Each of these cuts is tried in turn.
CUTS = (1e-7, 1e-10, 1e-13, 1e-4, 0.0)


class Judge:
    """Carries what a method offers back along the chain, and checks it at the origin."""

    def __init__(self, chain: Chain, tolerance: float) -> None:
        self.chain, self.tolerance = chain, tolerance

    def point(self, point: Point) -> Result:
        """An optimal result if the point passes, and else one that claims nothing."""
        point, objective, residuals = measure(self.chain.origin, self.chain.undo(point), self.tolerance)
        status = Status.OPTIMAL if max(residuals) <= self.tolerance else Status.NUMERICAL_TROUBLE
        return Result(status, "", point.x, point.y, point.z, objective, residuals)

    def farkas(self, y: Floats) -> Result | None:
        for candidate in _candidates(y, self.chain.undo_farkas):
            if (proof := checked_farkas(self.chain.origin, candidate)) is not None:
                return Result(Status.INFEASIBLE, farkas=proof)
        return None

    def ray(self, ray: Floats) -> Result | None:
        """The result means unbounded only once a feasible point is known too."""
        for candidate in _candidates(ray, self.chain.undo_ray):
            if (proof := checked_ray(self.chain.origin, candidate)) is not None:
                return Result(Status.UNBOUNDED, ray=proof)
        return None


def _candidates(vectors: Floats, undo: Callable[[Floats], Floats]) -> Iterator[Floats]:
    """Trimmed before the way back, and then after it too, where the halves of a free variable may have cancelled."""
    for versions in filter(None, map(_trimmed, np.atleast_2d(vectors))):
        yield from map(undo, versions)
        whole = undo(versions[0])
        yield from (part for part in _trimmed(whole) if np.count_nonzero(part) < np.count_nonzero(whole))


def _trimmed(vector: Floats) -> list[Floats]:
    """The distinct versions of a vector, scaled to a largest entry of 1, with its small entries set to zero."""
    largest = np.abs(vector).max(initial=0.0)
    if not 0 < largest < np.inf:
        return []
    vector = vector / largest
    versions = (np.where(np.abs(vector) > cut, vector, 0.0) for cut in CUTS)
    return list({np.count_nonzero(version): version for version in versions}.values())
