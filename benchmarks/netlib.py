"""The Netlib set beside HiGHS."""

from benchmarks.contest import contest
from benchmarks.measure import Line


def run() -> list[Line]:
    return contest("netlib", target=0.5, vertex_accuracy=1e-9)
