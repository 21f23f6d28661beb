"""The judge, who grants a status only on the problem as the user posed it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from scipy.sparse import sparray

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm, Point
from ipm.core.result import UNDECIDED, Result, Status, amended
from ipm.core.step import Chain
from ipm.verify.certificates import DUST, checked_farkas, checked_ray
from ipm.verify.kkt import measure
from ipm.verify.polishing import NEARLY_ZERO, polishings

# In an interior certificate, entries that belong at zero are merely small. Each of these cuts is tried in turn.
CUTS = (1e-7, 1e-10, 1e-13, 1e-4, 0.0)

Check = Callable[[GeneralForm, Floats, float], Floats | None]


class Judge:
    """Carries what a method offers back along the chain, and checks it at the origin."""

    def __init__(self, chain: Chain, tolerance: float, deadline: float = math.inf) -> None:
        self.chain, self.tolerance, self.deadline = chain, tolerance, deadline
        self.near_proofs = 0

    def point(self, point: Point) -> Result:
        """An optimal result if the point passes, and else one that claims nothing."""
        point, objective, residuals = measure(self.chain.origin, self.chain.undo(point), self.tolerance)
        status = Status.OPTIMAL if max(residuals) <= self.tolerance else Status.NUMERICAL_TROUBLE
        return amended(
            UNDECIDED, status=status, x=point.x, y=point.y, z=point.z, objective=objective, residuals=residuals
        )

    def farkas(self, y: Floats) -> Result | None:
        form = self.chain.origin
        candidates = _candidates(y, self.chain.undo_farkas)
        proof = self._proof(candidates, checked_farkas, form.A.T, (np.isinf(form.lower), np.isinf(form.upper)))
        return None if proof is None else Result(Status.INFEASIBLE, farkas=proof)

    def ray(self, ray: Floats) -> Result | None:
        """The result means unbounded only once a feasible point is known too."""
        form = self.chain.origin
        candidates = _candidates(ray, self.chain.undo_ray)
        proof = self._proof(candidates, checked_ray, form.A, (np.isfinite(form.row_lower), np.isfinite(form.row_upper)))
        return None if proof is None else Result(Status.UNBOUNDED, ray=proof)

    def _proof(
        self, candidates: Iterator[Floats], checked: Check, matrix: sparray, forbidden: tuple[Flags, Flags]
    ) -> Floats | None:
        """The first candidate that passes, as it is or polished."""
        form = self.chain.origin
        for candidate in candidates:
            if (nearly := checked(form, candidate, NEARLY_ZERO)) is None:
                continue
            if (proof := checked(form, nearly, DUST)) is not None:
                return proof
            self.near_proofs += 1
            if self.near_proofs.bit_count() > 1:  # polishing costs a factorization, so each failure doubles the wait
                continue
            with suppress(TimeoutError):
                for weights in polishings(matrix, nearly, forbidden, self.deadline):
                    if (proof := checked(form, weights, DUST)) is not None:
                        return proof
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
