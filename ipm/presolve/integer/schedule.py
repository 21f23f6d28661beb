# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""The order of the rules for a program with integers. Cheap ones run as lines change, and dearer ones in rounds."""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_indices, doubles, flags, ints
from cython.cimports.ipm.presolve.decimals import HARMLESS, ROUNDOFF, Number
from cython.cimports.ipm.presolve.integer.cancellation import cancel_entries
from cython.cimports.ipm.presolve.integer.common_divisors import divide_row
from cython.cimports.ipm.presolve.integer.dominating_columns import fix_dearer_twins, fix_dominated_pairs
from cython.cimports.ipm.presolve.integer.equations import aggregate_doubleton, aggregate_if_free, follow_sole_lock
from cython.cimports.ipm.presolve.integer.implied_integers import find_implied_integers
from cython.cimports.ipm.presolve.integer.large_entries import shrink_entries
from cython.cimports.ipm.presolve.integer.needed_bounds import bound_by_need
from cython.cimports.ipm.presolve.integer.propagation import narrow, propagate
from cython.cimports.ipm.presolve.layout import Cell, Interval
from cython.cimports.ipm.presolve.lines import pop
from cython.cimports.ipm.presolve.reach import Doubt, Reach
from cython.cimports.ipm.presolve.rules.dual_fixing import fix_unlocked
from cython.cimports.ipm.presolve.rules.fixed_columns import fix_at
from cython.cimports.ipm.presolve.rules.parallel_rows import merge_parallel_rows
from cython.cimports.ipm.presolve.rules.slack_columns import absorb_slack
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.twins import Twins
from cython.cimports.ipm.presolve.workspace import NEEDED, NO_FALL, NO_RISE, SLACK, Workspace
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import GeneralForm
from ipm.core.stop import keep_to
from ipm.presolve.integer.cliques import Cliques
from ipm.presolve.integer.probing import Prober
from ipm.presolve.postsolve import Postsolve

# Another round follows one that has removed this share of the lines.
WORTHWHILE_SHARE = cython.declare(cython.double, 0.01)
# Entries that probing may read in any program, and more where big Ms depend on the bounds that it finds.
LEAST_PROBING = cython.declare(cython.longlong, 20_000)
PROBING_FOR_BOUNDS = cython.declare(cython.longlong, 3_000_000)
# Rows can push wide integers on for very long, so settling reads only so many entries.
LEAST_BUDGET = cython.declare(cython.longlong, 100_000)
BUDGET_SHARE = cython.declare(cython.double, 0.25)  # of what the workspace allows a linear program
MOST_ROUNDS = cython.declare(cython.int, 20)


@cython.final
@cython.cclass
class IntegerPresolve(Scratch):
    """Each column of `switches` has a binary, a value of it, and a slack that this value holds at zero.

    The columns that are left keep their meaning, so a plan is restricted by dropping the others.
    """

    form = cython.declare(object)
    work: Workspace
    switches = cython.declare(object)
    integer = cython.declare(object)
    budget: cython.longlong
    all_bounds: cython.bint
    lock: cython.int  # that every column has
    switch_count: cython.int
    switch: cython.p_int

    def __init__(self, form: GeneralForm, integer: Flags, switches: Indices) -> None:
        work = self.work = Workspace(form)
        self.form, self.switches, self.integer = form, switches, integer.copy()
        self.budget = LEAST_BUDGET + cython.cast(cython.longlong, BUDGET_SHARE * work.work_left)
        self.switch_count = switches.shape[1]
        self.switch = ints(switches, 3 * self.switch_count)
        check_indices(self.switch, self.switch_count, work.n)
        check_indices(self.switch + 2 * self.switch_count, self.switch_count, work.n)
        work.suspect = False  # bounds that cross by rounding may yet meet in a whole number
        work.mixed, work.integer, work.least_cost = True, flags(self.integer, work.n), INFINITY
        work.locks = cython.cast(cython.p_schar, self.zeros(work.n, 1))
        work.doubts = cython.cast(cython.pointer[Doubt], self.zeros(work.m, cython.sizeof(Doubt)))
        work.reaches = cython.cast(cython.pointer[Reach], work.allocate(work.m * cython.sizeof(Reach)))
        work.terms = cython.cast(cython.pointer[Cell], work.allocate(work.n * cython.sizeof(Cell)))
        for i in range(work.m):
            weight: cython.double = 0.0
            for cell in work.rows[i].cells[: work.rows[i].size]:
                weight += fabs(cell.value)
            work.doubts[i].unit = weight if 0 < weight < 1 else 1.0
        for j in range(work.n):
            column = work.columns + j
            work.least_cost = min(work.least_cost, fabs(column.cost) if column.cost != 0 else INFINITY)
            if work.integer[j]:
                bounds = Interval(column.lower, column.upper)
                column.lower, column.upper = -INFINITY, INFINITY
                narrow(work, j, 1.0, Number(bounds.upper, 0.0), HARMLESS)
                narrow(work, j, -1.0, Number(-bounds.lower, 0.0), HARMLESS)
        work.suspect |= _has_empty_line(work)

    def observe(self, plan: Floats, observer: Callable[[str], bool]) -> None:
        """Call the observer with the name of each rule that has acted, until it returns True.

        A rule that trades plans for others changes `plan` to match, in the columns that are left. Keep it alive.
        """
        self.work.known, self.work.observer = doubles(plan, self.work.n), observer

    def round_sides(self) -> None:
        """No more than the search needs, which is whole bounds, and whole sides in the rows of integers."""
        for i in range(self.work.m):
            divide_row(self.work, i)
        self.work.report("rounding bounds and sides")

    def reduce(self, thorough: cython.bint, deadline: cython.double) -> None:
        work = self.work
        twins: Twins = Twins(max(work.m, work.n), 2 * ROUNDOFF)
        prober = None
        self.after("rounding bounds and sides")
        for _ in range(MOST_ROUNDS if thorough else 1):
            before: cython.double = work.rows_left + work.columns_left
            keep_to(deadline)
            for j in range(work.n):
                if work.columns[j].size > 1 and not work.halted():
                    aggregate_if_free(work, j)
            self.after("substituting an implied free column")
            merge_parallel_rows(work, twins)
            self.after("merging parallel rows")
            fix_dearer_twins(work, twins)
            self.after("fixing the dearer of two equal columns")
            if thorough and not work.halted():
                fix_dominated_pairs(work)
                self.after("fixing a dominated column")
            find_implied_integers(work)
            for i in range(0 if self.all_bounds else work.m):
                work.rows[i].changes += 1
            self.all_bounds = True
            self.after("finding implied integers")
            for j in range(work.n):
                if work.columns[j].size > 0 and not work.halted():
                    bound_by_need(work, j)
            self.after("bounding a column by what its rows need")
            if thorough and not work.halted():
                Cliques(work).merge(deadline)
                self.after("merging cliques")
            if thorough and not work.halted():
                prober = prober or Prober(work, self.switches, deadline, LEAST_PROBING)
                prober.sweep()
                self.after("probing")
            if thorough and not work.halted():
                cancel_entries(work)
                self.after("cancelling entries by an equation")
            if work.halted() or work.rows_left + work.columns_left >= (1 - WORTHWHILE_SHARE) * before:
                break

    def implied_bounds(self) -> tuple[Floats, Floats] | None:
        """Bounds that hold for every plan, by propagation and probing; None if there is no plan."""
        work = self.work
        self.lock, self.all_bounds = NO_RISE | NO_FALL, True
        for j in range(work.n):
            work.locks[j] = self.lock
        self.settle()
        if not work.halted():
            Prober(work, self.switches, INFINITY, PROBING_FOR_BOUNDS).sweep()
            self.settle()
        lowers, uppers = np.empty(work.n), np.empty(work.n)
        lower, upper = doubles(lowers, work.n), doubles(uppers, work.n)
        for j in range(work.n):
            lower[j], upper[j] = work.columns[j].lower, work.columns[j].upper
        return None if work.suspect else (lowers, uppers)

    def result(self) -> tuple[Postsolve, Flags, Indices] | None:
        """The reduced program, its integers and its switches; None if there is no plan."""
        if self.work.suspect:
            return None
        postsolve, switches = Postsolve(self.form, self.work), self.switches
        kept = postsolve.kept_columns
        if self.switch_count:
            is_open = np.isin(switches[::2], kept).all(axis=0)
            switches = np.ascontiguousarray(switches[:, is_open])
            switches[::2] = np.searchsorted(kept, switches[::2])
        return postsolve, self.integer[kept], switches

    @cython.cfunc
    @cython.exceptval(check=False)
    def after(self, rule: cython.p_const_char) -> cython.void:
        self.work.report(rule)
        self.settle()

    @cython.cfunc
    @cython.exceptval(check=False)
    def settle(self) -> cython.void:
        """Apply the rules for single lines until none has changed."""
        work = self.work
        work.work_left = self.budget
        with cython.nogil:
            while True:
                _follow_switches(work, self.switch, self.switch_count, self.lock)
                work.queue_all_changed()
                work.work_left -= work.m + work.n
                if work.row_queue.size + work.column_queue.size == 0 or work.halted():
                    break
                while work.row_queue.size + work.column_queue.size > 0 and not work.halted():
                    while work.column_queue.size > 0 and not work.halted():
                        _visit_column(work, pop(cython.address(work.column_queue), work.columns))
                    for _ in range(work.row_queue.size):
                        if not work.halted():
                            _visit_row(work, pop(cython.address(work.row_queue), work.rows), self.all_bounds)
        if work.work_left < 0:
            self.budget = -1  # which halts the sweeps too
        work.work_left = self.budget


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _follow_switches(work: Workspace, binaries: cython.p_int, count: cython.int, lock: cython.int) -> cython.void:
    """A switch that is on holds its slack at zero, and one that is off frees it. An open one locks both columns."""
    values, slacks = binaries + count, binaries + 2 * count
    for k in range(count):
        work.locks[binaries[k]] = lock
        if work.locks[slacks[k]] & NEEDED and not work.suspect:
            narrow(work, binaries[k], 1.0 if values[k] else -1.0, Number(0.0 if values[k] else -1.0, 0.0), 0.0)
    for k in range(count):
        binary, slack = work.columns + binaries[k], work.columns + slacks[k]
        if slack.alive and binary.lower < binary.upper:
            work.locks[binaries[k]] |= NO_RISE if values[k] else NO_FALL
            work.locks[slacks[k]] = SLACK | NO_RISE
        elif slack.alive and binary.lower == values[k]:
            fix_at(work, slacks[k], 0.0)
        elif slack.alive and work.locks[slacks[k]]:
            work.locks[slacks[k]] = 0
            work.touch_column(slacks[k])
    work.report("following a switch")


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _has_empty_line(work: Workspace) -> cython.bint:
    for k in range(work.m + work.n):
        line = work.rows + k if k < work.m else work.columns + (k - work.m)
        if not line.lower <= line.upper or line.lower == INFINITY or line.upper == -INFINITY:
            return True
    return False


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _visit_row(work: Workspace, i: cython.int, all_bounds: cython.bint) -> cython.void:
    row = work.rows + i
    if row.alive:
        divide_row(work, i)
        work.report("dividing a row")
    if row.alive and not work.suspect:
        propagate(work, i, all_bounds)
        work.report("propagation in presolve")
    if row.alive and row.changes == 0 and not work.suspect:
        shrink_entries(work, i)
        work.report("shrinking an entry")
    if row.size == 2 and row.lower == row.upper and row.changes == 0 and not work.suspect:
        aggregate_doubleton(work, i)
        work.report("substituting from an equation with two entries")


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _visit_column(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    column.changes = 0
    if column.alive and column.lower == column.upper:
        fix_at(work, j, column.lower)
        work.report("moving fixed terms to the sides")
    if column.alive:
        fix_unlocked(work, j)
        work.report("fixing a variable that nothing opposes")
    if column.size == 1 and column.cost == 0:
        absorb_slack(work, j)
        work.report("absorbing a slack")
    if column.size == 1:
        aggregate_if_free(work, j)
        work.report("substituting an implied free column")
    if column.size > 0:
        follow_sole_lock(work, j)
        work.report("tying a column to a binary")
