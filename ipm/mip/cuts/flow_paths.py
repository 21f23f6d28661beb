# cython: infer_types=True
"""Greedy walks over balance rows, for the inequalities of `inflows`.

In lot sizing a walk with the flow follows the stock from each period until it runs out, and so tries every (l, S)
inequality that can be the most violated. A walk against the flow grows a cut set.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.inflows import Inflows
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.libc.math import fabs

from ipm.core.stop import keep_to

# A flow below this is none, and a cut must pass the point by the second share of its demand.
NO_FLOW = cython.declare(double, 1e-6)
LEAST_VIOLATION = cython.declare(double, 1e-3)
# The rows in a path, and in a cut set.
LONGEST_PATH = cython.declare(cython.int, 40)
LARGEST_SET = cython.declare(cython.int, 300)
FREE_WORK = cython.declare(cython.longlong, 2_000_000)
WORK_EACH = cython.declare(cython.longlong, 50)


@cython.final
@cython.cclass
class FlowPaths(Separator):
    """A call goes on from the row at which the last one ran out of work. `visited` marks what this `walk` has used."""

    name = "flow path cuts"
    leads = True
    in_tree = True

    flows: Inflows
    row: cython.int
    walk: cython.int
    visited: cython.p_int

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        self.flows, self.visited = Inflows(pool), self.new_ints(self.point.n + self.point.originals)

    def separate(self) -> None:
        point = self.point
        self.allow(FREE_WORK, WORK_EACH)
        for turn in range(point.originals if self.flows.find_setups() else 0):
            if self.is_spent():
                break
            if turn % 64 == 0:
                keep_to(point.deadline)
            self.row = (self.row + 1) % point.originals
            for way in range(0 if self.flows.is_link[self.row] else 4):
                sign = 1.0 if way % 2 else -1.0
                length = self.walk_from(self.row, sign, way < 2, LONGEST_PATH if way < 2 else LARGEST_SET)
                if length:
                    self.walk_from(self.row, sign, way < 2, length)
                    self.flows.emit()

    @cython.cfunc
    @cython.exceptval(check=False)
    def walk_from(self, i: cython.int, sign: double, is_path: cython.bint, most: cython.int) -> cython.int:
        """Sum up to so many rows. Returns after how many the cut was most violated, or 0 if it never was."""
        flows, best, worst = self.flows, 0, LEAST_VIOLATION
        flows.clear()
        self.walk += 1
        self.visited[self.point.n + i] = self.walk
        if not flows.add_row(i, sign):
            return 0
        for length in range(1, most + 1):
            if not flows.take_in(is_path) or not (is_path or flows.demand > NO_FLOW):
                break
            if (violation := flows.violation()) > worst * (1.0 if is_path else 1.05):
                best, worst = length, violation
            if length == most or worst > 0.99 or not self.extend(is_path):
                break
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def extend(self, is_path: cython.bint) -> cython.bint:
        """Add the row that cancels the largest outflow of a path, or the dearest inflow of a cut set."""
        point, flows, total = self.point, self.flows, self.flows.total
        while True:
            largest = NO_FLOW
            chosen: cython.int = -1
            point.work += total.count
            for k in range(total.count):
                j = total.index[k]
                flow = total.value[j] * (point.x[j] - point.lower[j])
                flow = -flow if is_path else min(flow, flows.by_setup(j))
                if flow > largest and self.visited[j] != self.walk:
                    chosen, largest = j, flow
            if chosen < 0:
                return False
            self.visited[chosen] = self.walk
            for k in range(point.column_start[chosen], point.column_start[chosen + 1]):
                i, factor = point.column_index[k], -total.value[chosen] / point.column_value[k]
                if i >= point.originals:
                    break
                is_new: cython.bint = not flows.is_link[i] and self.visited[point.n + i] != self.walk
                is_supply: cython.bint = factor * point.x[point.n + i] < -NO_FLOW
                if is_new and not is_supply and 1e-3 < fabs(factor) < 1e3 and flows.add_row(i, factor):
                    self.visited[point.n + i] = self.walk
                    return True
