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

# Entries that one substitution may add to A A'. Solve times differ little from 20 to 1000.
MOST_NORMAL_FILL = cython.declare(cython.longlong, 100)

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
    if further * (row.size - 2) > 2:  # A would gain more entries than it loses
        return False
    neighbours: cython.longlong = 0
    for cell in row.cells[: row.size]:
        if cell.index != j:
            neighbours += work.columns[cell.index].size - 1
    return further * (neighbours - 1) <= MOST_NORMAL_FILL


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
