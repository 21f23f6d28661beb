# cython: infer_types=True
"""The LU factors of a basis, with the update of Forrest and Tomlin (1972).

Both factors are numbered by pivot position. An update moves nothing: it strikes out the position of the leaving
column and opens a new last one, where U gains the spike as a column and L gains the row that clears the old row of U.
So an update only appends, and can be taken back.
"""

import cython
from cython import double, p_const_int, p_double
from cython.cimports.ipm.simplex.lu.elimination import Elimination
from cython.cimports.ipm.simplex.lu.solves import Solves
from cython.cimports.ipm.simplex.lu.triangle import Triangle
from cython.cimports.ipm.simplex.scaled import Scaled
from cython.cimports.ipm.simplex.storage import Entries, Owner, SparseVector
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

# A pivot is at least this share of its column: the usual balance of fill and growth.
THRESHOLD = cython.declare(double, 0.1)
# The new diagonal of U can be computed in two ways. If they differ by more than this, the factors are spoilt.
UPDATE_ERROR = cython.declare(double, 1e-8)
# Updates may make the factors so many times as large, and add so many entries more.
GROWTH = cython.declare(double, 3.0)
LEAST_BORDER = cython.declare(double, 1e5)


@cython.final
@cython.cclass
class LU(Owner):
    """Solves with a basis B, whose columns are known by their variables. `upper` holds the transpose of U."""

    def __init__(self, lp: Scaled) -> None:
        self.m, self.n, self.threshold = lp.m, lp.n, THRESHOLD
        self.generation = self.updates = 0
        self.most_updates = 100 + lp.m // 8
        most: cython.int = lp.m + self.most_updates
        self.elimination = Elimination(lp)
        self.lower, self.upper, self.solves = Triangle(lp.m, most), Triangle(lp.m, most), Solves(lp.m, most)
        self.work, self.pairs = SparseVector(most + 64), SparseVector(2 * (most + 64))
        self.spike, self.eta = Entries(most), Entries(most)
        self.row_at, self.row_position = self.unset_ints(most), self.unset_ints(lp.m)
        self.variable_at, self.position = self.unset_ints(most), self.unset_ints(lp.total)
        self.replaced, self.pivot = self.unset_ints(most), self.unset_doubles(most)
        memset(self.row_at, -1, most * cython.sizeof(cython.int))

    def count_in(self, meter: cython.p_longlong) -> cython.void:
        """Name the counter of work. This comes before all else."""
        self.meter = self.solves.meter = meter

    def factor(self, variables: p_const_int, count: cython.int, floor: double, least: double) -> cython.bint:
        """Factor a basis of as many of these variables as are independent, and of logicals for the rows left over.

        The basis is then `variable_at[:m]`, whose first `rank` were given. False if there is no memory.
        """
        self.generation += 1
        self.updates = 0
        if not self.elimination.run(variables, count, self.threshold, floor, least):
            return False
        self.meter[0] += cython.cast(cython.longlong, 2.0 * self.elimination.active.work)
        self.rank = self.elimination.steps.count
        column_position = self.elimination.pending
        memset(column_position, -1, count * cython.sizeof(cython.int))
        memset(self.row_position, -1, self.m * cython.sizeof(cython.int))
        for p in range(self.rank):
            i, c = self.elimination.steps.row[p], self.elimination.steps.column[p]
            self.row_at[p], self.variable_at[p], self.pivot[p] = i, variables[c], self.elimination.steps.pivot[p]
            self.row_position[i] = column_position[c] = p
        p = self.rank
        for i in range(self.m):
            if self.row_position[i] < 0:
                self.row_at[p], self.variable_at[p], self.pivot[p], self.row_position[i] = i, self.n + i, -1.0, p
                p += 1
        for p in range(self.m):
            self.position[self.variable_at[p]] = p
            self.lower.inverse[p], self.upper.inverse[p] = 1.0, 1.0 / self.pivot[p]
        return self.adopt(
            self.lower, self.elimination.steps.lower, self.elimination.steps.lower_start, self.row_position
        ) and self.adopt(self.upper, self.elimination.steps.upper, self.elimination.steps.upper_start, column_position)

    def adopt(self, triangle: Triangle, entries: Entries, start: p_const_int, position: p_const_int) -> cython.bint:
        """Renumber one side of the elimination by position, without the columns that had no pivot."""
        triangle.ahead.size = 0
        if not (triangle.ahead.reserve(entries.size + 1) and triangle.ahead_lines.reserve(entries.size + 1)):
            return False
        index, value, line = triangle.ahead.index, triangle.ahead.value, triangle.ahead_lines.index
        size: cython.int = 0
        for p in range(self.m):
            if p < self.rank:
                for k in range(start[p], start[p + 1]):
                    index[size], value[size], line[size] = position[entries.index[k]], entries.value[k], p
                    size += index[size] >= 0
            triangle.ahead_start[p + 1] = size
        triangle.ahead.size = size
        self.elimination.active.work += 8.0 * size
        return triangle.complete()

    def enter(self, source: SparseVector, position: p_const_int) -> cython.void:
        """Move a vector into `work`, by position."""
        index, value, listed, work = source.index, source.value, self.work.index, self.work.value
        for k in range(source.count):
            i = index[k]
            listed[k] = position[i]
            work[position[i]], value[i] = value[i], 0.0
        self.work.count = source.count

    def keep(self, packed: Entries) -> cython.void:
        """Pack the entries of `work` at live positions, for the next update."""
        count: cython.int = 0
        for k in range(self.work.count):
            p = self.work.index[k]
            packed.index[count], packed.value[count] = p, self.work.value[p]
            count += self.upper.inverse[p] != 0.0
        packed.size = count

    def prepare_entering(self, v: SparseVector) -> cython.void:
        """Do only the half of `solve` that an update needs. Clears v."""
        self.enter(v, self.row_position)
        v.count = 0
        self.solves.forward(self.lower, self.work)
        self.keep(self.spike)
        self.work.clear()

    def prepare_leaving(self, j: cython.int) -> cython.void:
        """Do only the half of `solve_transposed` that an update needs."""
        self.work.put(self.position[j], 1.0)
        self.solves.forward(self.upper, self.work)
        self.keep(self.eta)
        self.work.clear()

    def solve(self, v: SparseVector, entering: cython.bint) -> cython.void:
        """Turn v, by row, into inverse(B) v, by variable. Say if v is the column that may enter next."""
        self.enter(v, self.row_position)
        self.solves.forward(self.lower, self.work)
        if entering:
            self.keep(self.spike)
        self.solves.backward(self.upper, self.work, v, self.variable_at)

    def solve_both(self, v: SparseVector, rho: SparseVector, tau: p_double) -> cython.void:
        """`solve` for an entering column, and also for rho, of whose solution tau[k] gets the entry at v.index[k]."""
        position, found, pairs = self.row_position, self.pairs.index, self.pairs.value
        for k in range(rho.count):
            p = found[k] = position[rho.index[k]]
            pairs[2 * p + 1] = rho.value[rho.index[k]]
        for k in range(v.count):
            p = found[rho.count + k] = position[v.index[k]]
            pairs[2 * p], v.value[v.index[k]] = v.value[v.index[k]], 0.0
        self.pairs.count = rho.count + v.count
        self.solves.forward_pair(self.lower, self.pairs, self.spike, self.upper.inverse)
        self.solves.backward_pair(self.upper, self.pairs, v, self.variable_at, tau)

    def solve_transposed(self, v: SparseVector, leaving: cython.bint) -> cython.void:
        """Turn v, by variable, into inverse(B') v, by row. Say if v is the unit vector of the next to leave."""
        self.enter(v, self.position)
        self.solves.forward(self.upper, self.work)
        if leaving:
            self.keep(self.eta)
        self.solves.backward(self.lower, self.work, v, self.row_at)

    def update(self, entering: cython.int, leaving: cython.int, alpha: double) -> cython.bint:
        """Exchange two variables after their two solves, with pivot alpha. False if new factors are needed instead."""
        if self.updates == self.most_updates:
            return False
        old, new, work = self.position[leaving], self.m + self.updates, self.work.value
        for k in range(self.eta.size):
            work[self.eta.index[k]] = self.eta.value[k]
        product = 0.0
        count: cython.int = 0
        for k in range(self.spike.size):
            p, v = self.spike.index[k], self.spike.value[k]
            product += work[p] * v
            self.spike.index[count], self.spike.value[count] = p, v
            count += p != old
        for k in range(self.eta.size):
            work[self.eta.index[k]] = 0.0
            self.eta.value[k] = -self.pivot[old] * self.eta.value[k]
        if not fabs(product - alpha) < UPDATE_ERROR * fabs(alpha):
            return False
        self.pivot[new] = self.pivot[old] * product
        if not self.lower.extend(self.eta.index, self.eta.value, self.eta.size, 1.0):
            return False
        if not self.upper.extend(self.spike.index, self.spike.value, count, 1.0 / self.pivot[new]):
            self.lower.retract()
            return False
        self.upper.inverse[old] = 0.0
        self.variable_at[new], self.position[entering], self.replaced[new] = entering, new, old
        self.updates += 1
        return True

    def rewind(self, updates: cython.int) -> cython.void:
        """Take back all updates after the first few."""
        while self.updates > updates:
            self.updates -= 1
            old = self.replaced[self.m + self.updates]
            self.upper.inverse[old] = 1.0 / self.pivot[old]
            self.position[self.variable_at[old]] = old
            self.lower.retract()
            self.upper.retract()

    def worn(self) -> cython.bint:
        """Whether the updates take much room, or have slowed the solves by as much as new factors would cost."""
        first: double = 1.0 * self.lower.ahead.size + self.upper.ahead.size + self.m
        if 1.0 * self.lower.behind.size + self.upper.behind.size > GROWTH * first + LEAST_BORDER:
            return True
        return self.lower.drag + self.upper.drag > self.elimination.active.work + 2000.0 + 8.0 * self.n
