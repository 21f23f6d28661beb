# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""The order of the rules. Those that read one line run as lines change; those that read all run in a few sweeps."""

import cython
from cython.cimports.ipm.presolve.activity import bound_at
from cython.cimports.ipm.presolve.layout import LOWER, ROUNDING, Line, finite
from cython.cimports.ipm.presolve.lines import pop
from cython.cimports.ipm.presolve.rules.dominated_columns import fix_dominated
from cython.cimports.ipm.presolve.rules.doubleton_equations import eliminate_doubleton
from cython.cimports.ipm.presolve.rules.dual_fixing import fix_unlocked
from cython.cimports.ipm.presolve.rules.fixed_columns import fix_column
from cython.cimports.ipm.presolve.rules.forcing_rows import force_columns
from cython.cimports.ipm.presolve.rules.implied_free_columns import eliminate_if_free
from cython.cimports.ipm.presolve.rules.implied_rows import drop_implied_sides
from cython.cimports.ipm.presolve.rules.parallel_columns import merge_parallel_columns
from cython.cimports.ipm.presolve.rules.parallel_rows import merge_parallel_rows
from cython.cimports.ipm.presolve.rules.redundant_rows import drop_redundant_sides
from cython.cimports.ipm.presolve.rules.singleton_rows import turn_into_bounds
from cython.cimports.ipm.presolve.rules.slack_columns import absorb_slack
from cython.cimports.ipm.presolve.rules.tight_rows import tighten_sole_lock
from cython.cimports.ipm.presolve.twins import Twins
from cython.cimports.ipm.presolve.workspace import Workspace

# A sweep costs about a fifth of an iteration, so it must promise to remove this share of the lines.
WORTHWHILE_SHARE = cython.declare(cython.double, 0.04)
# What the other rules have removed since counts this much towards that promise.
OTHERS_WEIGHT = cython.declare(cython.double, 0.2)
MOST_TURNS = cython.declare(cython.int, 12)

Rules = cython.struct(
    singleton_rows=cython.bint,
    redundant_rows=cython.bint,
    forcing_rows=cython.bint,
    doubleton_equations=cython.bint,
    implied_rows=cython.bint,
    parallel_rows=cython.bint,
    tight_rows=cython.bint,
    fixed_columns=cython.bint,
    dual_fixing=cython.bint,
    slack_columns=cython.bint,
    implied_free_columns=cython.bint,
    dominated_columns=cython.bint,
    parallel_columns=cython.bint,
)
_every_rule = cython.declare(Rules)
EVERY_RULE = dict.fromkeys(cython.cast(dict, _every_rule), True)


def apply_rules(work: Workspace, chosen: dict[str, bool]) -> None:
    """Reduce the program in the workspace. `chosen` says of each name in EVERY_RULE whether to use it."""
    rules: Rules = chosen
    twins: Twins = Twins(max(work.m, work.n), ROUNDING)
    removed = cython.declare(cython.double[5])  # by each of the five sweeps, when it last ran
    left = cython.declare(cython.double[5])  # after it
    with cython.nogil:
        _settle(work, rules)
        for turn in range(MOST_TURNS):
            for sweep in range(5):
                before = _lines_left(work)
                if not work.halted() and (turn == 0 or _is_promising(removed[sweep], left[sweep], before)):
                    _sweep(work, rules, twins, sweep)
                    removed[sweep], left[sweep] = before - _lines_left(work), _lines_left(work)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _lines_left(work: Workspace) -> cython.double:
    return cython.cast(cython.double, work.rows_left) + work.columns_left


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_promising(removed: cython.double, left_then: cython.double, left_now: cython.double) -> cython.bint:
    """Whether to repeat a sweep: it did well last time, or other rules have changed much since."""
    return left_now > 0 and removed + OTHERS_WEIGHT * (left_then - left_now) >= WORTHWHILE_SHARE * left_now


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep(work: Workspace, rules: Rules, twins: Twins, sweep: cython.int) -> cython.void:
    before = work.edits
    if sweep == 0 and rules.parallel_rows:
        merge_parallel_rows(work, twins)
    elif sweep == 1 and rules.parallel_columns:
        merge_parallel_columns(work, twins)
    elif sweep == 2 and rules.dominated_columns:
        fix_dominated(work)
    elif sweep == 3 and rules.implied_rows:
        drop_implied_sides(work)
    elif sweep == 4 and rules.implied_free_columns:
        _substitute(work, 1, 2)  # first those that add no entries
        _substitute(work, 3, work.m)
    if work.edits > before:
        _settle(work, rules)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _substitute(work: Workspace, shortest: cython.int, longest: cython.int) -> cython.void:
    for j in range(work.n):
        if shortest <= work.columns[j].size <= longest and not work.halted():
            eliminate_if_free(work, j)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _settle(work: Workspace, rules: Rules) -> cython.void:
    """Apply the rules for single lines until none is waiting."""
    work.queue_all_changed()
    while work.row_queue.size + work.column_queue.size > 0 and not work.halted():
        while work.row_queue.size > 0 and not work.halted():
            _visit_row(work, rules, pop(cython.address(work.row_queue), work.rows))
        while work.column_queue.size > 0 and not work.halted():
            _visit_column(work, rules, pop(cython.address(work.column_queue), work.columns))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _visit_row(work: Workspace, rules: Rules, i: cython.int) -> cython.void:
    row = work.rows + i
    if rules.singleton_rows and row.size == 1:
        turn_into_bounds(work, i)
        return
    if rules.redundant_rows and row.alive:
        drop_redundant_sides(work, i)
    if rules.forcing_rows and row.size > 0:
        force_columns(work, i)
    if rules.doubleton_equations and row.size == 2 and row.lower == row.upper and not work.suspect:
        eliminate_doubleton(work, i)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _visit_column(work: Workspace, rules: Rules, j: cython.int) -> cython.void:
    column = work.columns + j
    column.changes = 0
    if rules.fixed_columns and column.alive and column.lower == column.upper:
        fix_column(work, j, LOWER)
    is_loose: cython.bint = column.alive and _is_loose(work, column)
    if rules.dual_fixing and is_loose:
        fix_unlocked(work, j)
    if column.moved:
        work.announce_bounds(j)
    if rules.slack_columns and column.size == 1 and column.cost == 0:
        absorb_slack(work, j)
    if rules.tight_rows and is_loose and column.alive:
        tighten_sole_lock(work, j)
    if rules.implied_free_columns and column.size == 1 and not work.suspect:
        eliminate_if_free(work, j)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_loose(work: Workspace, column: cython.pointer[Line]) -> cython.bint:
    """Whether at most one inequality, and no equation, stops the column in a direction that its cost allows."""
    rising: cython.int = 2 * (column.cost > 0)
    falling: cython.int = 2 * (column.cost < 0)
    for cell in column.cells[: column.size]:
        row = work.rows + cell.index
        equation: cython.int = row.lower == row.upper
        rising += finite(bound_at(row, cell.value > 0)) + equation
        falling += finite(bound_at(row, cell.value < 0)) + equation
        if min(rising, falling) > 1:
            return False
    return True
