# cython: infer_types=True
"""Bounds of continuous variables that are linear in a few integers, as in flow <= 7 small + 31 large.

They are read from rows and from earlier cuts, and so also from the implied bounds that probing has found.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.point import Point, is_binary, row_length
from cython.cimports.ipm.mip.cuts.variable_bounds import Link
from cython.cimports.ipm.simplex.storage import Entries, Owner
from cython.cimports.libc.math import INFINITY, fabs, floor

MOST_INTEGERS = cython.declare(cython.int, 4)
WHOLE = cython.declare(double, 1e-6)


@cython.final
@cython.cclass
class VariableBounds(Owner):
    """`link[2 j]` is the tightest such lower bound of j at the point, and `link[2 j + 1]` the upper: a constant plus
    some `entries`. It is at an infinite `distance` if there is none, and holds up to the rounding of its `size`.

    `gap` is the distance of a variable from its nearest bound of any kind, and `swing` how far the fractional integers
    that it stands for move it in one step.
    """

    def __init__(self, point: Point) -> None:
        total = point.n + point.room
        self.point, self.entries, self.gap, self.swing = (
            point,
            Entries(),
            self.new_doubles(total),
            self.new_doubles(total),
        )
        self.wholes = self.new_ints(MOST_INTEGERS + 1)
        self.link = cython.cast(cython.pointer[Link], self.allocate(2 * total, cython.sizeof(Link)))

    def find(self) -> cython.void:
        point, entries, x = self.point, self.entries, self.point.x
        entries.size = 0
        for at in range(2 * (point.n + point.m)):
            self.link[at].distance, self.link[at].length = INFINITY, 0
        for i in range(point.m):
            if not point.integer[point.n + i] and (i < point.originals or row_length(point, i) == 2):
                self.read_side(i, 1.0, point.upper[point.n + i])
                self.read_side(i, -1.0, -point.lower[point.n + i])
        for j in range(point.n + point.m):
            self.gap[j] = min(x[j] - point.lower[j], point.upper[j] - x[j])
            self.swing[j] = point.integer[j] and fabs(x[j] - floor(x[j] + 0.5)) > WHOLE
        for at in range(2 * point.n):
            link = self.link + at
            self.gap[at // 2] = max(min(self.gap[at // 2], link.distance), 0.0)
            for k in range(link.start, link.start + link.length):
                self.swing[at // 2] = max(self.swing[at // 2], fabs(entries.value[k]) * self.swing[entries.index[k]])
        point.work += point.start[point.originals] + 4 * (point.n + point.m)

    def read_side(self, i: cython.int, sign: double, side: double) -> cython.void:
        """Read sign * row <= side, if it has few integers, for each other variable, with the rest at their least."""
        point, entries, least, terms = self.point, self.entries, 0.0, fabs(side)
        length: cython.int = row_length(point, i)
        count: cython.int = 0
        for k in range(point.start[i], point.start[i + 1] if side < INFINITY else 0):
            j, a = point.index[k], sign * point.value[k]
            count += point.integer[j]
            if not point.integer[j]:
                least += min(a * point.lower[j], a * point.upper[j])
                terms += fabs(min(a * point.lower[j], a * point.upper[j]))
        is_alone: cython.bint = length - count == 1
        if not 1 <= count <= MOST_INTEGERS or not (is_alone or least > -INFINITY):
            return
        if not entries.reserve(length * count):
            raise MemoryError("The cuts do not fit in memory.")
        count = 0
        for k in range(point.start[i], point.start[i + 1]):
            self.wholes[count] = k
            count += point.integer[point.index[k]]
        for own in range(point.start[i], point.start[i + 1]):
            j, a, at = point.index[own], sign * point.value[own], entries.size
            if point.integer[j]:
                continue
            for k in self.wholes[:count]:
                entries.index[at], entries.value[at] = point.index[k], -sign * point.value[k] / a
                at += 1
            rest = side if is_alone else side - (least - min(a * point.lower[j], a * point.upper[j]))
            size = point.reach[point.n + i] + (fabs(side) if is_alone else length * terms)
            self.offer(j, a, rest, size, count)

    def offer(self, j: cython.int, a: double, rest: double, size: double, count: cython.int) -> cython.void:
        """Consider the bound that a x[j] <= rest gives, with the `count` slopes past the end of the entries.

        For either value of a single binary, the variable's own bound takes over where that is tighter.
        """
        point, entries, first = self.point, self.entries, self.entries.size
        constant: double = rest / a
        direction, y = 1.0 if a > 0.0 else -1.0, entries.index[first]
        if count == 1 and is_binary(point, y):
            own = point.upper[j] if a > 0.0 else point.lower[j]
            off: double = constant + entries.value[first] * point.lower[y]
            on: double = constant + entries.value[first] * point.upper[y]
            if direction * (off - own) >= 0.0 and direction * (on - own) >= 0.0:
                return
            if direction * (off - own) > 0.0 or direction * (on - own) > 0.0:
                off, on = (min(off, own), min(on, own)) if a > 0.0 else (max(off, own), max(on, own))
                entries.value[first], constant = on - off, off - (on - off) * point.lower[y]
        bound = constant
        for k in range(first, first + count):
            bound += entries.value[k] * point.x[entries.index[k]]
        link = self.link + (2 * j + 1 if a > 0.0 else 2 * j)
        if direction * (bound - point.x[j]) < link.distance - 1e-9:
            link[0] = Link(first, count, constant, direction * (bound - point.x[j]), 2.0 * size / fabs(a))
            entries.size += count
