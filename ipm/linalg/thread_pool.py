# cython: infer_types=True
# mypy: disable-error-code="attr-defined, call-arg"
"""Threads for kernels: Python's own threads and locks, used without the GIL, so that no OpenMP is needed."""

import threading

import cython
from cython.cimports.cpython.pythread import (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)
from cython.cimports.ipm.linalg.thread_pool import Job
from cython.cimports.libc.stdlib import calloc, free

# A thread keeps trying a lock for long enough to bridge the serial steps between the passes of an iteration.
TRIES_BEFORE_SLEEP = cython.declare(cython.int, 5000)


@cython.final
@cython.cclass
class Gates:
    """Locks that one thread may take and another give back. All begin taken."""

    def __cinit__(self, count: cython.int) -> None:
        self.locks = cython.cast(cython.pointer[PyThread_type_lock], calloc(count + 1, cython.sizeof(cython.p_void)))
        if not self.locks:
            raise MemoryError
        while self.count < count:
            self.locks[self.count] = PyThread_allocate_lock()
            if not self.locks[self.count]:
                raise MemoryError
            self.take(self.count)
            self.count += 1

    def __dealloc__(self) -> None:
        for k in range(self.count):
            PyThread_free_lock(self.locks[k])
        free(self.locks)

    def take(self, k: cython.int) -> cython.void:
        for _ in range(TRIES_BEFORE_SLEEP):
            if PyThread_acquire_lock(self.locks[k], NOWAIT_LOCK):
                return
        PyThread_acquire_lock(self.locks[k], WAIT_LOCK)

    def give(self, k: cython.int) -> cython.void:
        PyThread_release_lock(self.locks[k])


@cython.final
@cython.cclass
class ThreadPool:
    """The caller, as worker 0, and up to `size - 1` sleeping threads. Its owner must `close` it."""

    def __init__(self, size: cython.int) -> None:
        self.begun, self.ended = Gates(size), Gates(size)
        self.threads: list[threading.Thread] = []
        self.size = 1
        while self.size < size:
            thread = threading.Thread(target=self._serve, args=(self.size,), name="ipm-worker", daemon=True)
            try:
                thread.start()
            except RuntimeError:  # the system grants no more threads
                break
            except BaseException:  # from a signal's handler, say, and the thread may have started all the same
                self.size += 1
                self.close(wait=False)
                raise
            self.threads.append(thread)
            self.size += 1

    def _serve(self, worker: cython.int) -> None:
        with cython.nogil:
            self.begun.take(worker)
            while self.job:
                self.job(self.subject, worker)
                self.ended.give(worker)
                self.begun.take(worker)

    def run(self, job: Job, subject: cython.p_void, workers: cython.int) -> cython.void:
        """Call job(subject, worker) on so many workers, and wait for them all. Past `size`, they take turns."""
        if workers == 1 or workers > self.size:
            for worker in range(workers):
                job(subject, worker)
            return
        self.job, self.subject = job, subject
        for worker in range(1, workers):
            self.begun.give(worker)
        job(subject, 0)
        for worker in range(1, workers):
            self.ended.take(worker)

    def parts_for(self, work: cython.double, least: cython.double) -> cython.int:
        """Into how many parts to cut some work, so that each has a thread and is worth waking it."""
        return cython.cast(cython.int, max(1.0, min(self.size, work / least)))

    def close(self, wait: bool = True) -> None:
        """End the threads. Later jobs run on the caller alone."""
        self.job = cython.NULL
        while self.size > 1:
            self.size -= 1
            self.begun.give(self.size)
        while wait and self.threads:
            self.threads.pop().join()
