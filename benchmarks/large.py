"""The large set, as relaxations, beside HiGHS."""

from benchmarks.contest import contest
from benchmarks.measure import Line


def run() -> list[Line]:
    return contest("large", target=0.3)
