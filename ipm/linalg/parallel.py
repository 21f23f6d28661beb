"""A map on several threads, for Python functions that spend their time in kernels without the GIL."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from ipm.linalg.buffers import affordable_threads

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def in_parallel(work: Callable[[Item], Outcome], items: Sequence[Item], threads: int) -> list[Outcome]:
    """The outcomes, in order. The caller works too, so that its signals are delivered; an error ends the rest."""
    if threads == 1 or len(items) < 2:
        return [work(item) for item in items]
    waiting = deque(range(len(items)))
    outcomes: dict[int, Outcome] = {}
    errors: list[Exception] = []

    def serve() -> None:
        while True:
            try:
                k = waiting.popleft()
            except IndexError:
                return
            try:
                outcomes[k] = work(items[k])
            except Exception as error:
                errors.append(error)
                waiting.clear()

    helpers = []
    try:
        with suppress(RuntimeError):  # the system grants no more threads
            for _ in range(affordable_threads(min(threads, len(items))) - 1):
                (helper := threading.Thread(target=serve, name="ipm-worker", daemon=True)).start()
                helpers.append(helper)
        serve()
        for helper in helpers:
            helper.join()
    finally:
        waiting.clear()  # after Ctrl-C, a helper ends with the item that it has
    if errors:
        raise errors[0]
    return [outcomes[k] for k in range(len(items))]
