# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""An equation gives a column in terms of the others, and both go. The column's bounds must be implied."""

import cython
from cython.cimports.ipm.presolve.layout import (
    BASIC,
    LOWER,
    Recovery,
    Span,
    State,
    add_to_values,
    constant,
    difference,
    dual_along,
    value_along,
)
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

# Entries that one substitution may add to A, and to A A'. For two entries in the equation, A cannot grow.
MOST_FILL = cython.declare(cython.longlong, 4)
MOST_NORMAL_FILL = cython.declare(cython.longlong, 100)
MOST_NORMAL_FILL_BY_TWO = cython.declare(cython.longlong, 300)
# The fill is counted exactly if that takes reading at most this many entries.
MOST_READS = cython.declare(cython.longlong, 300)

Substituted = cython.struct(
    row=cython.int,
    column=cython.int,
    pivot=cython.double,
    side=cython.double,
    cost=cython.double,
    row_entries=Span,
    column_entries=Span,
)


def keeps_sparse(work: Workspace, i: cython.int, j: cython.int) -> cython.bint:
    """Whether substituting column j from row i leaves A, A A' and its factor about as sparse as they are.

    With two entries in the column it merges two rows. That contracts an edge in the graph of A A', which makes no
    factor denser. Each further entry joins one more row to all the neighbours of row i.
    """
    row = work.rows + i
    further: cython.longlong = work.columns[j].size - 2
    if further <= 0:
        return True
    fill: cython.longlong = further * (row.size - 2) - 2  # what A gains, less what it loses, if no entries meet
    if fill > (0 if work.mixed else MOST_READS):
        return False
    neighbours: cython.longlong = -further - 1
    may_meet: cython.longlong = -further - 1  # both leave out column j
    for cell in row.cells[: row.size]:
        others = work.columns[cell.index].size - 1
        neighbours, may_meet = neighbours + others, may_meet + min(others, further + 1)
    if fill <= MOST_FILL and further * (neighbours - 1) <= MOST_NORMAL_FILL:
        return True
    if work.mixed or neighbours > MOST_READS or fill - may_meet > MOST_FILL:
        return False
    work.work_left -= neighbours // 4
    return _fits_when_counted(work, i, j, fill, may_meet)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fits_when_counted(
    work: Workspace, i: cython.int, j: cython.int, fill: cython.longlong, may_meet: cython.longlong
) -> cython.bint:
    """Take the entries that meet off the fill, and count each neighbour of row i once, outside the rows of column j."""
    row, further = work.rows + i, work.columns[j].size - 2
    work.stamp += 2
    marks, target, neighbour = work.row_marks, work.stamp, work.stamp - 1
    for cell in work.columns[j].cells[: work.columns[j].size]:
        marks[cell.index] = target
    most = MOST_NORMAL_FILL_BY_TWO if row.size == 2 else MOST_NORMAL_FILL
    neighbours: cython.longlong = 0
    for cell in row.cells[: row.size]:
        if cell.index != j:
            column = work.columns + cell.index
            fill, may_meet = fill + 1, may_meet - min(column.size - 1, further + 1)  # row i is among the targets
            for other in column.cells[: column.size]:
                mark = marks[other.index]
                fill, neighbours = fill - (mark == target), neighbours + (mark < neighbour)
                marks[other.index] = max(mark, neighbour)
            if fill - may_meet > MOST_FILL or further * (neighbours - 1) > most:
                return False
    return True


def substitute(work: Workspace, i: cython.int, position: cython.int) -> cython.void:
    """Eliminate the column at this position of equation i."""
    row = work.rows + i
    j, pivot, side = row.cells[position].index, row.cells[position].value, row.lower
    cost = work.columns[j].cost
    work.remove_entry(i, position)
    across, down = work.tape.keep(row), work.tape.keep(work.columns + j)
    step: Substituted = Substituted(i, j, pivot, side, cost, across, down)
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    work.remove_row(i)
    work.remove_column(j)
    if cost != 0:
        work.offset += cost / pivot * side
        for cell in across.cells[: across.size]:
            work.shift_cost(cell.index, cost / pivot * cell.value)
    for target in down.cells[: down.size]:
        multiple = target.value / pivot
        work.shift_sides(target.index, multiple * side)
        work.rows[target.index].magnitude = max(work.rows[target.index].magnitude, fabs(multiple) * row.magnitude)
        for cell in across.cells[: across.size]:
            work.add_to_entry(target.index, cell.index, -multiple * cell.value)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    """The equation gives the column's value, and the column's zero reduced cost gives the equation's dual."""
    step = cython.cast(cython.pointer[Substituted], data)
    side = constant(point, step.side)
    value = difference(side, value_along(step.row_entries, point.columns)) / step.pivot
    dual = difference(constant(point, step.cost), dual_along(step.column_entries, point.rows)) / step.pivot
    point.columns[step.column] = State(value, 0.0, BASIC)
    point.rows[step.row] = State(side, dual, LOWER)
    add_to_values(step.column_entries, point.rows, side / step.pivot)
