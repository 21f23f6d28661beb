"""Whether smooth constraints can be met, from the least amount t by which all of them must be loosened.

Without an objective the barrier method has nothing to steer by. With (t + 1)^2 / 2 it has an interior and an optimum,
and where t stays positive, the multipliers of that optimum prove that no point is feasible.
"""

from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack

from ipm.conic.barrier import Barrier, Functions
from ipm.conic.driver import ConicJudge, follow
from ipm.conic.problem import ConicProblem, narrowed
from ipm.core.arrays import Floats
from ipm.core.form import Point, by_rows
from ipm.core.monitor import Monitor
from ipm.core.result import Result


def find_feasible(
    problem: ConicProblem, functions: Functions, x0: Floats, judge: ConicJudge, monitor: Monitor
) -> Result:
    """The objective is left out, so a feasible point is judged optimal only if there is none."""
    (m, n), rows = problem.A.shape, functions.rows
    loosening = csr_array((-np.ones(len(rows)), (rows, np.zeros(len(rows), int))), shape=(m, 1))
    P = narrowed(csr_array(([1.0], ([n], [n])), shape=(n + 1, n + 1)))
    loose = replace(problem, P=P, c=np.eye(1, n + 1, n)[0], A=narrowed(hstack((problem.A, loosening))), offset=0.0)
    with closing(Barrier(loose, _Widened(functions), np.append(x0, 0.0), monitor)) as barrier:
        return follow(barrier, _Narrowed(judge), monitor)


class _Widened:
    """The same `Functions`, of one more variable and without the objective's."""

    def __init__(self, functions: Functions) -> None:
        self.functions, self.rows, self.guards = functions, functions.rows, functions.guards

    def values(self, x: Floats) -> Floats:
        return np.append(self.functions.values(x[:-1])[:-1], 0.0)

    def jacobian(self, x: Floats) -> csr_array:
        J = self.functions.jacobian(x[:-1])
        end = J.indptr[-2]
        return by_rows(J.data[:end], J.indices[:end], np.minimum(J.indptr, end), (J.shape[0], len(x)))

    def hessian(self, x: Floats, weights: Floats) -> csr_array:
        H = self.functions.hessian(x[:-1], np.append(weights[:-1], 0.0))
        return by_rows(H.data, H.indices, np.append(H.indptr, H.indptr[-1]), (len(x), len(x)))


@dataclass(frozen=True)
class _Narrowed:
    """Offers a point of the loosened problem as a proof, or else as a feasible point, whose multipliers are zero."""

    judge: ConicJudge

    def point(self, point: Point) -> Result:
        return self.farkas(point.y, point.x) or self.judge.point(Point(point.x[:-1], 0 * point.y, point.z))

    def farkas(self, z: Floats, x: Floats) -> Result | None:
        return self.judge.farkas(z, x[:-1])

    def ray(self, ray: Floats) -> Result | None:
        return None
