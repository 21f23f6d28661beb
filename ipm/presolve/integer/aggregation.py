# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""Replace a column by a constant plus multiples of others, wherever that takes no rounding.

Each new entry must be a copy of an old one, or a short decimal. The sides and the objective may take a bounded error.
"""

import cython
from cython.cimports.ipm.presolve.decimals import HARMLESS, Number, given, is_whole, minus, plus, times
from cython.cimports.ipm.presolve.layout import Cell, Line, Recovery, Span, finite, value_along
from cython.cimports.ipm.presolve.reach import limit_of, side_of
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

# Larger multiples, or smaller ones, would spoil the scaling of the rows that they enter.
LARGEST_FACTOR = cython.declare(cython.double, 1e4)
LARGEST_CONSTANT = cython.declare(cython.double, 1e6)
# Terms that cancel in the objective may be this many times its least cost. They then round below its ninth digit.
MOST_CANCELLING = cython.declare(cython.double, 1e6)

Aggregated = cython.struct(column=cython.int, constant=cython.double, terms=Span)


def aggregate(work: Workspace, j: cython.int, constant: cython.double, terms: Span, source: cython.int) -> cython.bint:
    """Put x[j] = constant + terms, and say whether that was done. The bounds of j are forgotten.

    `source` is the row that says so and goes too, or -1.
    """
    column = work.columns + j
    if work.locks[j] or not _is_sound(work, j, constant, terms) or not _is_exact(work, j, constant, terms, source):
        return False
    if terms.size > 1 and _is_setup(work, j):
        return False
    if source >= 0:
        work.remove_row(source)
    line = cython.declare(Line)
    line.cells, line.size = terms.cells, terms.size
    step: Aggregated = Aggregated(j, constant, work.tape.keep(cython.address(line)))
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    work.shift_offset(column.cost * constant)
    for term in terms.cells[: terms.size]:
        other = work.columns + term.index
        cost = _combined(other.cost, column.cost, term.value)
        other.cost = cost.value if fabs(cost.value) > cost.error else 0.0
        work.touch_column(term.index)
    for cell in column.cells[: column.size]:
        for side in range(2):
            work.shift_side(cell.index, side, times(given(cell.value), given(constant)))
        for term in terms.cells[: terms.size]:
            entry = _combined(_entry(work, cell.index, term.index), cell.value, term.value)
            work.set_entry(cell.index, term.index, entry.value)
    work.remove_column(j)
    return True


def follow_binary(
    work: Workspace, j: cython.int, binary: cython.int, low: cython.double, high: cython.double
) -> cython.bint:
    """Column j is `low` where the binary is 0, and `high` where it is 1. Both are within its bounds."""
    step = minus(given(high), given(low))
    term: Cell = Cell(step.value, binary, 0)
    return (step.error == 0 or low == 0) and aggregate(work, j, low, Span(cython.address(term), 1), -1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _entry(work: Workspace, i: cython.int, j: cython.int) -> cython.double:
    position = work.find(i, j)
    return work.rows[i].cells[position].value if position >= 0 else 0.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _combined(old: cython.double, entry: cython.double, factor: cython.double) -> Number:
    """old + entry * factor. A copy of a number has no error of its own, and cancels with that number."""
    if (fabs(entry) == 1 or fabs(factor) == 1) and (old == 0 or old == -entry * factor):
        return Number(old + entry * factor, 0.0)
    return plus(given(old), times(given(entry), given(factor)))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_setup(work: Workspace, j: cython.int) -> cython.bint:
    """Whether an integer bounds a continuous column, as in x <= 100 y. The cuts for flows need to see that."""
    for cell in work.columns[j].cells[: work.columns[j].size if work.integer[j] else 0]:
        row = work.rows + cell.index
        if row.size == 2 and not (work.integer[row.cells[0].index] and work.integer[row.cells[1].index]):
            return True
    return False


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_sound(work: Workspace, j: cython.int, constant: cython.double, terms: Span) -> cython.bint:
    """Whether an integer stays whole, and no large terms come to cancel in the objective."""
    is_integer: cython.bint = is_whole(constant)
    has_positive: cython.bint = constant > 0
    has_negative: cython.bint = constant < 0
    spread = fabs(constant)
    for term in terms.cells[: terms.size]:
        other = work.columns + term.index
        if not 1 / LARGEST_FACTOR <= fabs(term.value) <= LARGEST_FACTOR:
            return False
        is_integer &= work.integer[term.index] != 0 and is_whole(term.value)
        has_positive |= term.value * other.lower > 0 or term.value * other.upper > 0
        has_negative |= term.value * other.lower < 0 or term.value * other.upper < 0
        spread += fabs(term.value) * max(-other.lower, other.upper)
    cost = fabs(work.columns[j].cost)
    if cost != 0 and has_positive and has_negative and cost * spread > MOST_CANCELLING * work.least_cost:
        return False
    return fabs(constant) <= LARGEST_CONSTANT and (is_integer or not work.integer[j])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_exact(work: Workspace, j: cython.int, constant: cython.double, terms: Span, source: cython.int) -> cython.bint:
    for cell in work.columns[j].cells[: work.columns[j].size]:
        if cell.index == source:
            continue
        row, doubt = work.rows + cell.index, work.doubts + cell.index
        moved = times(given(cell.value), given(constant))
        for side in range(2 if constant != 0 else 0):
            if (
                finite(limit_of(row, side))
                and minus(side_of(row, doubt, side), moved).error > HARMLESS / 100 * doubt.unit
            ):
                return False
        for term in terms.cells[: terms.size]:
            if _combined(_entry(work, cell.index, term.index), cell.value, term.value).error != 0:
                return False
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Aggregated], data)
    point.columns[step.column].value = step.constant + value_along(step.terms, point.columns)
