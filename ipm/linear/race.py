"""The dual simplex method as a rival of the default method. The first answer that passes the judge is taken.

An interior point method pays for its whole factor at every step, and a pivot only for what it touches. So the rival
gets a share of the work that the other is expected to need: if the analysis finds the factor costly, and even before
the analysis if there are few equations, since the optimum may then be few pivots away. It gives up once its pace shows
that it would not finish first. Work is counted in entries and never timed, so the bits repeat.
"""

from collections.abc import Callable

import numpy as np

from ipm.core.errors import TooLargeError
from ipm.core.form import GeneralForm
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import Result, Status
from ipm.core.step import Chain
from ipm.linear.vertex import at_origin, one_blas_thread
from ipm.newton.cholesky import SOLVE_FLOPS, SparseCholesky
from ipm.newton.iterative import flops_worth_iterating, is_network
from ipm.newton.system import NewtonSystem
from ipm.simplex.cold import ColdStart
from ipm.verify.judge import Judge

# A model with fewer rows takes milliseconds either way, and keeps to the interior point method.
FEWEST_ROWS = 1000
# The options that say nothing about the iterations. Whoever gives another expects those of the interior point method.
NEUTRAL = frozenset({"tolerance", "time_limit", "threads", "verbose", "presolve", "crossover", "exact", "relax", "gap"})
# A solve by the interior point method: its steps, and the work of a flop in its factor and in its solves.
STEPS, FACTOR_WORK, SOLVE_WORK = 25, 0.03, 0.44
# The work of setting up such a solve, and of the interpreter between its kernels.
FIXED_WORK = 1e6
# Each equation takes a pivot. The rival starts at once below this number of them, or this share of the rows.
FEW_EQUATIONS, SHARE_OF_EQUATIONS = 1000, 0.125
# After the analysis it goes on, or else starts, if the factor makes a solve so many times dearer than the least.
DEAR, COSTLY = 2.0, 3.0
# The rival's shares of the least work: for a first look, and while it shows no progress. The latter is at least the
# third share of the expected work, all of which it may have while it makes progress.
FIRST_SHARE, TRIAL_SHARE, COSTLY_TRIAL_SHARE = 0.15, 0.3, 0.1
# Each stint raises the work so far by this factor. The pace is that of so many of the last.
STINT, RECENT = 1.3, 2
# It is progress to be down to this share of the recently violated bounds, or to pivot with less work than this
# share of the entries of the problem: the basis then has a sparse inverse.
FEWER_VIOLATIONS, HYPERSPARSE = 0.85, 0.15
# The pivots to reckon with: for each violated bound, unless they vanish faster, and in all for each equation.
PIVOTS_A_VIOLATION, PIVOTS_AN_EQUATION = 3.0, 2.0


class _Overtaken(Exception):
    """Ends the interior point method before its first step."""

    def __init__(self, result: Result) -> None:
        self.result = result


def race(chain: Chain, options: SolveOptions, monitor: Monitor, interior: Callable[[], Result]) -> Result:
    """A vertex of the chain's origin: the rival's if it finishes first, and otherwise what `interior` returns."""
    if chain.origin.A.shape[0] < FEWEST_ROWS or not chain.form.A.shape[0] or not _leaves_the_choice(options):
        return interior()
    rival, sign = _Rival(chain, monitor), monitor.sign
    starts_early = rival.equations < max(FEW_EQUATIONS, SHARE_OF_EQUATIONS * chain.form.A.shape[0])
    if starts_early and (result := rival.run(rival.least)):
        return result

    def challenge(expected: float) -> None:
        if expected > (DEAR if starts_early else COSTLY) * rival.least and (result := rival.run(expected)):
            raise _Overtaken(result)

    def last_challenge(system: NewtonSystem) -> None:
        monitor.on_estimate = monitor.on_analysis = None
        challenge(_expected_work(chain.form, system))
        rival.retire()

    monitor.on_estimate = lambda factor_flops, solve_flops: challenge(_work_of_steps(factor_flops, solve_flops))
    monitor.on_analysis = last_challenge
    try:
        return interior()
    except _Overtaken as overtaken:
        return overtaken.result
    finally:
        monitor.on_estimate, monitor.on_analysis, monitor.sign = None, None, sign


def _leaves_the_choice(options: SolveOptions) -> bool:
    others = (getattr(options, name) for name in options.given - NEUTRAL)
    return options.method == "mehrotra" and all(value is None or value is False for value in others)


def _entries(form: GeneralForm) -> int:
    return 2 * len(form.A.data) + 3 * sum(form.A.shape)


def _least_work(form: GeneralForm) -> float:
    """That of the interior point method, if its factor were no larger than the matrix."""
    return FIXED_WORK + STEPS * SOLVE_WORK * SOLVE_FLOPS * _entries(form)


def _work_of_steps(factor_flops: float, solve_flops: float) -> float:
    return FIXED_WORK + STEPS * (FACTOR_WORK * factor_flops + SOLVE_WORK * solve_flops)


def _expected_work(form: GeneralForm, system: NewtonSystem) -> float:
    if isinstance(system, SparseCholesky):
        return _work_of_steps(system.factor_flops, system.solve_flops)
    if is_network(form.A):  # conjugate gradients need few iterations there, so nothing is costly
        return _least_work(form)
    return STEPS * FACTOR_WORK * flops_worth_iterating(form.A)


class _Rival:
    """`stops` has the work and the pivots so far at the end of each stint, and `violations` the violated bounds."""

    def __init__(self, chain: Chain, monitor: Monitor) -> None:
        self.chain, self.monitor = chain, monitor
        self.equations = int(np.count_nonzero(chain.form.row_lower == chain.form.row_upper))
        self.least, self.entries = _least_work(chain.form), _entries(chain.form)
        self.simplex: ColdStart | None = None
        self.is_out = False
        self.stops: list[tuple[int, int]] = []
        self.violations: list[int] = []

    def run(self, expected: float) -> Result | None:
        """Go on for as long as that looks better than a solve of the expected work. None if no verdict came of it."""
        try:
            return None if self.is_out else self._run(expected)
        except (MemoryError, TooLargeError):  # the other may need less
            self.retire()
            return None

    def _run(self, expected: float) -> Result | None:
        self.simplex = simplex = self.simplex or ColdStart(self.chain.form, self.monitor.deadline)
        with one_blas_thread(self.chain.form):
            while (work := self._next_stop(expected)) is not None:
                if (outcome := simplex.advance(work)) is not None:
                    self.simplex, self.is_out = None, True
                    del simplex  # its memory is needed for the original
                    return self._verdict(outcome)
                self.stops.append((simplex.work, simplex.pivots))
                self.violations.append(simplex.violations())
        return None

    def retire(self) -> None:
        if self.simplex is not None:
            self.monitor.log(f"dual simplex: gave way after {self.simplex.pivots:,} pivots")
        self.simplex, self.is_out = None, True

    def _next_stop(self, expected: float) -> float | None:
        """The work up to which the next stint may go, if any. The first only sets up, and says nothing of the pace."""
        if len(self.stops) < 2:
            return self.stops[0][0] + FIRST_SHARE * self.least if self.stops else 0.0
        (work, pivots), (earlier_work, earlier_pivots) = self.stops[-1], self.stops[-1 - RECENT :][0]
        recent_pivots, violations = max(pivots - earlier_pivots, 1), self.violations[-1]
        pace = (work - earlier_work) / recent_pivots
        slowing = max(pace * pivots / max(work - self.stops[0][0], 1), 1.0)
        mended = max(self.violations[-1 - RECENT :][0] - violations, recent_pivots / PIVOTS_A_VIOLATION)
        to_come = max(violations * recent_pivots / mended, PIVOTS_AN_EQUATION * self.equations - pivots)
        is_hypersparse = pace < HYPERSPARSE * self.entries
        is_progress = is_hypersparse or violations < FEWER_VIOLATIONS * max(self.violations[-1 - RECENT :])
        most = expected if is_progress else max(TRIAL_SHARE * self.least, COSTLY_TRIAL_SHARE * expected)
        return min(STINT * work, most) if work < most and to_come * pace * slowing < expected else None

    def _verdict(self, outcome: Result) -> Result | None:
        """Without one, the interior point method has its turn; past the deadline it ends at once, in its own way."""
        monitor, result = self.monitor, None
        monitor.log(f"dual simplex: {outcome.iterations:,} pivots")
        if outcome.farkas is not None:
            result = Judge(self.chain, monitor.options.tolerance, monitor.deadline).farkas(outcome.farkas)
        elif outcome.status in (Status.OPTIMAL, Status.UNBOUNDED, Status.INTERRUPTED):
            result = at_origin(self.chain, outcome, monitor)
        if result is None or result.status in (Status.NUMERICAL_TROUBLE, Status.TIME_LIMIT):
            return None
        monitor.iterations += outcome.iterations
        if result.status is not Status.INTERRUPTED:
            monitor.note("The dual simplex method finished first, so the iterations are its pivots.")
        return result
