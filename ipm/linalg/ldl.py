# cython: infer_types=True
# mypy: disable-error-code="attr-defined"
"""P M P' = L D L' for a sparse positive definite or quasi-definite M: left-looking, supernodal, without pivoting."""

import threading
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import cython
import numpy as np
from cython.cimports.ipm.linalg.layout import FactorLayout
from cython.cimports.ipm.linalg.ldl import Worker
from cython.cimports.ipm.linalg.panels import factor_panel, may_join, subtract_updates
from cython.cimports.ipm.linalg.records import BLAS_SIDE, OVERRUN, PRODUCT_SIZE
from cython.cimports.ipm.linalg.schedule import Schedule
from cython.cimports.ipm.linalg.sweeps import Sweeps
from cython.cimports.ipm.linalg.thread_pool import Gates, ThreadPool
from cython.cimports.ipm.native.pointers import doubles, flags, ints, writable
from cython.cimports.libc.string import memset

from ipm.core.errors import InvalidValueError
from ipm.linalg.buffers import affordable_threads
from ipm.linalg.memory import require_memory
from ipm.linalg.polling import poll
from ipm.linalg.symbolic import Symbolic
from ipm.linalg.threads import blas_threads

# With no panel larger than this, every call is too small for BLAS to wake its own threads.
QUIET_PANEL = 4096
# Even a dense factor of this size is too small to ask the system about.
ALWAYS_FITS = 500
# Ctrl-C and the deadline are looked for after this many multiplications: some tens of milliseconds.
WORK_PER_POLL = cython.declare(cython.double, 5e8)
# Panels of this many entries in all are loaded at once, and are still in the cache when their turn comes.
RUN = cython.declare(cython.int, 2048)

_ANY_THREADS = nullcontext()


@cython.final
@cython.cclass
class Factor:
    """The numeric factor of an analysed pattern. `signs` (int8) has the sign that each pivot must have.

    The same input and `threads` give the same bits. If the factor is `large`, BLAS must keep to one thread while it
    is used: `factor` and `solve` see to that, and a caller of `factor_in_scope` or `solve_in_place` enters
    `blas_threads(1)` itself. A `shared` pool of threads serves instead of one of its own, and is left open.
    """

    def __init__(self, symbolic: Symbolic, signs: np.ndarray, threads: int = 1, shared: ThreadPool = None) -> None:
        n: cython.int = symbolic.size
        sign = flags(signs, n)
        units: cython.int = 0
        for j in range(n):
            units += sign[j] == 1 or sign[j] == -1
        if signs.shape != (n,) or units < n:
            raise InvalidValueError(f"A factor of size {n} needs {n} signs, each +1 or -1.")
        if threads < 1:
            raise InvalidValueError(f"A factor needs at least one thread, not {threads}.")
        if n > ALWAYS_FITS:
            require_memory(symbolic.bytes, f"The factor of {symbolic.nonzeros:,} nonzeros")
        self.layout = FactorLayout(symbolic)
        self.schedule = Schedule(self.layout, min(threads, self.layout.count))
        self.size, self.entries = n, symbolic.starts[n]
        self.large = self.layout.largest > QUIET_PANEL and self.layout.widest >= BLAS_SIDE
        self.kept = symbolic.permutation.copy(), signs.copy()
        self.pivots.permutation, self.pivots.signs = ints(self.kept[0], n), flags(self.kept[1], n)
        self.pivots.values = cython.cast(cython.p_double, self.layout.allocate(n, 8))
        self.busy = threading.Lock()
        self.failure: Any = None
        self.gates = Gates(self.schedule.count + 1)  # one for each task, and the last for `next_task`
        self.gates.give(self.schedule.count)
        self.owns_threads = shared is None
        self.thread_pool = ThreadPool(affordable_threads(self.schedule.threads)) if shared is None else shared
        self.sweeps = Sweeps(self.layout, self.thread_pool)
        self._equip_workers()

    def _equip_workers(self) -> cython.int:
        layout: FactorLayout = self.layout
        self.workers = cython.cast(
            cython.pointer[Worker], layout.allocate(self.thread_pool.size, cython.sizeof(Worker))
        )
        product: cython.longlong = min(layout.largest, PRODUCT_SIZE)
        counting = cython.cast(cython.p_int, layout.allocate(layout.tallest, 4))
        k: cython.int
        for k in range(layout.tallest):
            counting[k] = k
        for k in range(self.thread_pool.size):
            space = cython.address(self.workers[k].space)
            space.counting, space.widest = counting, layout.widest
            space.position = cython.cast(cython.p_int, layout.allocate(self.size, 4))
            space.relative = cython.cast(cython.p_int, layout.allocate(layout.tallest, 4))
            space.scaled = cython.cast(cython.p_double, layout.allocate(layout.widest * layout.widest + OVERRUN, 8))
            space.product = cython.cast(cython.p_double, layout.allocate(product, 8))
            self.workers[k].finished = cython.cast(cython.p_schar, layout.allocate(self.schedule.count, 1))
        return 0

    def factor(
        self, values: np.ndarray, floor: np.ndarray, replacement: np.ndarray, deadline: float | None = None
    ) -> int:
        """Factor the matrix that has these values on the analysed pattern, and return how many pivots were repaired.

        Pivot d of row k becomes sign * replacement[k] unless sign * d > floor[k]. A long factorization raises
        TimeoutError once time.monotonic() passes the deadline, and KeyboardInterrupt on Ctrl-C.
        """
        with self.busy, self._blas_scope():
            return self.factor_in_scope(values, floor, replacement, deadline)

    def factor_in_scope(self, values: object, floor: object, replacement: object, deadline: object) -> cython.int:
        """The same, for a caller that has the factor to itself."""
        k: cython.int
        self.matrix = doubles(values, self.entries)
        self.pivots.floor, self.pivots.replacement = doubles(floor, self.size), doubles(replacement, self.size)
        workers: cython.int = min(self.thread_pool.size, self.schedule.threads)
        self.deadline, self.next_task, self.ready, self.stopped = deadline, 0, False, False
        with cython.nogil:
            self.thread_pool.run(_work, cython.cast(cython.p_void, self), workers)
            for k in range(self.schedule.count):
                self.gates.take(k)
        if self.stopped:
            try:
                raise self.failure
            finally:
                self.failure = None
        self.ready = True
        repaired: cython.int = 0
        for k in range(workers):
            repaired += self.workers[k].repaired
        return repaired

    def solve(self, rhs: np.ndarray) -> None:
        """Overwrite rhs with M^-1 rhs."""
        x = doubles(writable(rhs), self.size)
        with self.busy, self._blas_scope():
            if not self.ready:
                raise InvalidValueError("There is no factorization to solve with. Call factor() first.")
            with cython.nogil:
                self.solve_in_place(x)

    def solve_in_place(self, rhs: cython.p_double) -> cython.void:
        x, permutation = self.sweeps.x, self.pivots.permutation
        for k in range(self.size):
            x[k] = rhs[permutation[k]]
        self.sweeps.solve(self.pivots.values)
        for k in range(self.size):
            rhs[permutation[k]] = x[k]

    def close(self) -> None:
        """End the worker threads. The factor still works, on the caller's thread."""
        with self.busy:
            if self.owns_threads:
                self.thread_pool.close()

    def __del__(self) -> None:
        if self.thread_pool is not None and self.owns_threads:
            self.thread_pool.close(wait=False)

    def _blas_scope(self) -> AbstractContextManager:
        return blas_threads(1) if self.large else _ANY_THREADS

    def _work(self, worker: cython.int) -> cython.void:
        """Take tasks until none is left. A task's gate is given when the task is finished, or abandoned."""
        own, tasks = self.workers + worker, self.schedule.count
        own.repaired, own.unpolled = 0, 0.0
        memset(own.finished, 0, tasks)
        while True:
            self.gates.take(tasks)
            task = self.next_task
            self.next_task += 1
            self.gates.give(tasks)
            if task >= tasks:
                return
            own.finished[task] = True
            assembled: cython.int = 0
            for k in range(self.schedule.starts[task], self.schedule.starts[task + 1]):
                if self.stopped:
                    break
                t = self.schedule.sequence[k]
                if t >= assembled:
                    assembled = self._assemble(self.schedule.sequence + k, self.schedule.starts[task + 1] - k)
                self._update(t, own)
                own.repaired += factor_panel(
                    self.layout.panels + t, cython.address(self.pivots), cython.address(own.space)
                )
            self.gates.give(task)

    def _assemble(self, sequence: cython.p_int, count: cython.int) -> cython.int:
        """Load the matrix's entries into the next panel and the small ones right after it. Return where they end."""
        panels, entries, matrix, first = self.layout.panels, self.layout.entries, self.matrix, sequence[0]
        values, end = panels[first].values, first + 1
        while end - first < count and sequence[end - first] == end and panels[end + 1].values - values <= RUN:
            end += 1
        memset(values, 0, cython.sizeof(cython.double) * (panels[end].values - values))
        origin = cython.cast(cython.uint, values - panels[0].values)
        for p in range(self.layout.entry_starts[first], self.layout.entry_starts[end]):
            values[entries[p].offset - origin] = matrix[entries[p].source]
        return end

    def _update(self, t: cython.int, worker: cython.pointer[Worker]) -> cython.void:
        """Subtract a panel's updates, in runs that end where a source may be unfinished or a poll is due."""
        panels, updates = self.layout.panels, self.layout.updates
        start, last = self.layout.update_starts[t], self.layout.update_starts[t + 1]
        rows, position = panels[t].rows, worker.space.position
        for i in range(panels[t].height if start < last else 0):
            position[rows[i]] = i
        while start < last and not self.stopped:
            task = panels[updates[start].source].task
            if not worker.finished[task]:
                self.gates.take(task)
                self.gates.give(task)
                worker.finished[task] = True
            end, work = start, worker.unpolled
            while end < last and worker.finished[panels[updates[end].source].task]:
                if work >= WORK_PER_POLL and not may_join(panels, updates + end):
                    break
                source = panels + updates[end].source
                work += (source.width + 16.0) * (source.height - updates[end].start) * updates[end].count
                end += 1
            subtract_updates(
                panels + t, panels, updates + start, end - start, self.pivots.values, cython.address(worker.space)
            )
            start, worker.unpolled = end, work if work < WORK_PER_POLL else 0.0
            if work >= WORK_PER_POLL and worker == self.workers:
                with cython.gil:
                    self._poll()

    def _poll(self) -> cython.void:
        try:
            poll(self.deadline)  # type: ignore[arg-type]
        except BaseException as failure:
            self.failure, self.stopped = failure, True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _work(factor: cython.p_void, worker: cython.int) -> cython.void:
    cython.cast(Factor, factor)._work(worker)
