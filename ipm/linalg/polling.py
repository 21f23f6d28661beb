"""How a long kernel learns that it should stop."""

import time


class TooMuchFillError(Exception):
    """An ordering gave up, since its factor would take more flops than its caller allowed."""


def poll(deadline: float | None) -> None:
    """Raise TimeoutError once time.monotonic() passes the deadline. Being interpreted, this also delivers Ctrl-C."""
    if deadline is not None and time.monotonic() > deadline:
        raise TimeoutError("The time limit passed during an ordering or a factorization.")
