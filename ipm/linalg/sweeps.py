# cython: infer_types=True
# mypy: disable-error-code="has-type"
"""A solve with L D L': a sweep up the elimination tree and one down it, on several threads where that pays.

A solve is bound by memory, of which two cores read more than one. Each thread owns some subtrees. The panels above
them are run as a relay, whose legs go to the threads in turn. A panel's *head* is its rows that other threads need
before this thread's next leg: on the way up the baton is passed once the heads are done, and the *tails* overlap the
next legs; on the way down the tails come first. Going up, each thread sums into a vector of its own, so the order of
every sum is fixed.
"""

import cython
import numpy as np
from cython.cimports.ipm.linalg.layout import FactorLayout
from cython.cimports.ipm.linalg.records import Panel
from cython.cimports.ipm.linalg.substitution import backward, backward_rows, forward, forward_rows
from cython.cimports.ipm.linalg.thread_pool import Gates, ThreadPool
from cython.cimports.ipm.native.pointers import doubles

TOP = cython.declare(cython.int, -1)
# With more threads the heads, which run in turn, grow as long as the tails.
MOST_THREADS = cython.declare(cython.int, 4)
SUBTREES_PER_THREAD = cython.declare(cython.int, 16)
# Work is counted in entries of L. Beside its entries a panel costs this much, and waking a thread this much.
PANEL_WORK = cython.declare(cython.double, 25.0)
WAKING_WORK = cython.declare(cython.double, 6e4)
# The least work in a leg: passing the baton must be cheap beside it.
LEG_WORK = cython.declare(cython.double, 3e4)
# Threads are used if they are predicted to leave at most this share of the time.
WORTHWHILE = cython.declare(cython.double, 0.8)


@cython.final
@cython.cclass
class Sweeps:
    """Leg k is the panels `top[leg_starts[k]:leg_starts[k + 1]]`; the tail of `top[i]` begins at its row `split[i]`."""

    def __init__(self, layout: FactorLayout, thread_pool: ThreadPool) -> None:
        self.layout, self.thread_pool, self.threads = layout, thread_pool, min(thread_pool.size, MOST_THREADS)
        self.x = cython.cast(cython.p_double, layout.allocate(layout.size, 8))
        self.scratch = cython.cast(cython.p_double, layout.allocate(layout.tallest, 8 * self.threads))
        if self.threads == 1:
            return
        self.owner = cython.cast(cython.p_int, layout.allocate(layout.count + 1, 16))
        self.top = self.owner + layout.count
        self.split, self.leg_starts = self.top + layout.count, self.top + 2 * layout.count
        subtrees = np.zeros(layout.count)
        subtree = doubles(subtrees, layout.count)
        if self.share(subtree, _sum_subtrees(layout, subtree)):
            self.sums = cython.cast(cython.p_double, layout.allocate(layout.size, 8 * self.threads))
            self.batons = Gates(self.threads)
        else:
            self.threads = 1

    def solve(self, d: cython.p_double) -> cython.void:
        """x = (L diag(d) L')^-1 x."""
        if 1 < self.threads <= self.thread_pool.size:
            self.d = d
            self.thread_pool.run(_climb_subtrees, cython.cast(cython.p_void, self), self.threads)
            self.thread_pool.run(_cross_top, cython.cast(cython.p_void, self), self.threads)
            self.thread_pool.run(_descend_subtrees, cython.cast(cython.p_void, self), self.threads)
            return
        x = self.x
        forward(self.layout.panels, self.layout.count, x, self.scratch)
        for k in range(self.layout.size):
            x[k] /= d[k]
        backward(self.layout.panels, self.layout.count, x, self.scratch)

    def share(self, subtree: cython.p_double, total: cython.double) -> cython.bint:
        """Deal out the subtrees in equal runs, cut the rest into legs, and tell whether that pays."""
        panels, grain = self.layout.panels, total / (self.threads * SUBTREES_PER_THREAD)
        low, leg = 0.0, 0.0
        tops: cython.int = 0
        for t in range(self.layout.count):
            if subtree[t] <= grain:
                low += _work(panels + t, panels[t].height)
                continue
            if tops == 0 or leg >= LEG_WORK:
                self.legs, leg = self.legs + 1, 0.0
            self.top[tops], self.owner[t] = t, TOP
            tops, leg = tops + 1, leg + _work(panels + t, panels[t].height)
            self.leg_starts[self.legs] = tops
        dealt = 0.0
        for t in range(self.layout.count - 1, -1, -1):
            parent = self.layout.parent(t)
            if self.owner[t] == TOP:
                continue
            if parent >= 0 and self.owner[parent] != TOP:
                self.owner[t] = self.owner[parent]
            else:
                self.owner[t] = cython.cast(cython.int, (dealt + subtree[t] / 2) / low * self.threads)
                dealt += subtree[t]
        predicted = WAKING_WORK + low / self.threads + max(self.split_legs(), (total - low) / self.threads)
        return predicted < WORTHWHILE * total

    def split_legs(self) -> cython.double:
        """Find where the tails begin, and return the work in the heads."""
        panels, heads = self.layout.panels, 0.0
        for leg in range(self.legs):
            following = leg + self.threads
            limit = panels[self.top[self.leg_starts[following]]].first if following < self.legs else self.layout.size
            for i in range(self.leg_starts[leg], self.leg_starts[leg + 1]):
                panel = panels + self.top[i]
                self.split[i] = panel.width
                while self.split[i] < panel.height and panel.rows[self.split[i]] < limit:
                    self.split[i] += 1
                heads += _work(panel, self.split[i])
        return heads

    def climb_subtrees(self, worker: cython.int) -> cython.void:
        panels, count, x, d = self.layout.panels, self.layout.count, self.x, self.d
        sums = self.sums + cython.cast(cython.Py_ssize_t, worker) * self.layout.size
        scratch = self.scratch + worker * self.layout.tallest
        for i in range(self.leg_starts[self.legs]):
            panel = panels + self.top[i]
            for k in range(panel.first, panel.first + panel.width):
                sums[k] = 0.0
        end: cython.int = 0
        while end < count:
            start, end = end, end + 1
            if self.owner[start] != worker:
                continue
            while end < count and self.owner[end] == worker:
                end += 1
            first, last = panels[start].first, panels[end - 1].first + panels[end - 1].width
            for k in range(first, last):
                sums[k] = x[k]
            forward(panels + start, end - start, sums, scratch)
            for k in range(first, last):
                x[k] = sums[k] / d[k]

    def descend_subtrees(self, worker: cython.int) -> cython.void:
        start = self.layout.count
        while start > 0:
            start, end = start - 1, start
            if self.owner[start] != worker:
                continue
            while start > 0 and self.owner[start - 1] == worker:
                start -= 1
            backward(self.layout.panels + start, end - start, self.x, self.scratch + worker * self.layout.tallest)

    def climb_top(self, worker: cython.int) -> cython.void:
        n: cython.Py_ssize_t = self.layout.size
        panels, x = self.layout.panels, self.x
        sums, scratch = self.sums + worker * n, self.scratch + worker * self.layout.tallest
        leg = worker
        while leg < self.legs:
            if leg > 0:
                self.batons.take(worker)
            for i in range(self.leg_starts[leg], self.leg_starts[leg + 1]):
                panel = panels + self.top[i]
                for k in range(panel.first, panel.first + panel.width):
                    for other in range(self.threads):
                        x[k] += self.sums[other * n + k]
                    sums[k] = x[k]
                forward_rows(panel, 0, self.split[i], sums, scratch)
                for k in range(panel.first, panel.first + panel.width):
                    x[k] = sums[k] / self.d[k]
            if leg + 1 < self.legs:
                self.batons.give((leg + 1) % self.threads)
            for i in range(self.leg_starts[leg], self.leg_starts[leg + 1]):
                forward_rows(panels + self.top[i], self.split[i], panels[self.top[i]].height, sums, scratch)
            leg += self.threads

    def descend_top(self, worker: cython.int) -> cython.void:
        panels, scratch = self.layout.panels, self.scratch + worker * self.layout.tallest
        for leg in range(self.legs - 1, -1, -1):
            if leg % self.threads != worker:
                continue
            for i in range(self.leg_starts[leg], self.leg_starts[leg + 1]):
                backward_rows(panels + self.top[i], self.split[i], panels[self.top[i]].height, self.x, scratch)
            if leg + 1 < self.legs:
                self.batons.take(worker)
            for i in range(self.leg_starts[leg + 1] - 1, self.leg_starts[leg] - 1, -1):
                backward_rows(panels + self.top[i], 0, self.split[i], self.x, scratch)
            if leg > 0:
                self.batons.give((leg - 1) % self.threads)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _work(panel: cython.pointer[Panel], rows: cython.int) -> cython.double:
    return PANEL_WORK + (rows - 0.5 * panel.width) * (panel.width + 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sum_subtrees(layout: FactorLayout, subtree: cython.p_double) -> cython.double:
    """Find the work in each panel's subtree, and return the whole."""
    total = 0.0
    for t in range(layout.count):
        subtree[t] += _work(layout.panels + t, layout.panels[t].height)
        if layout.parent(t) >= 0:
            subtree[layout.parent(t)] += subtree[t]
        else:
            total += subtree[t]
    return total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _climb_subtrees(sweeps: cython.p_void, worker: cython.int) -> cython.void:
    cython.cast(Sweeps, sweeps).climb_subtrees(worker)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _cross_top(sweeps: cython.p_void, worker: cython.int) -> cython.void:
    cython.cast(Sweeps, sweeps).climb_top(worker)
    cython.cast(Sweeps, sweeps).descend_top(worker)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _descend_subtrees(sweeps: cython.p_void, worker: cython.int) -> cython.void:
    cython.cast(Sweeps, sweeps).descend_subtrees(worker)
