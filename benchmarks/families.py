"""Generated integer problems of sixteen classic families, beside HiGHS."""

from benchmarks.measure import Line
from benchmarks.searches import contest

LIMIT = 5.0


def run() -> list[Line]:
    return contest("families", LIMIT, 0.6)
