"""The Newton system on our sparse LDL' factorization."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from ipm.core.arrays import Floats
from ipm.linalg.ldl import Factor
from ipm.linalg.ordering import is_worth_dissecting
from ipm.linalg.symbolic import analyse
from ipm.linalg.thread_pool import ThreadPool
from ipm.linalg.threads import blas_threads
from ipm.newton.assembly import Assembly
from ipm.newton.layout import FLOPS_PER_PAIR, choose_layout
from ipm.newton.products import Products
from ipm.newton.refinement import RefinedSolver

# A row may owe all its rank to kept columns that are eliminated after it, so it borrows this share of their weight.
# The first share perturbs least. The second makes a more stable factor, and is tried once, when a solve misses its
# accuracy by this factor.
BORROWED, MORE_BORROWED, BAD_MISS = 1e-13, 1e-10, 10.0
# This replaces a pivot that is noise, which holds its unknown at zero.
HUGE = 1e100
# A solve is bound by memory: each entry that it passes costs as much as this many flops of the factorization.
SOLVE_FLOPS = 40.0
# What a good dissection leaves of the greedy order's factor.
HOPED_FLOPS, HOPED_NONZEROS = 0.5, 0.75

# Before a dissection, which takes long, it hears the flops that a factorization and a solve can be hoped to take.
Listener = Callable[[float, float], None]


class SparseCholesky:
    """A `NewtonSystem` that is ordered and analysed once, and factored at each iteration."""

    is_direct, note = True, ""

    def __init__(
        self,
        A: csc_array,
        system: str = "auto",
        threads: int = 1,
        deadline: float = math.inf,
        *,
        most_flops: float = math.inf,
        ordering: str = "auto",
        shared: ThreadPool | None = None,
        is_preconditioner: bool = False,
        on_estimate: Listener | None = None,
    ) -> None:
        self.is_preconditioner = is_preconditioner  # which needs only `inverse_times`
        self.layout = layout = choose_layout(A, system, deadline, most_flops)
        if on_estimate and is_worth_dissecting(layout.estimate.graph, layout.estimate.tree):
            on_estimate(*self._flops(A, HOPED_FLOPS * layout.estimate.flops, HOPED_NONZEROS * layout.estimate.nonzeros))
        self.symbolic = analyse(layout.starts, layout.rows, ordering, layout.estimate, deadline, threads)
        del layout.estimate  # it holds the graph of the whole matrix
        self.A, self.threads, self.deadline, size = A, threads, deadline, self.symbolic.size
        self.matrix, self.huge = Assembly(layout, A.shape[1]), np.full(size, HUGE)
        self.factor_flops, self.solve_flops = self._flops(A, self.symbolic.flops, self.symbolic.nonzeros)
        self.solves_per_factor = 1 + self.factor_flops / self.solve_flops
        self.reopened(shared)

    def _flops(self, A: csc_array, flops: float, nonzeros: float) -> tuple[float, float]:
        """Those of a factorization and of a solve, with a factor of this size."""
        return flops + FLOPS_PER_PAIR * self.layout.pairs, SOLVE_FLOPS * (nonzeros + len(A.data) + 3 * A.shape[1] + 1)

    def reopened(self, shared: ThreadPool | None = None) -> Self:
        kept, signs = self.layout.kept, np.ones(self.symbolic.size, np.int8)
        signs[: len(kept)] = -1
        self.ldl = Factor(self.symbolic, signs, self.threads, shared)
        self.thread_pool = self.ldl.thread_pool
        self.layout.product.use_threads(self.thread_pool)
        self.borrowed, self.may_borrow_more = BORROWED, len(kept) > 0
        if not self.is_preconditioner:
            self.products = Products(self.A, self.thread_pool, kept)
            self.solver = RefinedSolver(self.products, self.matrix.theta, self.matrix.kept_h, self.ldl)
        self.scope = ExitStack()
        if self.ldl.large:
            self.scope.enter_context(blas_threads(1))  # the factor brings threads of its own
        return self

    @property
    def description(self) -> str:
        return f"{self.layout.name}; factor of {self.symbolic.nonzeros:,} nonzeros and {self.symbolic.flops:.1e} flops"

    def factor(self, h: Floats) -> None:
        self.h = h
        self.matrix.fill(h, self.borrowed)
        self.ldl.factor_in_scope(self.matrix.values, self.matrix.floors, self.huge, self.deadline)

    def solve(
        self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: float, dual_accuracy: float = math.inf
    ) -> float:
        error = self.solver.solve(f, g, dx, dy, accuracy, dual_accuracy)
        if self.may_borrow_more and error > BAD_MISS * accuracy:
            self.may_borrow_more, first_error = False, error
            for share in (MORE_BORROWED, BORROWED):  # go back unless it helps
                self.borrowed = share
                self.factor(self.h)
                error = self.solver.solve(f, g, dx, dy, accuracy, dual_accuracy)
                if error < first_error / 2:
                    break
        return error

    def inverse_times(self, rows: Floats) -> Floats:
        """dy for f = 0 and this g, from the factor alone."""
        unknowns = np.concatenate((np.zeros(len(self.layout.kept)), rows))
        self.ldl.solve(unknowns)
        return unknowns[len(self.layout.kept) :]

    def close(self) -> None:
        self.ldl.close()
        self.scope.close()
        del self.ldl
        if not self.is_preconditioner:
            del self.products, self.solver
