# cython: infer_types=True
"""The optimum that is to be cut off, with the rows and bounds that a cut may be derived from."""

import cython
from cython import double
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.simplex.storage import Entries, Owner, SparseVector, transpose
from cython.cimports.libc.math import INFINITY, fabs, floor

from ipm.core.form import GeneralForm

# For the rounding of its terms, a variable with no bound below FAR is taken to stay within this multiple of the largest
# value of the point. Beyond that the error is still only the rounding of such a plan's own terms.
HORIZON = cython.declare(double, 1e3)
FAR = cython.declare(double, 1e9)
# A relaxation has room for this many cuts, and for one more for each row and column.
FREE_ROOM = cython.declare(cython.int, 1000)


@cython.final
@cython.cclass
class Point(Owner):
    """Variable j is column j, or for j >= n the activity of row j - n. Rows past the `originals` are earlier cuts, and
    there is `room` for so many rows in all. The bounds are those of the root, so a cut holds in the whole tree.

    `reach` says how large each column, and the terms of each row together, can become. A row is `integer` if its
    activity and its sides are whole. `work` counts the entries that separators have read, and `generosity`
    scales what they may read in any model.
    """

    def __init__(self, lp: Relaxation) -> None:
        self.n, self.originals, self.deadline = lp.domain.n, lp.domain.m, lp.monitor.deadline
        self.room = max(2 * self.originals + self.n + FREE_ROOM, lp.simplex.m)
        total = self.n + self.room
        self.x, self.reach, self.integer = self.new_doubles(total), self.new_doubles(total), self.new_flags(total)
        self.lower, self.upper = self.new_doubles(total), self.new_doubles(total)
        self.m, self.generosity = 0, 1.0
        self.start, self.entries = self.new_ints(self.room + 2), Entries()
        self.load(lp, True)

    def load(self, lp: Relaxation, is_root: bool) -> None:
        """Read the optimum and the rows of a solved relaxation. Only at the root may its domain be probed."""
        form, domain, n, m = lp.form, lp.domain, self.n, lp.simplex.m
        if (domain.n, domain.m) != (n, self.originals) or not domain.m <= m <= self.room:
            raise ValueError("The relaxation belongs to another problem.")
        self.lp, self.is_root, self.horizon = lp, is_root, HORIZON
        for j in range(n):
            self.x[j] = lp.x[j]
            self.horizon = max(self.horizon, HORIZON * (1.0 + fabs(lp.x[j])))
        for j in range(n):
            self.lower[j], self.upper[j] = domain.root_lower[j], domain.root_upper[j]
            self.integer[j] = domain.integer[j]
            far = max(-self.lower[j], self.upper[j])
            self.reach[j] = far if far < FAR else min(far, self.horizon)
        if form is not self.form:
            self._read_rows(form, m)
        for i in range(m):
            self.measure_row(i)
        self.work += n + self.start[m]

    def _read_rows(self, form: GeneralForm, m: cython.int) -> None:
        n, A, entries = self.n, form.A, self.entries
        known: cython.int = min(self.m, self.originals)
        self.column_start = ints(A.indptr, n + 1)
        size: cython.int = self.column_start[n]
        self.column_index, self.column_value = ints(A.indices, size), doubles(A.data, size)
        if not entries.reserve(size + 1):
            raise MemoryError("The cuts do not fit in memory.")
        self.form, self.m, self.index, self.value = form, m, entries.index, entries.value
        transpose(
            n, m, self.column_start, self.column_index, self.column_value, self.start, entries.index, entries.value
        )
        lower, upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
        for i in range(known, m):
            self.lower[n + i], self.upper[n + i] = lower[i], upper[i]
            whole: cython.bint = lower[i] == floor(lower[i]) and upper[i] == floor(upper[i])
            for k in range(self.start[i], self.start[i + 1] if whole else 0):
                whole = whole and self.integer[self.index[k]] and self.value[k] == floor(self.value[k])
            self.integer[n + i] = whole
        self.work += 2 * size

    def measure_row(self, i: cython.int) -> cython.void:
        activity, reach = 0.0, 0.0
        for k in range(self.start[i], self.start[i + 1]):
            activity += self.value[k] * self.x[self.index[k]]
            reach += fabs(self.value[k]) * self.reach[self.index[k]]
        self.x[self.n + i], self.reach[self.n + i] = activity, reach

    def add_row(self, target: SparseVector, i: cython.int, factor: double) -> cython.void:
        first = self.start[i]
        target.add(factor, self.index + first, self.value + first, self.start[i + 1] - first)
        self.work += self.start[i + 1] - first

    def least_term(self, j: cython.int, a: double) -> double:
        """What a x[j] is at least, for an entry that rounding left of a zero. A missing bound is taken to be far."""
        bound = self.lower[j] if a > 0.0 else self.upper[j]
        return a * bound if fabs(bound) < INFINITY else -fabs(a) * max(FAR, self.horizon, self.reach[j])
