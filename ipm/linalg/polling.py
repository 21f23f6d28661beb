"""How a long kernel learns that it should stop."""

import time


def poll(deadline: float | None) -> None:
    """Raise TimeoutError once time.monotonic() passes the deadline. Being interpreted, this also delivers Ctrl-C."""
    if deadline is not None and time.monotonic() > deadline:
        raise TimeoutError("The time limit passed during an ordering or a factorization.")
