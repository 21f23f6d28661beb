"""How many threads BLAS may use. That setting belongs to the process, so concurrent solves must agree on it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ipm.linalg.buffers import affordable_threads

_lock = threading.RLock()  # a signal's handler may solve too
_requests: dict[object, int] = {}
_original: list[int] = []


@cache
def _libraries() -> list[Any]:
    """The controls of NumPy's and SciPy's BLAS. Finding them takes milliseconds, so it is done once, when needed."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _apply() -> None:
    for library, original in zip(_libraries(), _original, strict=True):
        # threadpoolctl 3.8 ignores all but the first thread that set a limit. Our lock orders the changes instead.
        release = getattr(library, "clear_controlling_thread", lambda force: None)
        release(force=True)
        library.set_num_threads(min(_requests.values(), default=original))
        release(force=True)


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """Limit BLAS to `count` threads. Where uses nest or overlap the least count holds; the last to leave restores."""
    affordable_threads(1)
    request = object()
    try:
        with _lock:
            if not _requests:
                _original[:] = [library.get_num_threads() for library in _libraries()]
            _requests[request] = count
            _apply()
        yield
    finally:
        with _lock:
            if _requests.pop(request, None):
                _apply()
