"""The Newton system of a conic problem:

    P dx + A'dz = d
    A dx + ds   = p
    ds + H dz   = aim,   with ds = 0 in the equations.

Without ds, and without the rows that the cones fold, it is symmetric and quasi-definite:

    [ P + A_folded' inv(H) A_folded    A_kept' ] [ dx      ]
    [ A_kept                           -H      ] [ dz_kept ]
"""

from contextlib import ExitStack
from itertools import accumulate, pairwise

import numpy as np

from ipm.conic.arithmetic import RefinedFactor
from ipm.conic.problem import ConicProblem
from ipm.conic.sparse import add_product, assemble, couplings
from ipm.core.arrays import Floats
from ipm.linalg.ldl import Factor
from ipm.linalg.polling import poll
from ipm.linalg.symbolic import Symbolic, analyse
from ipm.linalg.threads import blas_threads

# From this length on, NumPy's products would wake the threads of BLAS.
LONG_VECTOR = 5000
# What each pivot grows by at first, on data scaled to 1; the range it adapts in, and the factors it moves by.
REGULARIZATION, LEAST_REGULARIZATION, MOST_REGULARIZATION, RISE, FALL = 1e-10, 1e-18, 1e-6, 30.0, 10.0
# A solve is corrected against the unfolded equations at most this many times.
MOST_CORRECTIONS = 6


class ConicVector:
    """A point or a direction: x, s and z are views of `all`."""

    __slots__ = ("all", "kappa", "s", "tau", "x", "z")

    def __init__(self, problem: ConicProblem) -> None:
        m, n = problem.A.shape
        self.all = np.zeros(n + 2 * m)
        self.x, self.s, self.z = self.all[:n], self.all[n : n + m], self.all[n + m :]
        self.tau = self.kappa = 0.0


class ConicSystem:
    """Ordered and analysed once, or not at all if it has the pattern of a `known` analysis. Close it after use."""

    def __init__(self, problem: ConicProblem, threads: int, deadline: float, known: Symbolic | None = None) -> None:
        m, n = problem.A.shape
        self.problem, self.deadline, self.cones = problem, deadline, problem.cones(deadline)
        size = n + problem.equations
        self.of_x, self.of_equations, self.equations = slice(n), slice(n, size), slice(problem.equations)
        unknown_of_row = np.full(m, -1, np.int32)
        unknown_of_row[self.equations] = np.arange(n, size)
        own = np.ones(size, np.int8)
        own[n:] = -1
        layouts = []
        for cone in self.cones:
            layouts.append(cone.lay_out(unknown_of_row, size))
            size += len(layouts[-1][0])
        poll(deadline)
        rows, columns, values = couplings(problem.P, problem.A, unknown_of_row, size)
        signs, rows, columns = map(np.concatenate, zip((own, rows, columns), *layouts, strict=True))
        starts, rows, places = assemble(rows, columns, size, lower=True)
        poll(deadline)
        is_known = known and np.array_equal(known.starts, starts) and np.array_equal(known.rows, rows)
        self.symbolic = known if known and is_known else analyse(starts, rows, deadline=deadline)
        self.ldl = Factor(self.symbolic, signs, threads)
        constant = np.bincount(places[: len(values)], values, len(rows)).astype(float, copy=False)  # even if empty
        self.refined = RefinedFactor(self.ldl, (starts, rows), signs, n, constant, places[len(values) :].copy())
        self.entries, self.rhs = np.empty(len(places) - len(values)), np.empty(size)
        ends = accumulate((len(layout[1]) for layout in layouts), initial=0)
        self.shares = [self.entries[start:end] for start, end in pairwise(ends)]
        self.regularization = REGULARIZATION
        self.scope = ExitStack()
        self.is_large = self.ldl.large or problem.orders or max(m, n) > LONG_VECTOR
        if self.is_large:
            self.scope.enter_context(blas_threads(1))  # the factor brings threads of its own

    def factor(self, point: ConicVector) -> bool:
        """Scale the cones at a point, and factor. False if the point is not inside them."""
        for cone, share in zip(self.cones, self.shares, strict=True):
            if not cone.scale(point.s, point.z, share):
                return False
        self._factor()
        return True

    def _factor(self) -> None:
        self.repaired = self.refined.factor(self.entries, self.regularization, self.deadline)
        self.is_untried = True

    def solve(
        self, d: Floats, p: Floats, aim: Floats, way: ConicVector, dual_error: float, primal_error: float
    ) -> None:
        """Write the solution to `way`, trying to meet the first two equations within these errors."""
        self._solve_once(d, p, aim, way, dual_error, primal_error)
        if self.problem.is_polyhedral:
            return
        # Forming inv(H) loses digits that applying it in factors does not, so refine against the unfolded equations.
        missed, nothing = d - self._dual_side(way), np.zeros(len(p))
        earlier: list[tuple[Floats, Floats]] = []
        while np.linalg.norm(missed) > dual_error and len(earlier) < MOST_CORRECTIONS:
            correction = ConicVector(self.problem)
            self._solve_once(missed, nothing, nothing, correction, dual_error, primal_error)
            change, image = correction.all, self._dual_side(correction)
            for other, its_image in earlier:
                overlap = image @ its_image
                change, image = change - overlap * other, image - overlap * its_image
            if not (length := np.linalg.norm(image)) > 0:
                break
            earlier.append((change / length, image / length))
            step = image @ missed / length**2
            way.all += step * change
            missed -= step * image

    def _dual_side(self, way: ConicVector) -> Floats:
        sums = np.zeros((3, len(way.x)))
        add_product(self.problem.P, way.x, False, sums)
        add_product(self.problem.A, way.z, True, sums)
        return sums[0]

    def _solve_once(self, d: Floats, p: Floats, aim: Floats, way: ConicVector, dual: float, primal: float) -> None:
        if self.is_large:
            poll(self.deadline)
        rhs = self.rhs
        rhs.fill(0.0)
        rhs[self.of_x], rhs[self.of_equations] = d, p[self.equations]
        for cone in self.cones:
            cone.fold(p, aim, rhs)
        if self.is_untried:
            self._solve_adapting(dual, primal)
        else:
            self.refined.solve(rhs, dual, primal)
        way.x[:], way.z[self.equations] = rhs[self.of_x], rhs[self.of_equations]
        for cone in self.cones:
            cone.unfold(p, aim, rhs, way.s, way.z)

    def _solve_adapting(self, dual: float, primal: float) -> None:
        """The first solve with a factor shows whether its regularization suits.

        If the solve fails and pivots were repaired, rounding has swamped the regularization, which must grow at once.
        If it fails with sound pivots, the regularization itself is in the way, and the next factor gets less.
        """
        given = self.rhs.copy()
        while not self.refined.solve(self.rhs, dual, primal):
            if not self.repaired:
                self.regularization = max(self.regularization / FALL, LEAST_REGULARIZATION)
            if not self.repaired or self.regularization >= MOST_REGULARIZATION:
                break
            self.regularization *= RISE
            self._factor()
            self.rhs[:] = given
        self.is_untried = False

    def close(self) -> None:
        self.ldl.close()
        self.scope.close()
