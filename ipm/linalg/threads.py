"""How many threads BLAS may use. That setting belongs to the process, so concurrent solves must agree on it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_requests: list[int] = []
_original: list[int] = []


@cache
def _libraries() -> list[Any]:
    """The controls of NumPy's and SciPy's BLAS. Finding them takes milliseconds, so it is done once, when needed."""
    import scipy.linalg.cython_blas  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _apply() -> None:
    for library, original in zip(_libraries(), _original, strict=True):
        # threadpoolctl 3.8 ignores all but the first thread that set a limit. Our lock orders the changes instead.
        release = getattr(library, "clear_controlling_thread", lambda force: None)
        release(force=True)
        library.set_num_threads(min(_requests, default=original))
        release(force=True)


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """Limit BLAS to `count` threads. Where uses nest or overlap the least count holds; the last to leave restores."""
    with _lock:
        if not _requests:
            _original[:] = [library.get_num_threads() for library in _libraries()]
        _requests.append(count)
        _apply()
    try:
        yield
    finally:
        with _lock:
            _requests.remove(count)
            _apply()
