"""What each separator and heuristic has cost and brought, for the log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Counts:
    calls: int = 0
    successes: int = 0  # cuts, or better plans
    seconds: float = 0.0


class Tally:
    """A technique that runs inside another, as the cuts of a search nearby do, counts only towards the outer one."""

    def __init__(self) -> None:
        self.counts: dict[str, Counts] = {}
        self._is_counting = False

    @contextmanager
    def counting(self, name: str, successes: Callable[[], int]) -> Iterator[None]:
        if self._is_counting:
            yield
            return
        counts, before, started = self.counts.setdefault(name, Counts()), successes(), time.monotonic()
        self._is_counting = True
        try:
            yield
        finally:
            self._is_counting = False
            counts.calls += 1
            counts.successes += successes() - before
            counts.seconds += time.monotonic() - started

    def absorb(self, other: "Tally") -> None:
        for name, counts in other.counts.items():
            self.add(name, counts)
        other.counts.clear()

    def add(self, name: str, more: Counts) -> None:
        counts = self.counts.setdefault(name, Counts())
        counts.calls += more.calls
        counts.successes += more.successes
        counts.seconds += more.seconds

    def __str__(self) -> str:
        lines = [
            f"{name:32} {each.calls:8,} {each.successes:10,} {each.seconds:8.2f}s" for name, each in self.counts.items()
        ]
        return "\n".join([f"{'technique':32} {'calls':>8} {'successes':>10} {'time':>9}", *lines])
