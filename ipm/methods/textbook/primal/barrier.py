"""The barrier method (Fiacco and McCormick, 1968), with the damped steps of Nesterov and Nemirovski (1994)."""

import math
from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.projections import Projections, starting_mu
from ipm.methods.textbook.common.searches import log_barrier

# A subproblem is solved once the Newton decrement is this small. Below 1, the dual estimate is feasible.
SOLVED = 0.9
# mu is then divided by 1 + PACE / sqrt(n), which moves the minimum about this far in the barrier's own norm.
PACE = 10.0


def barrier(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Minimize c'x / mu - sum(log x) for one mu after another.

    Step: 1 / (1 + decrement) of Newton's. The function is self-concordant, so with no search and no ratio test this
    stays inside and lowers it by decrement - log(1 + decrement).
    Stop: when the dual estimate is feasible and closes the gap.
    Bound: O(sqrt(n) L) steps, once the first subproblem is solved. They are short by design.
    """
    x, step = start.x, 0.0
    here = Projections(lp, x, start.y)
    mu = float(starting_mu(here, start))
    while True:
        estimate, decrement = here.estimate(mu), norm(here.newton(mu))
        potential = float(lp.c @ x) / mu + log_barrier(x)
        yield Position(x, estimate.y, estimate.z, step, mu=mu, potential=potential, distance=decrement)
        if decrement <= SOLVED:
            mu /= 1 + PACE / math.sqrt(lp.n)
        h = here.newton(mu)
        step = 1 / (1 + norm(h))
        x = here.moved(step * h)
        here = Projections(lp, x, estimate.y)
