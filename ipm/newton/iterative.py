"""The Newton system by conjugate gradients, for normal equations whose factor is too dear or too large.

The preconditioner is the factor of the columns that weigh most, with only the diagonal of the others. Far from the
optimum the diagonal does most of the good. Near it about m columns outweigh all the rest, and they are little more than
a basis, whose factor is sparse: in a network, a spanning tree. The number of columns follows the work of each step, so
that factoring and iterating stay in balance, and the whole factor takes over if it turns out cheaper.

Work is counted in flops of a factorization, and never timed.
"""

from __future__ import annotations

import math
from contextlib import ExitStack
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from ipm.core.arrays import Floats
from ipm.core.errors import TooLargeError
from ipm.core.form import compressed
from ipm.linalg.buffers import affordable_threads
from ipm.linalg.polling import TooMuchFillError, poll
from ipm.linalg.thread_pool import ThreadPool
from ipm.linalg.threads import blas_threads
from ipm.newton.cholesky import SOLVE_FLOPS, SparseCholesky
from ipm.newton.products import Products

# Choosing and analysing a preconditioner costs this much for each row, and each entry of its factor this much.
ANALYSIS_PER_ROW, ANALYSIS_PER_NONZERO = 12_000.0, 300.0
# A step takes at least about this many iterations, in each of which a row costs as much as this many entries.
FEW_ITERATIONS, ROW_WORK = 60, 15
# In a network, whose bases have no fill, a step takes about this many.
NETWORK_ITERATIONS = 30
# The greedy order may overstate the cost of a factor by this much.
OVERSTATED = 4.0
# A factor of fewer flops takes a few milliseconds, and is never worth replacing.
CHEAP = 2e8
# The first preconditioner has this many columns for each row. Fill grows steeply with them, so their number changes by
# only this power of the ratio of the two costs, and within these factors.
FIRST_COLUMNS, RESPONSE, SHRINK, GROW = 0.7, 0.04, 0.85, 1.25
# Since fill grows faster than iterations fall, the sum is least where iterating costs this many times the factor.
BALANCE = 3.0
# A solve asks for a better preconditioner after this many iterations, if they have cost more than a new one will.
PATIENCE = 100.0
MOST_ITERATIONS = 3000
# A rough solve reduces the energy of its error by this factor.
ROUGH = 1e-4
# Each diagonal entry grows by this share, so that dependent rows leave the matrix definite.
REGULARIZATION = 1e-14
# The whole factor allows more correctors, so it takes over once a step costs this share of one of its own.
TAKEOVER = 0.7


def flops_worth_iterating(A: csc_array) -> float:
    """A factor that the greedy order prices above this is left aside at first."""
    analysis = ANALYSIS_PER_ROW * A.shape[0]
    if A.shape[0] ** 3 > 3 * CHEAP and is_network(A):
        return max(analysis + NETWORK_ITERATIONS * _iteration_flops(A), CHEAP)
    return max(OVERSTATED * (analysis + FEW_ITERATIONS * _iteration_flops(A)), CHEAP)


def is_network(A: csc_array) -> bool:
    """Whether no column has more than two entries."""
    return len(A.data) <= 2 * A.shape[1] and bool(np.diff(A.indptr).max(initial=0) <= 2)


def _iteration_flops(A: csc_array) -> float:
    return SOLVE_FLOPS * (len(A.data) + 3 * A.shape[1] + ROW_WORK * A.shape[0])


class IterativeSystem:
    """A `NewtonSystem`. Its whole factor is known to take more than `refused` flops: infinity if it does not fit."""

    description = "normal equations, by conjugate gradients on the factor of their heaviest columns"

    def __init__(self, A: csc_array, threads: int, deadline: float, refused: float) -> None:
        self.A, self.threads, self.deadline, self.refused = A, threads, deadline, refused
        self.squares = A.power(2)
        self.lengths = np.asarray(self.squares.sum(axis=0)).ravel()
        self.whole: SparseCholesky | None = None
        self.earlier: tuple[Floats, Floats] | None = None  # the last dy of this step, and its image
        self.is_direct = False
        self.reopened()

    def reopened(self) -> Self:
        self.scope = ExitStack()
        self.scope.enter_context(blas_threads(1))
        self.thread_pool = ThreadPool(affordable_threads(self.threads))
        self.scope.callback(self.thread_pool.close)
        self.products = Products(self.A, self.thread_pool)
        if self.whole is not None:
            self.whole.reopened(self.thread_pool)
        self.preconditioner: SparseCholesky | None = None
        self.columns, self.budget = FIRST_COLUMNS * self.A.shape[0], FEW_ITERATIONS * _iteration_flops(self.A)
        self.step_flops = self.fill_flops = self.iterating_flops = 0.0
        return self

    @property
    def solves_per_factor(self) -> float:
        return self.whole.solves_per_factor if self.whole is not None and self.is_direct else 1.0

    @property
    def note(self) -> str:
        if self.is_direct:
            return ""
        why = "does not fit in memory" if self.refused == math.inf else "fills in too much"
        return f"The factor of the normal equations {why}, so conjugate gradients solved them."

    def factor(self, h: Floats) -> None:
        self.h = h
        self._consider_whole(self.step_flops)
        if not self.is_direct:
            self.theta = 1 / h
            self.shift = REGULARIZATION * (self.squares @ self.theta)
            self.step_flops, self.earlier = 0.0, None
            self._precondition()

    def solve(
        self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: float, dual_accuracy: float = math.inf
    ) -> float:
        error = math.inf if self.is_direct else self._solve_by_gradients(f, g, dx, dy, accuracy)
        if self.whole is not None and self.is_direct:
            return self.whole.solve(f, g, dx, dy, accuracy, dual_accuracy)
        return error

    def close(self) -> None:
        self._drop_preconditioner()
        if self.whole is not None:
            self.whole.close()
        self.scope.close()

    def _consider_whole(self, flops: float) -> None:
        """Go over to the whole factor if a step with it costs about this much or less."""
        if self.whole is None and OVERSTATED * flops > 2 * self.refused:
            self.refused = OVERSTATED * flops
            try:
                self.whole = self._cholesky(self.A, self.refused)
            except TooMuchFillError:
                pass
            except TooLargeError:
                self.refused = math.inf
        whole = self.whole
        if whole is not None and (self.is_direct or flops > TAKEOVER * (whole.factor_flops + 4 * whole.solve_flops)):
            self.is_direct = True
            self._drop_preconditioner()
            whole.factor(self.h)

    def _cholesky(self, A: csc_array, most_flops: float, is_preconditioner: bool = False) -> SparseCholesky:
        pool, ordering = self.thread_pool, "amd" if is_preconditioner else "auto"
        return SparseCholesky(
            A,
            "auto",
            pool.size,
            self.deadline,
            most_flops=most_flops,
            ordering=ordering,
            shared=pool,
            is_preconditioner=is_preconditioner,
        )

    def _drop_preconditioner(self) -> None:
        if self.preconditioner is not None:
            self.preconditioner.close()
            self.preconditioner = None

    def _precondition(self) -> None:
        m, n = self.A.shape
        if self.iterating_flops:
            change = (self.iterating_flops / (BALANCE * self.fill_flops)) ** RESPONSE
            self.columns = min(self.columns * min(max(change, SHRINK), GROW), n)
            self.budget = 2 * (self.iterating_flops + self.fill_flops + ANALYSIS_PER_ROW * m)
        self._drop_preconditioner()
        weights = self.theta * self.lengths
        while self.preconditioner is None:
            self.step_flops += ANALYSIS_PER_ROW * m
            dropped = n - int(self.columns)
            is_heavy = weights > (np.partition(weights, dropped - 1)[dropped - 1] if dropped > 0 else 0.0)
            try:
                self.preconditioner = self._cholesky(_beside_identity(self.A[:, is_heavy]), self.budget, True)
            except (TooMuchFillError, TooLargeError):
                if not is_heavy.any():
                    raise
                self.columns *= SHRINK**0.5
        diagonal = self.squares @ np.where(is_heavy, 0.0, self.theta) + self.shift
        self.preconditioner.factor(np.concatenate((self.h[is_heavy], 1 / np.where(diagonal > 0, diagonal, 1.0))))
        nonzeros = self.preconditioner.symbolic.nonzeros
        self.fill_flops = self.preconditioner.factor_flops + ANALYSIS_PER_NONZERO * nonzeros
        self.iteration_flops, self.iterating_flops = _iteration_flops(self.A) + SOLVE_FLOPS * nonzeros, 0.0
        self.step_flops += self.fill_flops

    def _solve_by_gradients(self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: float) -> float:
        products, theta, right = self.products, self.theta, g.copy()
        products.reduce_to_rows(theta, f, right)
        dy[:], residual = 0.0, right.copy()
        if self.earlier is not None:  # the solves of one step are much alike, so start from the best multiple
            y, image = self.earlier
            if (energy := y @ image) > 0:
                share = (y @ right) / energy
                dy[:], residual = share * y, right - share * image
        self._descend(dy, residual, accuracy)
        self.earlier = dy.copy(), right - residual
        residual[:] = g
        products.expand_to_columns(theta, dy, f, dx, residual)
        if _peak(residual) > accuracy and not self.is_direct:  # the recurrence has drifted from the truth
            self._descend(change := np.zeros(len(g)), residual, accuracy)
            dy += change
            residual[:] = g
            products.correct_columns(theta, change, dx, residual)
        return _peak(residual)

    def _descend(self, y: Floats, residual: Floats, accuracy: float) -> None:
        """Conjugate gradients, in place. They end early if the whole factor takes over."""
        direction, energy, first_energy, waited, patience = np.zeros(len(y)), math.inf, 0.0, 0, PATIENCE
        for _ in range(MOST_ITERATIONS):
            if self.preconditioner is None or (accuracy < math.inf and not _peak(residual) > accuracy):
                return
            poll(self.deadline)
            preconditioned = self.preconditioner.inverse_times(residual)
            before, energy = energy, residual @ preconditioned
            first_energy = first_energy or energy
            if not energy > (ROUGH * first_energy if accuracy == math.inf else 0.0):
                return
            direction *= energy / before
            direction += preconditioned
            image = self.shift * direction
            self.products.multiply(self.theta, direction, image)
            if not (curvature := direction @ image) > 0:
                return
            y += energy / curvature * direction
            residual -= energy / curvature * image
            self.iterating_flops += self.iteration_flops
            self.step_flops += self.iteration_flops
            waited += 1
            if waited > patience and self.iterating_flops > 2 * (self.fill_flops + ANALYSIS_PER_ROW * len(y)):
                self._consider_whole(self.step_flops)
                if not self.is_direct:
                    self._precondition()
                energy, waited, patience = math.inf, 0, 1.5 * patience
        self._consider_whole(np.finfo(float).max / OVERSTATED / 4)  # at any price


def _beside_identity(A: csc_array) -> csc_array:
    (m, n), rows = A.shape, np.arange(A.shape[0])
    starts = np.concatenate((A.indptr, len(A.data) + 1 + rows))
    return compressed(np.concatenate((A.data, np.ones(m))), np.concatenate((A.indices, rows)), starts, (m, n + m))


def _peak(vector: Floats) -> float:
    return float(np.abs(vector).max(initial=0.0))
