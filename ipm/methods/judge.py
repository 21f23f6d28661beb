"""The judge, who grants a status only on the problem as the user posed it."""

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
        for candidate in _trimmed(y):
            if (proof := checked_farkas(self.chain.origin, self.chain.undo_farkas(candidate))) is not None:
                return Result(Status.INFEASIBLE, farkas=proof)
        return None

    def ray(self, ray: Floats) -> Result | None:
        """The result means unbounded only once a feasible point is known too."""
        for candidate in _trimmed(ray):
            if (proof := checked_ray(self.chain.origin, self.chain.undo_ray(candidate))) is not None:
                return Result(Status.UNBOUNDED, ray=proof)
        return None


def _trimmed(vector: Floats) -> list[Floats]:
    """The distinct versions of a vector, scaled to a largest entry of 1, with its small entries set to zero."""
    largest = np.abs(vector).max(initial=0.0)
    if not 0 < largest < np.inf:
        return []
    vector = vector / largest
    versions = (np.where(np.abs(vector) > cut, vector, 0.0) for cut in CUTS)
    return list({np.count_nonzero(version): version for version in versions}.values())
