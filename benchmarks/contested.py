"""Problems that suit HiGHS's presolve or its dual simplex, and two large energy models, as relaxations."""

from benchmarks.contest import SIMPLEX_FIRST, contest
from benchmarks.measure import Line


def run() -> list[Line]:
    return contest("contested", target=0.7, solvers=SIMPLEX_FIRST)
