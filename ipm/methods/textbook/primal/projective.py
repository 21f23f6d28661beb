"""Karmarkar's method with no reformulation (Gonzaga, 1987, sections 3.1 and 5; Todd and Burrell, 1986)."""

import math
from collections.abc import Iterator

from ipm.core.arrays import Floats
from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem
from ipm.methods.textbook.common.projections import Projections
from ipm.methods.textbook.common.searches import line_search, log_barrier, plane_search


def projective(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Reduce Karmarkar's potential n log(c'x - v) - sum(log x), where v is the best lower bound so far.

    Steepest descent in the cone over the feasible set, projected back onto that set, is the direction

        h = -c_p + mu e_p,     mu = (c'x - v - e'c_p) / |e - e_p|^2.

    v rises whenever one of the dual estimates is feasible and proves more.

    Step: a line search on the potential. `bidirectional` goes on to search the whole plane of c_p and e_p, and
    `monotone` lowers mu, where needed, until the cost does not rise.
    Stop: when c'x - v is within the tolerance.
    Bound: O(n L) iterations, since each lowers the potential by a constant.
    """
    x, y, step = start.x, start.y, 0.0
    proof = None if start.z is None else start  # the dual feasible point whose objective is v
    while True:
        here = Projections(lp, x, y)
        found = here.best_dual()
        if found is not None and (proof is None or x @ found.z < x @ proof.z):
            proof = found
        if proof is None:  # no bound yet, so one is assumed for this step
            y, gap = here.y, lp.n * here.balanced_mu()
            yield Position(x, y, here.c_p / x, step, distance=here.distance())
        else:
            y, gap = proof.y, float(x @ proof.z)
            potential = lp.n * math.log(gap) + log_barrier(x) if gap > 0 else -math.inf
            yield Position(x, y, proof.z, step, potential=potential, distance=here.distance(), bound=float(lp.b @ y))
        step, move = _search(here, gap, options)
        x = here.moved(move)


def _search(here: Projections, gap: float, options: Options) -> tuple[float, Floats]:
    c_p, e_p, n = here.c_p, here.e_p, len(here.x)
    mu = (gap - c_p.sum()) / max(here.normal @ here.normal, 1e-12)
    if options.monotone and mu * (c_p @ e_p) > c_p @ c_p:
        mu = (c_p @ c_p) / (c_p @ e_p)
    h = mu * e_p - c_p
    rate = float(c_p @ h) / gap
    step = line_search(h, n * rate, rate)
    if options.bidirectional:
        move = plane_search(c_p, e_p, step * h, gap / n, 1 / n)
        if c_p @ move <= 0 or not options.monotone:
            return step, move
    return step, step * h
