"""A primal-dual point, or a direction from one."""

from __future__ import annotations

import cython
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.native.vectors import add_multiple

from ipm.core.errors import InvalidValueError


class Iterate:
    """Variables x and row duals y, with a slack s and a dual w for each finite bound.

    A direction also records its room: how far s and w can go along it and stay positive.
    """

    def __init__(self, n: cython.int, m: cython.int, bounds: cython.int) -> None:
        if min(n, m, bounds) < 0:
            raise InvalidValueError("An iterate cannot have a negative size.")
        self.n, self.m, self.bounds = n, m, bounds
        self.max_primal_step = self.max_dual_step = 0.0
        self.x, self.s, self.y, self.w = new_doubles(n), new_doubles(bounds), new_doubles(m), new_doubles(bounds)
        self.px, self.ps = doubles(self.x, n), doubles(self.s, bounds)
        self.py, self.pw = doubles(self.y, m), doubles(self.w, bounds)

    def check_shape(self, other: Iterate) -> cython.int:
        if other is None or other.n != self.n or other.m != self.m or other.bounds != self.bounds:
            raise InvalidValueError("These two iterates belong to different problems.")
        return 0

    def primal_step(self) -> cython.double:
        """The step along this direction that takes s to the boundary, or 1."""
        return min(self.max_primal_step, 1.0)

    def dual_step(self) -> cython.double:
        return min(self.max_dual_step, 1.0)

    def advance(self, direction: Iterate, primal_step: cython.double, dual_step: cython.double) -> None:
        """Move x and s by one step along the direction, and y and w by another."""
        self.check_shape(direction)
        with cython.nogil:
            add_multiple(self.px, primal_step, direction.px, self.n)
            add_multiple(self.ps, primal_step, direction.ps, self.bounds)
            add_multiple(self.py, dual_step, direction.py, self.m)
            add_multiple(self.pw, dual_step, direction.pw, self.bounds)
