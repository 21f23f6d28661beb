# cython: infer_types=True
"""The Newton matrix, with its leaves first.

A *leaf* is an unknown with few neighbours, none of which is a leaf: mostly a variable that P couples to no other, or an
inequality of a model with few variables. With the leaves first, the matrix is

    [ E  B' ]      with E diagonal, and eliminating them leaves the core  C - B inv(E) B'.
    [ B  C  ]

That product is formed from a table, as the normal equations of a linear program are. A sparse factor would order, store
and visit each leaf as a block of its own.
"""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_doubles, new_flags, new_ints, repeated_ints
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, doubles, flags, ints

from ipm.conic.problem import ConicProblem
from ipm.conic.sparse import assemble
from ipm.core.arrays import Flags, Indices
from ipm.core.form import compressed

# An unknown with so few neighbours makes no more fill than it removes.
SHORT = cython.declare(cython.int, 3)
# Leaves are sorted by their number of neighbours up to this, so that the processor predicts the loops over them.
LONGEST_SORTED = cython.declare(cython.int, 32)
# So few leaves, as a share of all unknowns, are not worth a table.
FEW = cython.declare(cython.double, 0.1)


class CondensedMatrix:
    """Unknown u is number `positions[u]`, and the first `leaves` are the leaves. `border` is B, by columns.

    `starts` and `rows` are the lower triangle of C. `constant` holds the diagonal of E and then the values of C,
    without the cones' entries, which belong at `places` in it.
    """

    def __init__(
        self, problem: ConicProblem, unknown_of_row: Indices, signs: Flags, layouts: list, takes_leaves: bool
    ) -> None:
        """`layouts` has what `Cone.lay_out` returned for each cone."""
        size: cython.int = len(signs)
        lefts, rights, values, given = _entries(problem, unknown_of_row, size, layouts)
        fixed: cython.int = given
        count: cython.int = len(lefts)
        left, right = ints(lefts, count), ints(rights, count)
        degrees, chosen = new_ints(size), new_flags(size)
        if takes_leaves:
            chosen = _choose_leaves(left, right, fixed, count, doubles(values, fixed), ints(degrees, 0), size)
        self.positions = new_ints(size)
        position = ints(self.positions, size)
        leaves = _number(flags(chosen, size), ints(degrees, size), size, position)
        for k in range(count):
            left[k], right[k] = position[left[k]], position[right[k]]
        starts, rows, places = assemble(lefts, rights, size, lower=True)
        self.leaves = leaves
        self._split(starts, rows, places, values, fixed, leaves)

    def _split(
        self,
        starts: Indices,
        rows: Indices,
        places: Indices,
        values: np.ndarray,
        fixed: cython.int,
        leaves: cython.int,
    ) -> None:
        """Deal the lower triangle of the whole out to E, B and C. The first `fixed` places are those of the values."""
        size: cython.int = len(starts) - 1
        start, row, place, given = ints(starts, size), ints(rows, 0), ints(places, fixed), doubles(values, fixed)
        first, total = start[leaves], new_doubles(start[size])
        value = doubles(total, 0)
        for k in range(fixed):
            value[place[k]] += given[k]
        ends, neighbours, entries = new_ints(leaves + 1), new_ints(first - leaves), new_doubles(first - leaves)
        end, neighbour, entry = ints(ends, 0), ints(neighbours, 0), doubles(entries, 0)
        for j in range(leaves):
            end[j + 1] = start[j + 1] - j - 1
            for k in range(start[j] + 1, start[j + 1]):
                neighbour[k - j - 1], entry[k - j - 1] = row[k] - leaves, value[k]
        for j in range(leaves - 1, -1, -1):  # the diagonal of E moves up to just before C
            value[first - leaves + j] = value[start[j]]
        for k in range(fixed, len(places)):
            place[k] = row[place[k]] if place[k] < first else place[k] - first + leaves
        for k in range(first, start[size]):
            row[k] -= leaves
        for j in range(leaves, size + 1):
            start[j] -= first
        self.border = compressed(entries, neighbours, ends, (size - leaves, leaves))
        self.starts, self.rows = starts[leaves:], rows[first:]
        self.constant, self.places = total[first - leaves :], places[fixed:].copy()


@cython.cfunc
def _entries(problem: ConicProblem, unknown_of_row: Indices, size: cython.int, layouts: list) -> tuple:
    """The positions of all entries, and the values of those that come first and never change, and how many those are.

    They are a zero diagonal, P and the kept rows of A.
    """
    P, A = problem.P, problem.A
    m: cython.int = len(problem.b)
    n: cython.int = len(problem.c)
    in_P, in_A = check_compressed(P.indptr, P.indices, n, n), check_compressed(A.indptr, A.indices, m, n)
    p_start, p_column, p = ints(P.indptr, n), ints(P.indices, in_P), doubles(P.data, in_P)
    start, column, a = ints(A.indptr, m), ints(A.indices, in_A), doubles(A.data, in_A)
    room: cython.Py_ssize_t = size + in_P + in_A
    values = new_doubles(room)
    for layout in layouts:
        room += len(layout[1])
    lefts, rights = new_ints(room), new_ints(room)
    left, right, value, unknown = ints(lefts, 0), ints(rights, 0), doubles(values, 0), ints(unknown_of_row, m)
    for j in range(size):
        left[j] = right[j] = j
    at: cython.Py_ssize_t = size
    for j in range(n):
        for k in range(p_start[j], p_start[j + 1]):
            if p_column[k] <= j:
                left[at], right[at], value[at] = j, p_column[k], p[k]
                at += 1
    for i in range(m):
        if unknown[i] >= 0:
            for k in range(start[i], start[i + 1]):
                left[at], right[at], value[at] = unknown[i], column[k], a[k]
                at += 1
    fixed = at
    for layout in layouts:
        rows, columns = ints(layout[1], 0), ints(layout[2], len(layout[1]))
        for k in range(len(layout[1])):
            left[at], right[at] = rows[k], columns[k]
            at += 1
    check_indices(left, at, size)
    check_indices(right, at, size)
    return lefts[:at], rights[:at], values, fixed


@cython.cfunc
def _choose_leaves(
    left: cython.p_int,
    right: cython.p_int,
    fixed: cython.int,
    count: cython.int,
    value: cython.p_double,
    degree: cython.p_int,
    size: cython.int,
) -> object:
    """A leaf has no more neighbours than they have on average, as a pivot of minimum degree would.

    Its couplings are constant. Its pivot is more than the regularization, unlike an equation's or a free variable's.
    """
    chosen, sums = new_flags(size), new_doubles(size)
    is_leaf, around = flags(chosen, size), doubles(sums, size)
    for k in range(size, fixed):
        degree[left[k]] += left[k] != right[k]
        degree[right[k]] += left[k] != right[k]
    for k in range(size, fixed):
        if left[k] != right[k]:
            around[left[k]] += degree[right[k]]
            around[right[k]] += degree[left[k]]
    for k in range(size, count):
        if left[k] == right[k] and (k >= fixed or value[k] != 0):
            j = left[k]
            is_leaf[j] = degree[j] <= SHORT or 1.0 * degree[j] * degree[j] <= around[j]
    for k in range(fixed, count):
        if left[k] != right[k]:
            is_leaf[left[k]] = is_leaf[right[k]] = False
    for k in range(size, fixed):
        if left[k] != right[k] and is_leaf[left[k]] and is_leaf[right[k]]:
            is_leaf[left[k] if degree[left[k]] >= degree[right[k]] else right[k]] = False
    leaves: cython.int = 0
    for j in range(size):
        leaves += is_leaf[j]
    return chosen if leaves > FEW * size else new_flags(size)


@cython.cfunc
def _number(is_leaf: cython.p_schar, degree: cython.p_int, size: cython.int, position: cython.p_int) -> cython.int:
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


def merged(first: tuple, second: tuple) -> tuple:
    """The union of two lower triangles, each given by its starts and rows, and where in it the entries of each fall."""
    n: cython.int = len(first[0]) - 1
    counts = check_compressed(first[0], first[1], n, n), check_compressed(second[0], second[1], n, n)
    starts, rows, seen = new_ints(n + 1), new_ints(counts[0] + counts[1]), repeated_ints(n, -1)
    places = new_ints(counts[0]), new_ints(counts[1])
    start, row, where = ints(starts, 0), ints(rows, 0), ints(seen, 0)
    a_start, a_row, a_place = ints(first[0], 0), ints(first[1], 0), ints(places[0], 0)
    b_start, b_row, b_place = ints(second[0], 0), ints(second[1], 0), ints(places[1], 0)
    end: cython.int = 0
    for j in range(n):
        for k in range(a_start[j], a_start[j + 1]):
            row[end], where[a_row[k]], a_place[k] = a_row[k], end, end
            end += 1
        for k in range(b_start[j], b_start[j + 1]):
            if where[b_row[k]] < start[j]:
                row[end], where[b_row[k]] = b_row[k], end
                end += 1
            b_place[k] = where[b_row[k]]
        start[j + 1] = end
    return starts, rows[:end], places[0], places[1]
