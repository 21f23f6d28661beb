"""What every section of the benchmarks shares.

A section is a module with `run() -> list[Line]`. It prints its details as it goes, and its lines make the table in
docs/performance.md.
"""

import csv
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import TypeVar

T = TypeVar("T")

THREADS = 2
TOLERANCE = 1e-8


@dataclass(frozen=True)
class Line:
    """One line of the table: a ratio of ours to a peer's, with the most that it should be. A miss is only printed."""

    work: str
    beside: str
    ratio: float
    target: float | None = None
    detail: str = ""


def best_time(work: Callable[[], T], runs: int = 5, budget: float = 1.0) -> tuple[float, T]:
    """The least wall time of up to `runs` calls, and the last result. No call starts after `budget` seconds."""
    times: list[float] = []
    while not times or (len(times) < runs and sum(times) < budget):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def in_new_process(code: str) -> tuple[str, float]:
    """What the code prints in an interpreter of its own, and that process's peak resident memory in MB (Linux)."""
    # getrusage would not do: a child inherits the peak of its parent.
    peak = "\nprint(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    output = subprocess.run([sys.executable, "-c", code + peak], stdout=subprocess.PIPE, text=True, check=True).stdout
    printed, _, kilobytes = output.strip().rpartition("\n")
    return printed, int(kilobytes) / 1024


def geometric_mean(values: Iterable[float]) -> float:
    return math.exp(fmean(math.log(value) for value in values))


def problem_set(folder: str) -> dict[Path, str]:
    """The files of a public set, each with its expected result."""
    if not os.environ.get("LPMODEL_DATA"):
        raise SystemExit("Set LPMODEL_DATA to the folder that holds the public test sets.")
    root = Path(os.environ["LPMODEL_DATA"]) / folder
    with open(root / "expected.csv", newline="") as table:
        return {root / row["file"]: row["expected"] for row in csv.DictReader(table)}
