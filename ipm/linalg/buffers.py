"""Have OpenBLAS map its buffers while failing to is still an error that can be raised.

OpenBLAS maps a buffer for each call that runs at the same time as the others, and keeps it for later calls. If that
fails, as under `ulimit -v`, it tries for ever or ends the process. A buffer is only address space until it is used.
"""

import ctypes
import mmap
import sys
import threading
import weakref

import numpy as np
from scipy.linalg import cython_blas, lapack

if sys.platform != "win32":
    import resource

# A buffer as NumPy's and SciPy's wheels build it, with a margin.
LEAST_BUFFER = 34 * 2**20
# A buffer as other builds have it, and what a thread needs to start: CPython and the C library cannot survive its lack.
THREAD_ROOM = (128 + 32) * 2**20
# OpenBLAS's table has at least 50 places, of which its own threads take some.
MOST_BUFFERS = 24


class _Claim:
    """The most threads that one of the host's threads has had in BLAS at once, itself included."""

    threads = 0


class _Pool:
    def __init__(self) -> None:
        """Map the first buffers of NumPy's BLAS and of SciPy's, which serve all work on one thread."""
        for factor in (np.linalg.cholesky, lapack.dpotrf):
            if not _has_room(LEAST_BUFFER):
                raise MemoryError("There is no memory for the buffers of BLAS. Raise the process's limit.")
            factor(np.ones((1, 1)))
        self.size, self.lock, self.own = 1, threading.RLock(), threading.local()
        self.claims: weakref.WeakSet[_Claim] = weakref.WeakSet()  # each goes when its thread ends

    def claim(self, threads: int) -> int:
        with self.lock:
            own = vars(self.own).setdefault("claim", _Claim())
            self.claims.add(own)
            others = sum(claim.threads for claim in self.claims) - own.threads
            if others + threads > self.size:
                self._grow(others + threads)
            while threads > 1 and not _has_room((threads - 1) * THREAD_ROOM):
                threads -= 1
            threads = min(threads, self.size - others)
            if threads < 1:
                raise MemoryError("There is no memory to solve on one more thread. Raise the process's limit.")
            own.threads = max(own.threads, threads)
            return threads

    def _grow(self, size: int) -> None:
        """Hold as many of SciPy's buffers at once as there is room for, up to `size`, and give them back."""
        library = ctypes.CDLL(cython_blas.__file__)
        held: list[ctypes.c_void_p] = []
        if hasattr(library, "blas_memory_alloc"):  # else it is another BLAS
            library.blas_memory_alloc.restype = ctypes.c_void_p
            try:
                while len(held) < min(size, MOST_BUFFERS):
                    if not _has_room(THREAD_ROOM):
                        size = len(held)
                        break
                    held.append(ctypes.c_void_p(library.blas_memory_alloc(0)))
            finally:
                for buffer in held:
                    library.blas_memory_free(buffer)
        self.size = max(self.size, size)


def affordable_threads(wanted: int) -> int:
    """How many threads, the caller among them, can safely start and call BLAS. MemoryError if not even the caller."""
    return _pool.claim(wanted) if _is_limited() else wanted


def _is_limited() -> bool:
    if sys.platform == "win32":
        return False
    space, data = resource.getrlimit(resource.RLIMIT_AS)[0], resource.getrlimit(resource.RLIMIT_DATA)[0]
    return not space == data == resource.RLIM_INFINITY


def _has_room(size: int) -> bool:
    if sys.platform == "win32":  # it has no limit on address space
        return True
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except OSError:
        return False
    return True


_pool = _Pool()
