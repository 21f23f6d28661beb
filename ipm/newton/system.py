"""The two operations behind which every form of the Newton system stands."""

from typing import Protocol

from ipm.core.arrays import Floats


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

    def factor(self, h: Floats) -> None:
        """Prepare for solves with H = diag(h)."""

    def solve(self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: float) -> float:
        """Write dx and dy, refining until no entry of g - A dx exceeds `accuracy`; return the largest entry left."""

    def close(self) -> None:
        """Release threads."""
