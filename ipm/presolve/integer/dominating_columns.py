# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""A column goes to its bound if another can take over its value at no more cost and no more use of any row.

The other must have room for that: it has no bound that way, or a row implies it (Gamrath and others, 2015). The rule
only compares numbers, so it takes no rounding. A direction of -1 reads a column as its negative.
"""

import cython
from cython.cimports.ipm.presolve.decimals import LARGEST_BOUND
from cython.cimports.ipm.presolve.integer.propagation import is_bound_implied
from cython.cimports.ipm.presolve.layout import finite
from cython.cimports.ipm.presolve.reach import limit_of
from cython.cimports.ipm.presolve.rules.fixed_columns import fix_at
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.twins import Twins
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

# Columns that the search for pairs may look at, per entry of the matrix, and more for each entry that it removes.
LOOKS_PER_ENTRY = cython.declare(cython.longlong, 20)
LOOKS_PER_SUCCESS = cython.declare(cython.longlong, 500)


def fix_dearer_twins(work: Workspace, twins: Twins) -> cython.void:
    """Equal columns are found by their hash, however long their rows are."""
    count = twins.screen(work.columns, work.n, work.columns_left)
    for j in twins.suspects[:count]:
        if work.columns[j].size == 0 or work.halted():
            continue
        slot = twins.slot(twins.key(work.columns + j))
        k = slot[0]
        factor = twins.ratio(work.columns + j, work.columns + k) if k >= 0 else 0.0
        for way in range(2 if fabs(factor) == 1 else 0):
            direction: cython.double = 1.0 - 2.0 * way
            if _replace_twin(work, k, direction, j, factor) or _replace_twin(work, j, direction, k, factor):
                break
        if work.columns[j].alive:
            slot[0] = j


def fix_dominated_pairs(work: Workspace) -> cython.int:
    """A dominated column is in every row that the other uses up, so only the shortest of those is searched."""
    memory = Scratch()
    # For each column and direction, a bit for each row that a move that way uses up.
    uses = cython.cast(cython.p_ulonglong, memory.zeros(2 * work.n, 8))
    dense = cython.cast(cython.p_double, memory.zeros(work.m, 8))
    looks: cython.longlong = 0
    one: cython.ulonglong = 1
    for j in range(work.n):
        looks += LOOKS_PER_ENTRY * work.columns[j].size
        for cell in work.columns[j].cells[: work.columns[j].size]:
            for way in range(2):
                if finite(limit_of(work.rows + cell.index, way ^ (cell.value < 0))):
                    uses[2 * j + way] |= one << (cell.index & 63)
    for move in range(2 * work.n):
        column = work.columns + move // 2
        if looks > 0 and column.size > 0 and not work.halted():
            looks -= _search(work, move, uses, dense)
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _search(work: Workspace, move: cython.int, uses: cython.p_ulonglong, dense: cython.p_double) -> cython.longlong:
    """Fix what this move of a column dominates. Returns the looks that it took, less those that it earned."""
    j: cython.int = move // 2
    direction: cython.double = 1.0 - 2.0 * (move & 1)
    column = work.columns + j
    shortest: cython.int = -1
    has_inequality: cython.bint = False
    for cell in column.cells[: column.size]:
        row = work.rows + cell.index
        has_inequality |= not finite(row.lower) or not finite(row.upper)
        if finite(limit_of(row, direction * cell.value < 0)) and (shortest < 0 or row.size < work.rows[shortest].size):
            shortest = cell.index
    if shortest < 0 or not has_inequality or not is_bound_implied(work, j, direction, True):
        return 0
    for cell in column.cells[: column.size]:
        dense[cell.index] = direction * cell.value
    row = work.rows + shortest
    looks: cython.longlong = row.size
    for position in range(row.size - 1, -1, -1):  # backwards, since a cell that goes is replaced by the last
        cell = row.cells[position]
        k = cell.index
        way: cython.int = cell.value * dense[shortest] < 0
        if k == j or uses[move] & ~uses[2 * k + way] or uses[2 * k + 1 - way] & ~uses[move ^ 1]:
            continue
        size, along = work.columns[k].size, 1.0 - 2.0 * way
        if _may_replace(work, j, direction, k, along):
            looks += size
            if _uses_less(work, j, direction, k, along, dense):
                _replace(work, j, direction, k, along)
                looks -= LOOKS_PER_SUCCESS * size
    for cell in column.cells[: column.size]:
        dense[cell.index] = 0.0
    return looks


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _uses_less(
    work: Workspace,
    j: cython.int,
    direction: cython.double,
    k: cython.int,
    along: cython.double,
    dense: cython.p_double,
) -> cython.bint:
    """Whether no row suffers as j rises and k falls. `dense` holds column j, in its direction."""
    shared: cython.int = 0  # rows of j that it uses up, and that k is in too
    for cell in work.columns[k].cells[: work.columns[k].size]:
        row, own = work.rows + cell.index, dense[cell.index]
        if own != along * cell.value and finite(limit_of(row, own < along * cell.value)):
            return False
        shared += own != 0 and finite(limit_of(row, own < 0))
    for cell in work.columns[j].cells[: work.columns[j].size]:
        shared -= finite(limit_of(work.rows + cell.index, direction * cell.value < 0))
    return shared == 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _may_replace(
    work: Workspace, j: cython.int, direction: cython.double, k: cython.int, along: cython.double
) -> cython.bint:
    return (
        direction * work.columns[j].cost <= along * work.columns[k].cost
        and work.integer[j] <= work.integer[k]
        and not work.locks[j]
        and not work.locks[k]
        and fabs(limit_of(work.columns + k, along > 0)) < LARGEST_BOUND
    )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _replace(
    work: Workspace, j: cython.int, direction: cython.double, k: cython.int, along: cython.double
) -> cython.void:
    bound = limit_of(work.columns + k, along > 0)
    if work.known != cython.NULL:
        work.known[j] += direction * along * (work.known[k] - bound)
    fix_at(work, k, bound)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _replace_twin(
    work: Workspace, j: cython.int, direction: cython.double, k: cython.int, factor: cython.double
) -> cython.bint:
    if not _may_replace(work, j, direction, k, direction * factor) or not is_bound_implied(work, j, direction, True):
        return False
    _replace(work, j, direction, k, direction * factor)
    return True
