"""What the interior point methods need of a cone.

A cone owns a range of the rows Ax + s = b, and keeps s and its dual z inside itself. The Nesterov-Todd scaling is the
W for which W z = inv(W)' s; that point is called lambda. With H = W'W, a direction meets, on the cone's rows,

    A dx + ds = p,      ds + H dz = aim.

A cone either keeps a row's dz as an unknown of the Newton system, or folds the row into the equations of dx, which adds
A' inv(H) A to them. Vectors have an entry for every row of the problem, and each cone touches only its own.
"""

from typing import Protocol

from ipm.core.arrays import Flags, Floats, Indices


class Cone(Protocol):
    """The product of one or more cones of a kind."""

    degree: int
    """s'z = degree * mu on the central path."""

    def lay_out(self, unknown_of_row: Indices, first: int, /) -> tuple[Flags, Indices, Indices]:
        """Number the cone's unknowns from `first`, and note those of kept rows.

        Returns the signs of their pivots, and the rows and columns of the entries that `scale` writes.
        """

    def margin(self, v: Floats, /) -> float:
        """The least eigenvalue of v, which is positive inside the cone."""

    def shift(self, v: Floats, amount: float, /) -> None:
        """Add a multiple of the cone's identity e to v."""

    def scale(self, s: Floats, z: Floats, entries: Floats, /) -> bool:
        """Take the scaling at (s, z) and write the cone's entries of the system. False if either is not inside."""

    def aim(self, target: float, ds: Floats, dz: Floats, second_order: float, aim: Floats, /) -> None:
        """Write the right side that steers s o z to target * e, less `second_order` times the scaled ds o dz.

        Only `fold` and `unfold` read it, and it is linear: a multiple of an aim is an aim.
        """

    def fold(self, p: Floats, aim: Floats, rhs: Floats, /) -> None:
        """Add the cone's share to the right side of the system."""

    def unfold(self, p: Floats, aim: Floats, solution: Floats, ds: Floats, dz: Floats, /) -> None:
        """Read ds and dz off the solution of the system."""

    def max_step(self, ds: Floats, dz: Floats, /) -> tuple[float, float]:
        """The steps along ds and along dz that lead from the scaled point to the edge of the cone."""
