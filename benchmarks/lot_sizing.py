"""Capacitated lot sizing with setup times, as a planner writes it, beside HiGHS."""

from benchmarks.measure import Line
from benchmarks.searches import contest

LIMIT = 15.0


def run() -> list[Line]:
    return contest("lot-sizing", LIMIT, 0.5)
