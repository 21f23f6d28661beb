"""What a run that earns no status leaves for the next: its analysed system, and an iterate to go on from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from ipm.core.arrays import Floats
from ipm.core.state import State
from ipm.core.step import Chain
from ipm.newton.system import NewtonSystem

# An iterate is kept if its gap lies between these, and has fallen by this factor since the last that was kept. A wider
# gap is no progress, and a narrower one leaves another method too little room to mend what went wrong.
WIDEST_GAP, NARROWEST_GAP, FALL = 0.1, 1e-5, 10.0


@dataclass
class Remains:
    chain: Chain  # before it was lowered
    A: csc_array
    system: NewtonSystem
    iterate: tuple[Floats, Floats, Floats, Floats] | None = None  # x, s, y and w

    def has_matrix(self, A: csc_array) -> bool:
        parts = ("indptr", "indices", "data")
        return A.shape == self.A.shape and all(np.array_equal(getattr(A, p), getattr(self.A, p)) for p in parts)

    def watched(self, states: Iterator[State]) -> Iterator[State]:
        """The same states. Only one whose residuals keep ahead of its gap is a good start."""
        widest = WIDEST_GAP
        for state in states:
            primal, dual, gap = state.residuals
            if NARROWEST_GAP < gap < widest and max(primal, dual) < gap and state.pairs is not None:
                (s, w), widest = state.pairs, gap / FALL
                self.iterate = state.point.x.copy(), s.copy(), state.point.y.copy(), w.copy()
            yield state
