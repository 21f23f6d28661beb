# cython: infer_types=True
"""How far one cost or one right side may move before an optimal basis stops being optimal."""

import math

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.native.pointers import doubles, flags
from cython.cimports.ipm.simplex.codes import BASIC, FIXED, LOWER, UPPER
from cython.cimports.ipm.simplex.solver import Simplex
from cython.cimports.ipm.simplex.tableau import Tableau, against
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.core.form import Basis, GeneralForm
from ipm.core.result import Status
from ipm.simplex.uniqueness import Activity, duals_can_move, values_can_move

# An entry of the scaled tableau below this is a rounding error, and ends no range.
LEAST_ENTRY = cython.declare(double, 1e-11)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _side_range(t: Tableau, j: cython.int, ends: p_double) -> cython.void:
    x, lower, upper = t.x[j], t.lower[j], t.upper[j]
    if t.place[j] != LOWER and t.place[j] != UPPER and t.place[j] != FIXED:
        on_upper: cython.bint = upper < INFINITY and upper - x <= x - lower
        on_lower: cython.bint = lower > -INFINITY and (lower == upper or not on_upper)
        on_upper |= lower == upper
        ends[0], ends[1] = min(x, upper) if on_upper else -INFINITY, max(x, lower) if on_lower else INFINITY
        if lower == upper:
            ends[0] = ends[1] = lower
        return
    down, up = INFINITY, INFINITY
    t.compute_column(j)
    for k in range(t.column.count):
        i = t.column.index[k]
        alpha, below, above = t.column.value[i], max(t.x[i] - t.lower[i], 0.0), max(t.upper[i] - t.x[i], 0.0)
        if fabs(alpha) > LEAST_ENTRY:
            down = min(down, (above if alpha > 0.0 else below) / fabs(alpha))
            up = min(up, (below if alpha > 0.0 else above) / fabs(alpha))
    ends[0] = max(x - down, lower) if t.place[j] == UPPER else x - down
    ends[1] = min(x + up, upper) if t.place[j] == LOWER else x + up


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _cost_range(t: Tableau, j: cython.int, ends: p_double) -> cython.void:
    down, up = INFINITY, INFINITY
    if t.place[j] == BASIC:
        t.compute_rho(j)
        t.compute_row(False)
    else:  # its own reduced cost is the only one that moves
        t.row.index[0], t.row.value[0], t.row.size = j, -1.0, 1
    for k in range(t.row.size):
        i = t.row.index[k]
        alpha, slack = t.row.value[k], max(-against(t.place[i], t.d[i]), 0.0)
        if against(t.place[i], alpha) > LEAST_ENTRY:
            down = min(down, slack / fabs(alpha))
        if against(t.place[i], -alpha) > LEAST_ENTRY:
            up = min(up, slack / fabs(alpha))
    ends[0], ends[1] = t.cost[j] - down, t.cost[j] + up


@cython.final
@cython.cclass
class Ranging:
    """Questions to an optimal basis of a form. After one factorization, each range costs one sparse solve.

    The side of a row that is ranged is the one that binds, or else the nearer one. The sides of an equation move
    together. One object serves one thread at a time.
    """

    form = cython.declare(object)
    basis = cython.declare(object)
    t = cython.declare(Tableau)

    def __init__(self, form: GeneralForm, basis: Basis) -> None:
        simplex: Simplex = Simplex(form, basis)
        with cython.nogil:
            code = simplex.run(-1, INFINITY, True)
        outcome = simplex.outcome(code)
        if outcome.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        if outcome.status is not Status.OPTIMAL or outcome.x is None:
            raise InvalidValueError(
                f"Ranges need an optimal basis, and from this one a solve ends as {outcome.status}."
            )
        self.form, self.basis, self.t = form, outcome.basis, simplex.t

    def rhs_range(self, row: int) -> tuple[float, float]:
        """The least and greatest value of the row's side for which the basis stays optimal."""
        return tuple(self._ranges(self.t.n + _checked(row, self.t.m, "row"), 1, False)[0].tolist())

    def cost_range(self, column: int) -> tuple[float, float]:
        """The least and greatest cost of the column for which the basis stays optimal."""
        return tuple(self._ranges(_checked(column, self.t.n, "column"), 1, True)[0].tolist())

    def rhs_ranges(self) -> Floats:
        """`rhs_range` of every row, as an m by 2 array."""
        return self._ranges(self.t.n, self.t.m, False)

    def cost_ranges(self) -> Floats:
        """`cost_range` of every column, as an n by 2 array."""
        return self._ranges(0, self.t.n, True)

    def has_other_optima(self, deadline: float = math.inf, among: int | None = None) -> bool | None:
        """Whether an optimal x differs, in its first `among` entries if given; None if the deadline came first."""
        return values_can_move(self.form, self.basis, self._activity(), among, deadline)

    def has_other_duals(self, deadline: float = math.inf, among: int | None = None) -> bool | None:
        """The same for y."""
        return duals_can_move(self.form, self.basis, self._activity(), among, deadline)

    @cython.cfunc
    def _ranges(self, first: cython.int, count: cython.int, of_costs: cython.bint) -> Floats:
        ranges = np.empty((count, 2))
        ends = doubles(ranges, 2 * count)
        for j in range(first, first + count):
            with cython.nogil:
                if of_costs:
                    _cost_range(self.t, j, ends)
                else:
                    _side_range(self.t, j, ends)
            unit = 1.0 / (self.t.lp.scale[j] * self.t.lp.cost_scale) if of_costs else self.t.lp.scale[j]
            ends[0], ends[1] = ends[0] * unit + 0.0, ends[1] * unit + 0.0
            ends += 2
            if self.t.signalled():
                error, self.t.error = self.t.error, None
                raise error or KeyboardInterrupt
        return ranges

    @cython.cfunc
    def _activity(self) -> Activity:
        total, x = self.t.total, self.t.x
        marks = np.empty((3, total), bool)
        mark = flags(marks, 3 * total)
        for j in range(total):
            mark[j] = x[j] <= self.t.lower[j] + self.t.primal_give[j]
            mark[total + j] = x[j] >= self.t.upper[j] - self.t.primal_give[j]
            mark[2 * total + j] = fabs(self.t.d[j]) > self.t.dual_give[j]
        return Activity(*marks)


def _checked(index: int, count: int, kind: str) -> int:
    if not 0 <= index < count:
        raise InvalidValueError(f"There is no {kind} {index}: the problem has {count}, numbered from 0.")
    return index
