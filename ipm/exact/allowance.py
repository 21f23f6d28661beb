"""The limits of a run in rational arithmetic."""

import math
import time
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass
from typing import TypeVar

from ipm.core.result import Status
from ipm.core.stop import Stop

Line = TypeVar("Line", bound=Sized)
# The clock is read once for so many entries.
BATCH = 2000


@dataclass
class Allowance:
    """`work` counts multiplications of long numbers. Unlike the clock, it ends every run at the same point."""

    deadline: float = math.inf
    work: float = math.inf
    most_pivots: float = math.inf
    pivots: int = 0

    def spend(self, work: int) -> None:
        self.work -= work
        if time.monotonic() >= self.deadline:
            raise Stop(Status.TIME_LIMIT)
        if self.work < 0:
            raise Stop(Status.NUMERICAL_TROUBLE)

    def metered(self, lines: Iterable[Line]) -> Iterator[Line]:
        """The rows or columns, each charged for its entries."""
        entries = 0
        for line in lines:
            entries += 1 + len(line)
            if entries > BATCH:
                self.spend(entries)
                entries = 0
            yield line
        self.spend(entries)

    def count_pivot(self) -> None:
        if self.pivots >= self.most_pivots:
            raise Stop(Status.ITERATION_LIMIT)
        self.pivots += 1
