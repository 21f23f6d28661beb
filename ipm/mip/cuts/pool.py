# cython: infer_types=True
"""One round of cutting: the point to cut off, and the cuts found for it."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.simplex.storage import Entries, Owner, SparseVector
from cython.cimports.libc.math import INFINITY, fabs, floor, frexp, ldexp, sqrt
from scipy.sparse import csr_array

from ipm.core.arrays import Floats
from ipm.core.stop import keep_to
from ipm.mip import sums

# A cut must pass the point by this distance.
LEAST_DEPTH = cython.declare(double, 1e-4)
# Entries below this share of a cut's largest would make bases ill-conditioned, and are traded for their bounds.
LEAST_ENTRY = cython.declare(double, 1e-6)
# An entry below this share is what rounding left of a zero.
RESIDUE = cython.declare(double, 1e-13)
# For the rounding of its terms, a variable with no bound below FAR is taken to stay within this multiple of the largest
# value of the point. Beyond that the error is still only the rounding of such a plan's own terms.
HORIZON = cython.declare(double, 1e3)
FAR = cython.declare(double, 1e9)
ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# Cuts at an angle whose cosine is above this do the same work.
MOST_PARALLEL = cython.declare(double, 0.9)


@cython.final
@cython.cclass
class CutPool(Owner):
    """Variable j is column j, or for j >= n the activity of row j - n. Rows past the `originals` are earlier cuts.

    A separator writes its left side into `cut`, and calls `keep` with a bound on its own error. For that, `reach`
    says how large each column, and the terms of each row together, can become.
    """

    def __init__(self, lp: Relaxation) -> None:
        form, domain = lp.form, lp.domain
        self.m, self.n, self.originals = lp.simplex.m, domain.n, domain.m
        m, n, rows = self.m, self.n, form.A.tocsr()
        x = np.concatenate((lp.values, rows @ lp.values))
        lower, upper = np.concatenate((domain.lowers, form.row_lower)), np.concatenate((domain.uppers, form.row_upper))
        self.arrays = rows, x, lower, upper
        self.start, self.index, self.value = ints(rows.indptr, m), ints(rows.indices, 0), doubles(rows.data, 0)
        self.x, self.lower, self.upper = doubles(x, n + m), doubles(lower, n + m), doubles(upper, n + m)
        self.integer, self.cut, self.entries = self.new_flags(n + m), SparseVector(n + m), Entries()
        self.starts = [0]
        self.sides: list = []
        self.depths: list = []
        self.deadline, self.reach = lp.monitor.deadline, self.new_doubles(n + m)
        self.horizon = HORIZON * (1.0 + np.abs(lp.values).max(initial=0.0))
        for j in range(n):
            self.integer[j] = domain.integer[j]
            far = max(-self.lower[j], self.upper[j])
            self.reach[j] = far if far < FAR else min(far, self.horizon)
        for i in range(m):
            for k in range(self.start[i], self.start[i + 1]):
                self.reach[n + i] += fabs(self.value[k]) * self.reach[self.index[k]]
            whole: cython.bint = self.lower[n + i] == floor(self.lower[n + i])
            whole &= self.upper[n + i] == floor(self.upper[n + i])
            for k in range(self.start[i], self.start[i + 1] if whole else 0):
                whole &= self.integer[self.index[k]] and self.value[k] == floor(self.value[k])
            self.integer[n + i] = whole

    def add_row(self, target: SparseVector, i: cython.int, factor: double) -> cython.void:
        first = self.start[i]
        target.add(factor, self.index + first, self.value + first, self.start[i + 1] - first)

    def least_term(self, j: cython.int, a: double) -> double:
        """What a x[j] is at least, for an entry that rounding left of a zero. A missing bound is taken to be far."""
        bound = self.lower[j] if a > 0.0 else self.upper[j]
        return a * bound if fabs(bound) < INFINITY else -fabs(a) * max(FAR, self.horizon, self.reach[j])

    def keep(self, side: double, error: double) -> cython.bint:
        """Store `cut` x <= side + error, if it still cuts deep enough once its small entries are traded for bounds."""
        index, value, entries, largest = self.cut.index, self.cut.value, self.entries, 0.0
        for k in range(self.cut.count):
            if self.lower[index[k]] < self.upper[index[k]]:
                largest = max(largest, fabs(value[index[k]]))
        if not entries.reserve(self.cut.count):
            raise MemoryError("The cuts do not fit in memory.")
        size, activity, squares, traded = entries.size, 0.0, 0.0, 0.0
        whole: cython.bint = True
        for k in range(self.cut.count):
            j = index[k]
            a = value[j]
            if fabs(a) < LEAST_ENTRY * largest or self.lower[j] == self.upper[j]:
                bound = self.lower[j] if a > 0.0 else self.upper[j]
                term = a * bound if fabs(a) > RESIDUE * largest else self.least_term(j, a)
                side -= term
                traded += fabs(term)
                error += ROUNDOFF * fabs(side)
            else:
                entries.index[size], entries.value[size] = j, a
                size += 1
                activity += a * self.x[j]
                squares += a * a
                whole &= self.integer[j] and a == floor(a)
        side += error + ROUNDING * (traded + fabs(side))
        side = floor(side + 1e-6) if whole else side
        if squares == 0.0 or not activity - side > LEAST_DEPTH * sqrt(squares) or fabs(side) > 1e9 * largest:
            return False
        exponent: cython.int = 0
        frexp(largest, cython.address(exponent))
        scale = 1.0 if whole and largest < 1e3 else ldexp(1.0, -exponent)
        for k in range(entries.size, size):
            entries.value[k] *= scale
        entries.size = size
        self.starts.append(size)
        self.sides.append(side * scale)
        self.depths.append((activity - side) / sqrt(squares))
        return True

    def count(self) -> int:
        return len(self.sides)

    def found(self) -> tuple[csr_array, Floats]:
        """Rows and upper sides of all the cuts that were kept."""
        columns, values = np.empty(self.entries.size, np.int32), np.empty(self.entries.size)
        index, value = ints(columns, 0), doubles(values, 0)
        for k in range(self.entries.size):
            index[k], value[k] = self.entries.index[k], self.entries.value[k]
        rows = csr_array((values, columns, np.array(self.starts, np.int32)), shape=(len(self.sides), self.n))
        return rows, np.array(self.sides)

    def best(self, most: cython.int, most_entries: cython.longlong) -> tuple[csr_array, Floats]:
        """The deepest and sparsest cuts, no two of them nearly parallel."""
        starts = np.array(self.starts, np.int32)
        start, index, value = ints(starts, 0), self.entries.index, self.entries.value
        merits = np.array(self.depths) / (10.0 + np.diff(starts)) ** 0.25
        chosen: list[int] = []
        norms = np.empty(len(merits))
        norm, full = doubles(norms, 0), self.cut.value
        new: cython.int
        old: cython.int
        for new in np.argsort(-merits, kind="stable").tolist():
            length = start[new + 1] - start[new]
            if len(chosen) >= most or length > most_entries:
                continue
            keep_to(self.deadline)
            self.cut.clear()
            self.cut.add(1.0, index + start[new], value + start[new], length)
            norm[new] = sqrt(self.cut.squared_norm())
            for old in chosen:
                product = 0.0
                for k in range(start[old], start[old + 1]):
                    product += value[k] * full[index[k]]
                if product > MOST_PARALLEL * norm[new] * norm[old]:
                    break
            else:
                chosen.append(new)
                most_entries -= length
        rows, sides = self.found()
        return rows[np.array(chosen, int)], sides[chosen]
