"""The easier problems of MIPLIB 2017, beside HiGHS."""

from benchmarks.measure import Line
from benchmarks.searches import contest

LIMIT = 40.0


def run() -> list[Line]:
    return contest("miplib", LIMIT, 0.7)
