"""What the interior point methods need of a cone.

A cone owns a range of the rows Ax + s = b, and keeps s and its dual z inside itself. The Nesterov-Todd scaling is the
W for which W z = inv(W)' s; that point is called lambda. With H = W'W, a direction meets, on the cone's rows,

    A dx + ds = p,      ds + H dz = aim.

A cone either keeps a row's dz as an unknown of the Newton system, or folds the row into the equations of dx, which adds
A' inv(H) A to them. Vectors have an entry for every row of the problem, and each cone touches only its own.
"""

import cython
from cython import double, p_double
from cython.cimports.ipm.conic.cones.cone import Steps

from ipm.core.arrays import Flags, Floats, Indices


@cython.cclass
class Cone:
    """The product of one or more cones of a kind. On the central path, s'z = `degree` * mu."""

    def lay_out(self, unknown_of_row: Indices, first: int) -> tuple[Flags, Indices, Indices]:
        """Number the cone's unknowns from `first`, and note those of kept rows.

        Returns the signs of their pivots, and the rows and columns of the entries that `scale` writes.
        """
        raise NotImplementedError

    def margin(self, v: p_double) -> double:
        """The least eigenvalue of v, which is positive inside the cone."""
        raise NotImplementedError

    def shift(self, v: p_double, amount: double) -> cython.void:
        """Add a multiple of the cone's identity e to v."""
        raise NotImplementedError

    def scale(self, s: p_double, z: p_double, entries: Floats) -> cython.bint:
        """Take the scaling at (s, z) and write the cone's entries of the system. False if either is not inside."""
        raise NotImplementedError

    def aim(self, target: double, ds: p_double, dz: p_double, second_order: double, aim: p_double) -> cython.int:
        """Write the right side that steers s o z to target * e, less `second_order` times the scaled ds o dz.

        Only `fold` and `unfold` read it, and it is linear: a multiple of an aim is an aim.
        """
        raise NotImplementedError

    def fold(self, p: p_double, aim: p_double, rhs: p_double) -> cython.int:
        """Add the cone's share to the right side of the system."""
        raise NotImplementedError

    def unfold(self, p: p_double, aim: p_double, solution: p_double, ds: p_double, dz: p_double) -> cython.int:
        """Read ds and dz off the solution of the system."""
        raise NotImplementedError

    def approach(self, ds: p_double, dz: p_double) -> Steps:
        """The reciprocals of the steps along ds and along dz that lead from the scaled point to the cone's edge."""
        raise NotImplementedError
