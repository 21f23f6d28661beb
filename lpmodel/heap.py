"""Keep the C heap from shrinking between the solves of a sweep.

Dask starts its workers with MALLOC_TRIM_THRESHOLD_, under which glibc hands every freed array back to the system at
once. Its page faults then make a solve about a third slower.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# The parameters of mallopt, and the values that glibc raises them to by itself when nobody has set one.
TRIM_THRESHOLD, MMAP_THRESHOLD = -1, -3
ROOMY = {TRIM_THRESHOLD: 64 * 2**20, MMAP_THRESHOLD: 32 * 2**20}
USUAL_MMAP_THRESHOLD = "131072"
# The next batch, if there is one, begins within this many seconds.
LINGER = 0.5

_lock = threading.RLock()
_users: set[object] = set()


@contextmanager
def roomy_heap() -> Iterator[None]:
    """A moment after the last user has left, this restores the environment's settings, and returns the free memory."""
    given = {
        TRIM_THRESHOLD: os.environ.get("MALLOC_TRIM_THRESHOLD_", ""),
        MMAP_THRESHOLD: os.environ.get("MALLOC_MMAP_THRESHOLD_", USUAL_MMAP_THRESHOLD),
    }
    is_tight = sys.platform == "linux" and all(text.isdecimal() and int(text) < ROOMY[k] for k, text in given.items())
    if not is_tight or not hasattr(libc := ctypes.CDLL(None), "gnu_get_libc_version"):
        yield
        return
    user = object()

    def leave() -> None:
        with _lock:
            _users.discard(user)
            if not _users:
                for parameter, text in given.items():
                    libc.mallopt(parameter, int(text))
                libc.malloc_trim(0)

    try:
        with _lock:
            _users.add(user)
            for parameter, value in ROOMY.items():
                libc.mallopt(parameter, value)
        yield
    finally:
        timer = threading.Timer(LINGER, leave)
        timer.daemon = True
        try:
            timer.start()
        except RuntimeError:  # the system grants no more threads
            leave()
