"""The two operations behind which every form of the Newton system stands."""

from __future__ import annotations

import math
from typing import Protocol

from ipm.core.arrays import Floats
from ipm.linalg.thread_pool import ThreadPool
from ipm.newton.products import Products


class NewtonSystem(Protocol):
    """For a positive diagonal H:

    [ -H  A' ] [dx]   [f]
    [  A  0  ] [dy] = [g]
    """

    @property
    def description(self) -> str:
        """The form and the size of the factor, for the log."""

    @property
    def solves_per_factor(self) -> float:
        """About how many solves cost as much as one factorization."""

    @property
    def thread_pool(self) -> ThreadPool | None:
        """Threads that the vector work may use between the operations."""

    @property
    def products(self) -> Products:
        """Those with A, on these threads."""

    @property
    def is_direct(self) -> bool:
        """Whether a solve is nearly exact at once. If not, its cost grows with the accuracy that is asked for."""

    @property
    def note(self) -> str:
        """What the user should hear of how it was solved, if anything."""

    def factor(self, h: Floats) -> None:
        """Prepare for solves with H = diag(h)."""

    def solve(
        self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: float, dual_accuracy: float = math.inf
    ) -> float:
        """Write dx and dy, refining until no entry of g - A dx exceeds `accuracy`; return the largest entry left.

        Where the first block does not hold by construction, its errors are to stay within `dual_accuracy`. With an
        infinite `accuracy`, nothing need be measured.
        """

    def close(self) -> None:
        """Release threads."""

    def reopened(self) -> NewtonSystem:
        """After `close`: the system as new, but for its analysis, which it keeps."""
