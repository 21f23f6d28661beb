# cython: infer_types=True
"""Gaussian elimination on any set of columns: singletons first, then Markowitz's rule, then dense blocks."""

import cython
from cython import double, p_const_int
from cython.cimports.ipm.simplex.lu.active import Active, Steps
from cython.cimports.ipm.simplex.lu.dense import finish_dense
from cython.cimports.ipm.simplex.scaled import Scaled
from cython.cimports.ipm.simplex.storage import Entries, Owner
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

# Past this share of nonzeros, and from this many rows, dense blocks are faster than lists and add little fill.
DENSE_SHARE = cython.declare(double, 0.3)
DENSE_ROWS = cython.declare(cython.int, 40)
# When no pivot reaches the floor, the floor falls by this factor.
FLOOR_STEP = cython.declare(double, 0.03)
# Singletons are sought among so many lines at a time, so that those which follow from them are still in the cache.
STRETCH = cython.declare(cython.int, 2048)


@cython.final
@cython.cclass
class Elimination(Owner):
    """Finds a largest independent set among given columns, and its triangular factors, as `steps`.

    A column is known by its place in the given list. `length` and `height` count the entries that are left in each row
    and column; they are 0 or less once the line has had its pivot.
    """

    def __init__(self, lp: Scaled) -> None:
        self.lp = lp
        self.active, self.steps, self.by_rows = Active(lp.m, lp.total), Steps(lp.m), Entries()
        self.row_start, self.length = self.new_ints(lp.m + 2), self.new_ints(lp.m)
        self.height, self.pending = self.unset_ints(lp.total), self.unset_ints(lp.total + 1)

    def run(
        self, variables: p_const_int, count: cython.int, threshold: double, floor: double, least: double
    ) -> cython.bint:
        """Eliminate, on pivots above `floor` while there are any, and never below `least`. False if out of memory."""
        self.variables, self.width = variables, count
        self.steps.count = self.steps.lower.size = self.steps.upper.size = 0
        self.active.begin(threshold, floor)
        if not self.index_rows():
            return False
        for k in range(count // STRETCH + 1):
            self.take_column_singletons(k * STRETCH, min((k + 1) * STRETCH, count), floor)
        for k in range(self.lp.m // STRETCH + 1):
            self.take_row_singletons(k * STRETCH, min((k + 1) * STRETCH, self.lp.m), floor)
        if self.steps.count == min(self.lp.m, count):
            return True
        return self.load_active() and self.eliminate_active(least)

    def index_rows(self) -> cython.bint:
        start, index, value, length = self.lp.start, self.lp.index, self.lp.value, self.length
        memset(length, 0, self.lp.m * cython.sizeof(cython.int))
        for c in range(self.width):
            j: cython.int = self.variables[c]
            self.height[c] = start[j + 1] - start[j]
            for k in range(start[j], start[j + 1]):
                length[index[k]] += 1
        nonzeros: cython.int = 0
        for i in range(self.lp.m):
            self.row_start[i + 1] = nonzeros
            nonzeros += length[i]
        if not (self.by_rows.reserve(nonzeros) and self.steps.lower.reserve(nonzeros)):
            return False
        end, columns, values = self.row_start + 1, self.by_rows.index, self.by_rows.value
        for c in range(self.width):
            j = self.variables[c]
            for k in range(start[j], start[j + 1]):
                at = end[index[k]]
                end[index[k]] = at + 1
                columns[at], values[at] = c, value[k]
        self.active.work += 10.0 * nonzeros + 30.0 * self.lp.m
        return self.steps.upper.reserve(nonzeros)

    def take_column_singletons(self, first: cython.int, end: cython.int, floor: double) -> cython.void:
        """Pivot on columns with one entry left. Their rows go to U as they are."""
        start, index, value, height, pending = self.lp.start, self.lp.index, self.lp.value, self.height, self.pending
        columns, values = self.by_rows.index, self.by_rows.value
        upper_index, upper_value = self.steps.upper.index, self.steps.upper.value
        count: cython.int = 0
        for c in range(first, end):
            pending[count] = c
            count += height[c] == 1
        taken: cython.int = 0
        while taken < count:
            c = pending[taken]
            taken += 1
            if height[c] != 1:
                continue
            k = start[self.variables[c]]
            while self.length[index[k]] == 0:
                k += 1
            if fabs(value[k]) < floor:
                continue
            i, size = index[k], self.steps.upper.size
            height[c] = self.length[i] = 0
            for at in range(self.row_start[i], self.row_start[i + 1]):
                other = columns[at]
                if other != c:
                    upper_index[size], upper_value[size] = other, values[at]
                    size += 1
                    height[other] -= 1
                    pending[count] = other
                    count += height[other] == 1
            self.steps.upper.size = size
            self.steps.close(i, c, value[k])

    def take_row_singletons(self, first: cython.int, end: cython.int, floor: double) -> cython.void:
        """Pivot on rows with one entry left. Their columns go to L, and no other entry changes."""
        start, index, value, length, pending = self.lp.start, self.lp.index, self.lp.value, self.length, self.pending
        lower_index, lower_value = self.steps.lower.index, self.steps.lower.value
        count: cython.int = 0
        for i in range(first, end):
            pending[count] = i
            count += length[i] == 1
        taken: cython.int = 0
        while taken < count:
            i = pending[taken]
            taken += 1
            if length[i] != 1:
                continue
            at = self.row_start[i]
            while self.height[self.by_rows.index[at]] == 0:
                at += 1
            c, pivot, size = self.by_rows.index[at], self.by_rows.value[at], self.steps.lower.size
            if fabs(pivot) < floor:
                continue
            self.height[c] = length[i] = 0
            for k in range(start[self.variables[c]], start[self.variables[c] + 1]):
                other = index[k]
                if length[other] > 0:
                    lower_index[size], lower_value[size] = other, value[k] / pivot
                    size += 1
                    length[other] -= 1
                    pending[count] = other
                    count += length[other] == 1
            self.steps.lower.size = size
            self.steps.close(i, c, pivot)

    def load_active(self) -> cython.bint:
        """Copy what the singletons left."""
        m, start, index, value = self.lp.m, self.lp.start, self.lp.index, self.lp.value
        self.active.width, self.active.nonzeros = self.width, 0.0
        self.active.rows.reset(m, self.width)
        self.active.columns.reset(self.width, m)
        for i in range(m):
            if self.length[i] and not self.active.rows.widen(i, self.length[i]):
                return False
        pattern, row_start, row_count = self.active.rows.entries.index, self.active.rows.start, self.active.rows.count
        for c in range(self.width):
            if self.height[c] == 0:
                continue
            if not self.active.columns.widen(c, self.height[c]):
                return False
            at, largest = self.active.columns.start[c], 0.0
            for k in range(start[self.variables[c]], start[self.variables[c] + 1]):
                i = index[k]
                if self.length[i]:
                    self.active.columns.entries.index[at], self.active.columns.entries.value[at] = i, value[k]
                    at += 1
                    largest = max(largest, fabs(value[k]))
                    pattern[row_start[i] + row_count[i]] = c
                    row_count[i] += 1
            self.active.columns.count[c], self.active.largest[c] = self.height[c], largest
            self.active.nonzeros += self.height[c]
        return True

    def eliminate_active(self, least: double) -> cython.bint:
        self.active.enlist_all()
        while self.active.live_rows and not self.active.overdue():
            rows = self.active.live_rows
            if rows >= DENSE_ROWS and self.active.nonzeros > DENSE_SHARE * rows * self.active.live_columns:
                return finish_dense(self.active, self.steps, least, self.lp.start[self.lp.n])
            if self.active.choose_pivot():
                if not self.active.eliminate(self.steps):
                    return False
            elif self.active.floor > least:
                self.active.floor = max(FLOOR_STEP * self.active.floor, least)
                self.active.enlist_all()
            else:
                break
        return True
