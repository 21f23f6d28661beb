# cython: infer_types=True
"""Share the panels of a factorization among threads.

Tasks are taken in order by whichever thread is free: first whole subtrees, which wait for nothing, then the panels
above them. Such a panel takes its updates in a fixed order and waits for each source in turn, so the panels of one
dense block overlap like a pipeline, and the result does not depend on the timing.
"""

import cython
from cython.cimports.ipm.linalg.layout import FactorLayout
from cython.cimports.ipm.native.arrays import new_doubles, new_ints
from cython.cimports.ipm.native.pointers import doubles, ints

# Nanoseconds: for an update, for each entry that it changes, and for each multiplication.
UPDATE_COST = cython.declare(cython.double, 20.0)
ENTRY_COST = cython.declare(cython.double, 0.8)
PRODUCT_COST = cython.declare(cython.double, 0.06)
# Waking a thread takes tens of microseconds, so a task, and a thread's whole share, must be worth more (nanoseconds).
LEAST_TASK = cython.declare(cython.double, 5e4)
LEAST_SHARE = cython.declare(cython.double, 5e5)
# Enough subtrees that the threads finish them at about the same time.
SUBTREES_PER_THREAD = cython.declare(cython.int, 16)


@cython.final
@cython.cclass
class Schedule:
    """Task k is the panels `sequence[starts[k]:starts[k + 1]]`; `threads` is how many are worth waking."""

    def __init__(self, layout: FactorLayout, threads: cython.int) -> None:
        count: cython.int = layout.count
        self.arrays = new_ints(count), new_ints(count + 2)
        self.sequence, self.starts = ints(self.arrays[0], count), ints(self.arrays[1], count + 2)
        self.threads, self.count, self.starts[1] = 1, 1, count
        for t in range(count):
            self.sequence[t] = t
        if threads > 1:
            costs = new_doubles(2 * count)
            cost = doubles(costs, 2 * count)
            total: cython.double = _estimate_costs(layout, cost, cost + count)
            self.threads = cython.cast(cython.int, max(1.0, min(threads, total / LEAST_SHARE)))
            if self.threads > 1:
                self.cut(layout, cost, cost + count, total / (self.threads * SUBTREES_PER_THREAD))

    def cut(
        self, layout: FactorLayout, cost: cython.p_double, subtree: cython.p_double, grain: cython.double
    ) -> cython.void:
        placed: cython.int = 0
        self.count, load = 0, 0.0
        for t in range(layout.count):
            if subtree[t] <= grain:
                self.sequence[placed], layout.panels[t].task = t, self.count
                placed, load = placed + 1, load + cost[t]
                parent = layout.parent(t)
                if load >= grain / 2 and (parent < 0 or subtree[parent] > grain):
                    self.count, load = self.count + 1, 0.0
                    self.starts[self.count] = placed
        was_heavy: cython.bint = True
        for t in range(layout.count):
            if subtree[t] > grain:
                if (was_heavy or cost[t] >= LEAST_TASK) and placed > self.starts[self.count]:
                    self.count += 1
                    self.starts[self.count] = placed
                self.sequence[placed], layout.panels[t].task = t, self.count
                placed, was_heavy = placed + 1, cost[t] >= LEAST_TASK
        self.count += 1
        self.starts[self.count] = placed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _estimate_costs(layout: FactorLayout, cost: cython.p_double, subtree: cython.p_double) -> cython.double:
    """Find the time of each panel and of its subtree, and return the whole."""
    total = 0.0
    for t in range(layout.count):
        panel = layout.panels + t
        cost[t] = UPDATE_COST + (2 * ENTRY_COST + PRODUCT_COST * panel.width) * panel.height * panel.width
        for u in range(layout.update_starts[t], layout.update_starts[t + 1]):
            update = layout.updates + u
            source = layout.panels + update.source
            entries = (source.height - update.start - 0.5 * update.count) * update.count
            cost[t] += UPDATE_COST + (ENTRY_COST + PRODUCT_COST * source.width) * entries
        subtree[t] += cost[t]
        total += cost[t]
        if layout.parent(t) >= 0:
            subtree[layout.parent(t)] += subtree[t]
    return total
