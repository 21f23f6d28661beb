"""Steps in rational arithmetic, against which a hand calculation can be checked."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.core.problem import Problem
from ipm.core.result import Result, Status
from ipm.core.state import State
from ipm.core.step import Chain
from ipm.forms.standard import is_standard
from ipm.linalg.memory import require_memory
from ipm.methods.driver import follow
from ipm.methods.given import carry_start
from ipm.methods.method import Feasible
from ipm.methods.registry import METHODS, START, steps_of
from ipm.methods.textbook.common.problem import StandardProblem
from ipm.methods.textbook.common.runs import from_given_start
from ipm.verify.judge import Judge

# The other methods search along a line or take square roots.
EXACT_METHODS = (
    *("affine", "dual-affine", "primal-dual-affine", "primal-path", "dual-path", "primal-dual-path"),
    *("short-step", "long-step", "predictor-corrector"),
)
# Each iteration multiplies the length of the fractions several times over. From this length the next may take minutes.
MOST_BITS = 20_000


def fraction(value: Any) -> Fraction:
    """A float stands for the decimal that it prints as, so 0.1 is 1/10."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if getattr(value, "is_Float", True) is False:
        raise InvalidValueError(f"exact=True needs rational data, and {value} is not rational.")
    return Fraction(repr(float(value)) if isinstance(value, float) or hasattr(value, "is_Float") else str(value))


def _fractions(data: Any) -> np.ndarray:
    data = np.asarray(data, object)
    return np.array([fraction(value) for value in data.flat], object).reshape(data.shape)


class RationalProblem(StandardProblem):
    """Solves by Gaussian elimination on the normal equations. A zero pivot marks a dependent row."""

    number = staticmethod(fraction)

    def __init__(self, problem: Problem, deadline: float) -> None:
        m, n = problem.A.shape
        require_memory(200 * m * (m + n), f"Exact arithmetic on {m:,} rows and {n:,} columns")
        floats = problem.c, problem.A.toarray(), problem.b
        c, A, b = (_fractions(f if w is None else w) for w, f in zip(problem._written, floats, strict=True))
        super().__init__(A.reshape(m, n), b.ravel(), c.ravel(), None, 0)
        self.deadline = deadline

    def factor(self, h: Floats, may_lift: bool = True) -> None:
        self.theta = 1 / h
        self.upper = upper = (self.A * self.theta) @ self.At
        for k in range(self.m):
            if time.monotonic() >= self.deadline:
                raise TimeoutError
            if upper[k, k]:
                upper[k + 1 :, k + 1 :] -= np.outer(upper[k, k + 1 :] / upper[k, k], upper[k, k + 1 :])

    def solve(self, f: Floats | None = None, g: Floats | None = None) -> tuple[Floats, Floats]:
        f, upper = 0 * self.c if f is None else f, self.upper
        dy = self.A @ (self.theta * f) + (0 if g is None else g)
        for k in range(self.m):
            dy[k] = dy[k] / upper[k, k] if upper[k, k] else Fraction(0)
            dy[k + 1 :] -= upper[k, k + 1 :] * dy[k]
        for k in reversed(range(self.m)):
            if upper[k, k]:
                dy[k] -= upper[k, k + 1 :] @ dy[k + 1 :] / upper[k, k]
        return self.theta * (self.At @ dy - f), dy


def solve_exactly(problem: Problem, given: Mapping[str, Any], monitor: Monitor) -> Result:
    """`given` has the options as the user wrote them, before any became a float."""
    name, chain = monitor.options.method, Chain(problem._general())
    method, lp = METHODS[name], RationalProblem(problem, monitor.deadline)
    _check_request(problem, monitor.options)
    carry_start(chain, method.feasible, monitor.options, 1.0)
    options = _exact_options(lp, given, monitor.options)
    monitor.begin(name, chain)
    states = _while_short(from_given_start(steps_of(name), method.feasible, lp, options), monitor)
    with np.errstate(all="ignore"):
        result = follow(method, states, Judge(chain, options.tolerance), monitor)
    if result.x is None:
        return result
    last, is_cut_short = monitor.trace()[-1], TOO_LONG in monitor.notes
    status = Status.ITERATION_LIMIT if is_cut_short and result.status is Status.NUMERICAL_TROUBLE else result.status
    return replace(result, status=status, x=last.x, y=last.y, z=lp.reduced_costs(last.y), objective=last.objective)


def _check_request(problem: Problem, options: Options) -> None:
    needs_start = METHODS[options.method].feasible and not options.has_start
    for is_faulty, cause in (
        (
            options.method not in EXACT_METHODS,
            f"one of the methods {', '.join(EXACT_METHODS)}; {options.method} is not",
        ),
        (options.step_rule == "euclidean", "a step_rule with no square root in it: 'long' or 'max-norm'"),
        (options.max_iterations is None, "max_iterations, such as 2, since the fractions grow fast"),
        (not is_standard(problem._general()) or not len(problem.c), "variables with the bounds x >= 0 and no others"),
        (needs_start, "a start: x0 for a primal method, y0 for a dual one, and both for the others"),
        (options.system != "auto" or options.linear_solver != "auto", "system and linear_solver to be left out"),
    ):
        if is_faulty:
            raise InvalidValueError(f"exact=True needs {cause}.")


def _exact_options(lp: RationalProblem, given: Mapping[str, Any], options: Options) -> Options:
    x, y, z = (None if given.get(name) is None else _fractions(given[name]).ravel() for name in START)
    if y is not None and z is None:
        z = lp.reduced_costs(y)
    if feasible := METHODS[options.method].feasible:
        misses_b = Feasible.PRIMAL in feasible and x is not None and lp.residual(x).any()
        if misses_b or (Feasible.DUAL in feasible and y is not None and (lp.reduced_costs(y) != z).any()):
            raise InvalidValueError("exact=True needs a start that is exactly feasible. Write it with Fractions.")
    return replace(options, x0=x, y0=y, z0=z, step_fraction=given.get("step_fraction"))


TOO_LONG = f"The fractions have grown past {MOST_BITS * 3 // 10:,} digits, so the exact steps ended there."


def _while_short(states: Iterator[State], monitor: Monitor) -> Iterator[State]:
    for state in states:
        ray, farkas = (None if part is None else part.astype(float) for part in (state.ray, state.farkas))
        yield replace(state, ray=ray, farkas=farkas)
        if max(value.denominator.bit_length() for value in (*state.point.x, *state.point.z)) > MOST_BITS:
            monitor.note(TOO_LONG)
            return
