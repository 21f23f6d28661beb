# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The Newton matrix, with its leaves first.

A *leaf* is an unknown with few neighbours, none of which is a leaf: mostly a variable that P couples to no other, or an
inequality of a model with few variables. With the leaves first, the matrix is

    [ E  B' ]      with E diagonal, and eliminating them leaves the core  C - B inv(E) B'.
    [ B  C  ]

That product is formed as the normal equations of a linear program are. A sparse factor would order, store and visit
each leaf as a block of its own.
"""

import cython
from cython import p_double, p_int
from cython.cimports.ipm.conic.condensing import Entries
from cython.cimports.ipm.conic.gauge import rows_of
from cython.cimports.ipm.linalg.records import Columns
from cython.cimports.ipm.native.arrays import new_doubles, new_flags, new_ints
from cython.cimports.ipm.native.pointers import check_indices, doubles, flags, ints
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libc.string import memcpy, memset

from ipm.conic.problem import ConicProblem
from ipm.core.arrays import Indices
from ipm.core.errors import TooLargeError
from ipm.core.form import compressed

# An unknown with so few neighbours makes no more fill than it removes.
SHORT = cython.declare(cython.int, 3)
# Leaves are sorted by their number of neighbours up to this, so that the processor predicts the loops over them.
LONGEST_SORTED = cython.declare(cython.int, 32)
# So few leaves, as a share of all unknowns, are not worth a table.
FEW = cython.declare(cython.double, 0.1)


@cython.final
@cython.cclass
class CondensedMatrix:
    """Unknown u is number `position[u]`, and the first `leaves` are the leaves.

    `layouts` has what `Cone.lay_out` returned for each cone.
    """

    def __init__(
        self, problem: ConicProblem, unknown_of_row: Indices, size: cython.int, layouts: list, takes_leaves: cython.bint
    ) -> None:
        self.size, self.arrays, scratch = size, [new_ints(size), new_doubles(size)], [new_ints(size), new_flags(size)]
        self.position, self.constant = ints(self.arrays[0], 0), doubles(self.arrays[1], len(problem.c))
        degree, is_leaf = ints(scratch[0], 0), flags(scratch[1], 0)
        entries = self._list_entries(problem, unknown_of_row, layouts, scratch)
        if takes_leaves:
            _choose_leaves(entries, self.constant, size, degree, is_leaf)
        self.leaves = _number(is_leaf, degree, size, self.position)
        self._deal(entries)

    def _list_entries(self, problem: ConicProblem, unknown_of_row: Indices, layouts: list, scratch: list) -> Entries:
        """Those of P below its diagonal, of the kept rows of A, and of the cones. P's diagonal goes to `constant`."""
        m: cython.int = len(problem.b)
        n: cython.int = len(problem.c)
        P, A, unknown = rows_of(problem.P, n, n), rows_of(problem.A, m, n), ints(unknown_of_row, m)
        room: cython.Py_ssize_t = P.start[n]
        room += A.start[m]
        scratch.append(values := new_doubles(room))
        for layout in layouts:
            room += len(layout[1])
        if room + self.size > INT_MAX:
            raise TooLargeError(f"The Newton system has {room:,} entries, which is past the limit of 2^31.")
        scratch.append(positions := new_ints(2 * room))
        left, value = ints(positions, 0), doubles(values, 0)
        right = left + room
        at: cython.Py_ssize_t = 0
        for j in range(n):
            for k in range(P.start[j], P.start[j + 1]):
                left[at], right[at], value[at] = j, P.column[k], P.value[k]
                at += P.column[k] < j
                if P.column[k] == j:
                    self.constant[j] += P.value[k]
        for i in range(m):
            if unknown[i] >= 0:
                for k in range(A.start[i], A.start[i + 1]):
                    left[at], right[at], value[at] = unknown[i], A.column[k], A.value[k]
                    at += 1
        fixed = at
        for layout in layouts:
            count: cython.Py_ssize_t = len(layout[1])
            memcpy(left + at, ints(layout[1], count), cython.sizeof(cython.int) * count)
            memcpy(right + at, ints(layout[2], count), cython.sizeof(cython.int) * count)
            at += count
        check_indices(left, at, self.size)
        check_indices(right, at, self.size)
        return Entries(left, right, value, fixed, at)

    def _deal(self, entries: Entries) -> cython.int:
        """Renumber the entries, and deal them out to the columns of B and C."""
        size, leaves, position, left, right = self.size, self.leaves, self.position, entries.left, entries.right
        self.varying = entries.count - entries.fixed
        starts, places, constants = new_ints(size + 2), new_ints(self.varying), new_doubles(size)
        start, constant, self.place = ints(starts, 0), doubles(constants, 0), ints(places, 0)
        for u in range(size):
            constant[position[u]] = self.constant[u]
        for k in range(entries.count):
            i, j = position[left[k]], position[right[k]]
            left[k], right[k] = max(i, j) - leaves, min(i, j)
            start[right[k] + 2] += i != j
        for j in range(size):
            start[j + 2] += start[j + 1]
        rows, values = new_ints(start[size + 1]), new_doubles(size + start[size + 1])
        self.arrays += [starts, rows, values, places, constants]
        self.constant, self.diagonal, row, end = constant, doubles(values, 0), ints(rows, 0), start + 1
        value = self.diagonal + size
        for k in range(entries.count):
            j = right[k]
            if k >= entries.fixed:
                self.place[k - entries.fixed] = j if left[k] + leaves == j else size + end[j]
            if left[k] + leaves != j:
                row[end[j]], value[end[j]] = left[k], entries.value[k] if k < entries.fixed else 0.0
                end[j] += 1
        self.border = Columns(size - leaves, leaves, start, row, value)
        self.inner = Columns(size - leaves, size - leaves, start + leaves, row, value)
        _sort(self.border)
        return 0

    def border_matrix(self) -> object:
        starts, rows, values = self.arrays[2:5]
        count = self.border.start[self.leaves]
        arrays = values[self.size : self.size + count], rows[:count], starts[: self.leaves + 1]
        return compressed(*arrays, (self.border.m, self.leaves))

    def set_entries(self, entries: p_double) -> cython.void:
        """Those of the cones."""
        size, place, diagonal = self.size, self.place, self.diagonal
        memcpy(diagonal, self.constant, cython.sizeof(cython.double) * size)
        for k in range(self.varying):
            diagonal[place[k]] = entries[k] + diagonal[place[k]] if place[k] < size else entries[k]

    def multiply_core(self, x: p_double, out: p_double) -> cython.void:
        """out = Cx."""
        start, row, value, diagonal = self.inner.start, self.inner.row, self.inner.value, self.diagonal + self.leaves
        n = self.inner.n
        for j in range(n):
            out[j] = diagonal[j] * x[j]
        for j in range(n if start[n] > start[0] else 0):
            total, own = 0.0, x[j]
            for k in range(start[j], start[j + 1]):
                i, entry = row[k], value[k]
                total += entry * x[i]
                out[i] += entry * own
            out[j] += total


@cython.cfunc
def _choose_leaves(
    entries: Entries, diagonal: p_double, size: cython.int, degree: p_int, is_leaf: cython.p_schar
) -> cython.int:
    """A leaf has no more neighbours than they have on average, as a pivot of minimum degree would.

    Its couplings are constant. Its pivot is more than the regularization, unlike an equation's or a free variable's.
    """
    sums = new_doubles(size)
    left, right, around = entries.left, entries.right, doubles(sums, size)
    for k in range(entries.fixed):
        degree[left[k]] += 1
        degree[right[k]] += 1
    for k in range(entries.fixed):
        around[left[k]] += degree[right[k]]
        around[right[k]] += degree[left[k]]
    for k in range(entries.fixed, entries.count):
        is_leaf[left[k]] |= left[k] == right[k]
    for j in range(size):
        is_short: cython.bint = (degree[j] <= SHORT) | (1.0 * degree[j] * degree[j] <= around[j])
        is_leaf[j] = (is_leaf[j] | (diagonal[j] != 0)) & is_short
    for k in range(entries.fixed, entries.count):
        if left[k] != right[k]:
            is_leaf[left[k]] = is_leaf[right[k]] = False
    for k in range(entries.fixed):
        if is_leaf[left[k]] & is_leaf[right[k]]:
            is_leaf[left[k] if degree[left[k]] >= degree[right[k]] else right[k]] = False
    leaves: cython.int = 0
    for j in range(size):
        leaves += is_leaf[j]
    if leaves <= FEW * size:
        memset(is_leaf, 0, size)
    return 0


@cython.cfunc
def _number(is_leaf: cython.p_schar, degree: p_int, size: cython.int, position: p_int) -> cython.int:
    """Number the leaves by their degree, and then the core. Returns how many leaves there are."""
    counts = new_ints(LONGEST_SORTED + 3)
    first = ints(counts, 0)
    for j in range(size):
        position[j] = min(degree[j], LONGEST_SORTED) if is_leaf[j] else LONGEST_SORTED + 1
        first[position[j] + 1] += 1
    for group in range(LONGEST_SORTED + 1):
        first[group + 1] += first[group]
    for j in range(size):
        group = position[j]
        position[j] = first[group]
        first[group] += 1
    return first[LONGEST_SORTED]


@cython.cfunc
@cython.exceptval(check=False)
def _sort(matrix: Columns) -> cython.void:
    """The rows of each column, by insertion: they mostly are in order, and the product has as many terms at worst."""
    start, row, value = matrix.start, matrix.row, matrix.value
    for j in range(matrix.n):
        for k in range(start[j] + 1, start[j + 1]):
            at = k
            while at > start[j] and row[at - 1] > row[at]:
                row[at - 1], row[at], value[at - 1], value[at] = row[at], row[at - 1], value[at], value[at - 1]
                at -= 1
