# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The Newton system of a conic problem:

    P dx + A'dz = d
    A dx + ds   = p
    ds + H dz   = aim,   with ds = 0 in the equations.

Without ds, and without the rows that the cones fold, it is symmetric and quasi-definite:

    [ P + A_folded' inv(H) A_folded    A_kept' ] [ dx      ]
    [ A_kept                           -H      ] [ dz_kept ]
"""

from contextlib import ExitStack

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.conic.condensing import CondensedMatrix
from cython.cimports.ipm.conic.cones.cone import Cone
from cython.cimports.ipm.conic.cores.dense import DenseCore, suits_dense
from cython.cimports.ipm.conic.gauge import ConicVector
from cython.cimports.ipm.conic.refined import RefinedFactor
from cython.cimports.ipm.conic.system import Errors
from cython.cimports.ipm.native.arrays import new_doubles, new_flags, repeated_ints
from cython.cimports.ipm.native.pointers import doubles, flags, ints
from cython.cimports.ipm.native.vectors import add_multiple
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy, memset

from ipm.conic.cores.sparse import SparseCore
from ipm.conic.problem import ConicProblem
from ipm.conic.sparse import add_product
from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.linalg.polling import poll
from ipm.linalg.symbolic import Symbolic
from ipm.linalg.threads import blas_threads

# From this length on, NumPy's products would wake the threads of BLAS.
LONG_VECTOR = 5000
# What each pivot grows by at first, on data scaled to 1; the range it adapts in, and the factors it moves by.
REGULARIZATION, LEAST_REGULARIZATION, MOST_REGULARIZATION, RISE, FALL = 1e-10, 1e-18, 1e-6, 30.0, 10.0
# A solve is corrected against the unfolded equations at most this many times.
MOST_CORRECTIONS = 6


@cython.final
@cython.cclass
class ConicSystem:
    """Ordered and analysed once, or not at all if it has the pattern of a `known` analysis. Close it after use."""

    def __init__(
        self, problem: ConicProblem, threads: int, deadline: double, takes_leaves: bool, known: Symbolic | None
    ) -> None:
        self.problem, self.deadline, self.cones = problem, deadline, problem.cones(deadline)
        self.n, self.equations, self.is_polyhedral = len(problem.c), problem.equations, problem.is_polyhedral
        self.size = self.n + self.equations
        unknown_of_row, own = repeated_ints(len(problem.b), -1), new_flags(self.size)
        unknown, sign = ints(unknown_of_row, self.equations), flags(own, self.size)
        for j in range(self.size):
            sign[j] = 1 if j < self.n else -1
        for i in range(self.equations):
            unknown[i] = self.n + i
        layouts, ends = [], [0]
        for cone in self.cones:
            layouts.append(layout := cone.lay_out(unknown_of_row, self.size))
            self.size += len(layout[0])
            ends.append(ends[len(ends) - 1] + len(layout[1]))
        poll(deadline)
        signs = [own, *[layout[0] for layout in layouts]]
        matrix = CondensedMatrix(problem, unknown_of_row, self.size, layouts, takes_leaves)
        poll(deadline)
        is_dense: cython.bint = takes_leaves and suits_dense(matrix)
        self.core = DenseCore(matrix, signs) if is_dense else SparseCore(matrix, signs, threads, deadline, known)
        self.refined = RefinedFactor(matrix, self.core, self.n)
        self.arrays = entries, sides = new_doubles(matrix.varying), new_doubles(2 * self.size)
        self.shares = [entries[ends[k] : ends[k + 1]] for k in range(len(layouts))]
        self.entries, self.rhs = doubles(entries, 0), doubles(sides, 0)
        self.given, self.regularization = self.rhs + self.size, REGULARIZATION
        self.is_large = self.core.is_large or bool(problem.orders) or max(len(problem.b), self.n) > LONG_VECTOR
        if self.is_large:
            self.scope = ExitStack()
            self.scope.enter_context(blas_threads(1))  # the factor brings threads of its own

    def factor(self, point: ConicVector) -> cython.bint:
        """Scale the cones at a point, and factor. False if the point is not inside them."""
        self.point = point  # a cone may keep pointers to it
        for k in range(len(self.cones)):
            if not cython.cast(Cone, self.cones[k]).scale(point.s, point.z, self.shares[k]):
                return False
        self._factor()
        return True

    def _factor(self) -> cython.int:
        self.repaired = self.refined.factor(self.entries, self.regularization, self.deadline)
        self.is_untried = True
        return 0

    def solve(self, d: p_double, p: p_double, aim: p_double, way: ConicVector, allowed: Errors) -> cython.int:
        """Write the solution to `way`, trying to meet the first two equations within errors that may be infinite."""
        self._solve_once(d, p, aim, way, allowed)
        return 0 if self.is_polyhedral else self._refine_unfolded(d, way, allowed)

    def correct(self, dual: Floats, primal: Floats, way: ConicVector, error: double) -> None:
        """Write the direction that removes these residuals, and leaves the products s o z as they are."""
        m = len(self.problem.b)
        if way is None or (way.m, way.n) != (m, self.n):
            raise InvalidValueError("This direction belongs to another problem.")
        nothing = new_doubles(m)
        self.solve(doubles(dual, self.n), doubles(primal, m), doubles(nothing, m), way, Errors(error, error))

    def _solve_once(self, d: p_double, p: p_double, aim: p_double, way: ConicVector, allowed: Errors) -> cython.int:
        if self.is_large:
            poll(self.deadline)
        rhs, own, width = self.rhs, self.n + self.equations, cython.sizeof(double)
        memcpy(rhs, d, width * self.n)
        memcpy(rhs + self.n, p, width * self.equations)
        memset(rhs + own, 0, width * (self.size - own))
        cone: Cone
        for cone in self.cones:
            cone.fold(p, aim, rhs)
        if allowed.dual == INFINITY:
            self.refined.solve_roughly(rhs)
        elif self.is_untried:
            self._solve_adapting(allowed)
        else:
            self.refined.solve(rhs, allowed.dual, allowed.primal)
        memcpy(way.x, rhs, width * self.n)
        memcpy(way.z, rhs + self.n, width * self.equations)
        for cone in self.cones:
            cone.unfold(p, aim, rhs, way.s, way.z)
        return 0

    def _solve_adapting(self, allowed: Errors) -> cython.int:
        """The first refined solve with a factor shows whether its regularization suits.

        If the solve fails and pivots were repaired, rounding has swamped the regularization, which must grow at once.
        If it fails with sound pivots, the regularization itself is in the way, and the next factor gets less.
        """
        memcpy(self.given, self.rhs, cython.sizeof(double) * self.size)
        while not self.refined.solve(self.rhs, allowed.dual, allowed.primal):
            if not self.repaired:
                self.regularization = max(self.regularization / FALL, LEAST_REGULARIZATION)
            if not self.repaired or self.regularization >= MOST_REGULARIZATION:
                break
            self.regularization *= RISE
            self._factor()
            memcpy(self.rhs, self.given, cython.sizeof(double) * self.size)
        self.is_untried = False
        return 0

    def _refine_unfolded(self, d: p_double, way: ConicVector, allowed: Errors) -> cython.int:
        """Forming inv(H) loses digits that applying it in factors does not, so refine against the equations above."""
        missed, zeros = -self._dual_side(way), new_doubles(way.m)
        miss, nothing = doubles(missed, self.n), doubles(zeros, way.m)
        add_multiple(miss, 1.0, d, self.n)
        earlier: list[tuple[Floats, Floats]] = []
        while np.linalg.norm(missed) > allowed.dual and len(earlier) < MOST_CORRECTIONS:
            correction = ConicVector(self.problem)
            self._solve_once(miss, nothing, nothing, correction, allowed)
            change, image = correction.all, self._dual_side(correction)
            for other, its_image in earlier:
                overlap = image @ its_image
                change, image = change - overlap * other, image - overlap * its_image
            if not (length := np.linalg.norm(image)) > 0:
                break
            earlier.append((change / length, image / length))
            step: double = image @ missed / length**2
            add_multiple(way.x, step, doubles(change, 0), len(change))
            add_multiple(miss, -step, doubles(image, self.n), self.n)
        return 0

    def _dual_side(self, way: ConicVector) -> Floats:
        sums = new_doubles(3 * self.n)
        add_product(self.problem.P, way.all, False, sums)
        add_product(self.problem.A, way.all[way.n + way.m :], True, sums)
        return sums[: self.n]

    def close(self) -> None:
        self.core.close()
        if self.is_large:
            self.scope.close()
