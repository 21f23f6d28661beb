"""The primal-dual barrier method, for a conic problem with smooth convex functions in its objective and inequalities.

Each iteration replaces the functions by their expansions at the iterate: the constraints by tangents, and the
Lagrangian to second order. That is a conic problem with the same residuals and the same Newton direction. The step is
then cut until the expansions prove good enough.
"""

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from ipm.conic.driver import ConicJudge, follow, run_path
from ipm.conic.embedding import HomogeneousPath
from ipm.conic.gauge import ConicVector
from ipm.conic.iterate import Iterate
from ipm.conic.path import SHORTEST_STEP, Path
from ipm.conic.problem import ConicProblem, narrowed, zero_matrix
from ipm.core.arrays import Floats, Indices
from ipm.core.errors import InvalidValueError
from ipm.core.form import Point
from ipm.core.monitor import Monitor
from ipm.core.result import Result, Status, is_settled

# A step stands if the Newton step that would mend the expansions' error is at most this share of it.
CONTRACTION = 0.5
# Steps are halved at most this many times, which reaches below the rounding of x.
MOST_CUTS = 60
# mu may not fall below this share of what the residuals still owe the gap, or the iterate would jam at the edge.
LAG = 0.1
FRACTION_TO_EDGE = 0.99
# Beyond this size an iterate is taken to be running away.
RUNAWAY = 1e15


class Functions(Protocol):
    """Convex functions of x: one to add to the left side of each of `rows`, and a last one to add to the objective.

    They are evaluated only strictly within the `guards`, rows that bound one variable each.
    """

    rows: Indices
    guards: Indices

    def values(self, x: Floats) -> Floats: ...
    def jacobian(self, x: Floats) -> csr_array: ...
    def hessian(self, x: Floats, weights: Floats) -> csr_array:
        """Of the weighted sum."""


@dataclass(frozen=True)
class _Expansion:
    x: Floats
    values: Floats
    jacobian: csr_array

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.values).all() and np.isfinite(self.jacobian.data).all())


def solve_smooth(
    problem: ConicProblem, functions: Functions, x0: Floats, judge: ConicJudge, monitor: Monitor, usable: float = 0.0
) -> Result:
    """x0 lies strictly within the guards. It need not meet any other constraint."""
    with closing(Barrier(problem, functions, x0, monitor)) as barrier:
        verdict = follow(barrier, judge, monitor)
    if is_settled(verdict, usable):
        return verdict
    monitor.log("Looking for a proof of infeasibility among the tangents, which every feasible point satisfies.")
    tangents = replace(barrier.tangent, P=zero_matrix(len(x0)), c=np.zeros(len(x0)), offset=0.0)
    proof = run_path(HomogeneousPath, tangents, _TangentJudge(judge, barrier.at.x), monitor)
    if proof.status not in (Status.OPTIMAL, Status.NUMERICAL_TROUBLE):
        return proof if proof.farkas is not None else replace(verdict, status=proof.status)
    if np.abs(barrier.at.x).max() > np.sqrt(RUNAWAY):
        monitor.note("The variables kept growing, so the objective may have no best value.")
    return verdict


def likely_slacks(problem: ConicProblem, monitor: Monitor) -> Floats:
    """Positive slacks of the size that the linear rows suggest, to choose x0 by."""
    if not problem.b.any():
        return np.ones(len(problem.b))
    with closing(Path(problem, monitor)) as path:
        path.start()
        return path.iterate().state().point.z


@dataclass(frozen=True)
class _TangentJudge:
    """Passes on the certificates of the tangents at x. A point that meets the tangents only ends the search."""

    judge: ConicJudge
    x: Floats

    def point(self, point: Point) -> Result:
        return Result(Status.OPTIMAL)

    def farkas(self, z: Floats, x: Floats) -> Result | None:
        return self.judge.farkas(z, self.x)

    def ray(self, ray: Floats) -> Result | None:
        return None


class Barrier:
    """A `Run`. `path` is the conic method on `tangent`, the expansion at the iterate."""

    def __init__(self, problem: ConicProblem, functions: Functions, x0: Floats, monitor: Monitor) -> None:
        self.problem, self.functions, self.monitor = problem, functions, monitor
        self.guards, count = problem.A[functions.guards], len(functions.rows)
        self.into_rows = csr_array((np.ones(count), (functions.rows, np.arange(count))), (len(problem.b), count + 1))
        self.at = self._expand(x0)
        if not self.at.is_finite():
            raise InvalidValueError(
                "A smooth function or its gradient is not finite at the starting point. "
                "Give the variables bounds that keep them within its domain."
            )
        self.is_centred = problem.is_polyhedral
        self.path: Path
        self._set_tangent(np.ones(len(problem.b)))

    def start(self) -> None:
        """Take the conic method's s and z for the tangent problem, but stay at x0."""
        self.path.start()
        point = self.iterate().state().point
        z, s, guards = point.y, point.z, self.functions.guards
        s[guards] = self._clearance(self.at.x)
        z[guards] = self.path.mu / self.path.scaling.cost / s[guards]
        self._move(self.at, s, z, (0.0, 0.0))

    def step(self) -> bool:
        path = self.path
        if np.abs(self.at.x).max() > RUNAWAY or not path.factor():
            return False
        sigma = path.predict()
        if path.mu:
            path.direction(min(1.0, max(sigma, LAG * path.gauge.drift / path.gauge.sz)))
        return self._search()

    def centre(self) -> bool:
        if not self.path.factor():
            return False
        self.is_centred = self.path.aim_at_centre()
        return self._search()

    def _search(self) -> bool:
        """Halve the step until it passes Deuflhard's test of natural monotonicity, which no choice of units affects."""
        path, (m, n) = self.path, self.problem.A.shape
        length, here, way = min(1.0, FRACTION_TO_EDGE * path.max_step()), path.point.all, path.way.all
        size, noise = np.linalg.norm(way), 1e-12 * np.linalg.norm(here)
        for _ in range(MOST_CUTS if length > SHORTEST_STEP else 0):
            x, s, z = np.split((here + length * way) * path.scaling.factors, [n, n + m])
            s[self.functions.guards] = clearance = self._clearance(x)
            if (clearance > 0).all() and (there := self._expand(x)).is_finite():
                correction = self._correction(there, z)
                if np.linalg.norm(correction.all) <= CONTRACTION * length * size + noise:
                    return self._move(there, s, z, (length, length))
            length /= 2
        return False

    def _correction(self, there: _Expansion, z: Floats) -> ConicVector:
        """The Newton step that undoes what the expansions got wrong, beyond what the guards' z take up."""
        at, path, scaling = self.at, self.path, self.path.scaling
        weights, dx = self._weights(z), there.x - at.x
        dual = self._take_up(weights @ at.jacobian + self.hessian @ dx - weights @ there.jacobian, z)
        dual *= scaling.columns * scaling.cost
        primal = self.into_rows @ (at.values + at.jacobian @ dx - there.values) * scaling.rows
        correction, error = ConicVector(path.problem), 1e-3 * (np.linalg.norm(dual) + np.linalg.norm(primal)) + 1e-100
        path.system.correct(dual, primal, correction, error)
        return correction

    def _take_up(self, error: Floats, z: Floats) -> Floats:
        """Move errors of the gradient into the z of guards that are large beside them, and return the rest.

        A variable that is forced to the edge of its domain shrinks manyfold in each step, and its gradient with it.
        """
        guards, columns = self.functions.guards, self.guards.indices
        change = error[columns] / self.guards.data
        change[np.abs(change) > z[guards] / 2] = 0.0
        change[1:][(columns[1:] == columns[:-1]) & (change[:-1] != 0)] = 0.0  # of two bounds, one is enough
        z[guards] += change
        return error - np.bincount(columns, change * self.guards.data, len(error))

    def _clearance(self, x: Floats) -> Floats:
        return self.problem.b[self.functions.guards] - self.guards @ x

    def _weights(self, z: Floats) -> Floats:
        return np.append(z[self.functions.rows], 1.0)

    def _expand(self, x: Floats) -> _Expansion:
        return _Expansion(x, self.functions.values(x), self.functions.jacobian(x))

    def _move(self, there: _Expansion, s: Floats, z: Floats, steps: tuple[float, float]) -> bool:
        self.at = there
        self._set_tangent(z)
        self.path.place(Point(there.x, z, s), steps)
        return bool(np.isfinite(self.hessian.data).all())

    def _set_tangent(self, z: Floats) -> None:
        problem, x, jacobian = self.problem, self.at.x, self.at.jacobian
        self.hessian = self.functions.hessian(x, self._weights(z))
        constants, bend = self.at.values - jacobian @ x, self.hessian @ x
        self.tangent = replace(
            problem,
            P=narrowed(problem.P + self.hessian),
            c=problem.c + jacobian[[-1]].toarray()[0] - bend,
            A=narrowed(problem.A + self.into_rows @ jacobian) if len(self.functions.rows) else problem.A,
            b=problem.b - self.into_rows @ constants,
            offset=float(problem.offset + constants[-1] + x @ bend / 2),
        )
        earlier = getattr(self, "path", None)
        self.path = Path(self.tangent, self.monitor, earlier.system.core.symbolic if earlier else None)
        if earlier:
            earlier.close()

    def iterate(self) -> Iterate:
        return self.path.iterate()

    def close(self) -> None:
        self.path.close()
