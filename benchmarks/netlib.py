"""The Netlib set beside HiGHS."""

from benchmarks.contest import contest
from benchmarks.measure import Line


def run() -> list[Line]:
    return contest("netlib", target=0.3, accuracy=1e-9)
