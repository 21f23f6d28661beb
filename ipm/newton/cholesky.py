"""The Newton system on our sparse LDL' factorization."""

import math
from contextlib import ExitStack

import numpy as np
from scipy.sparse import csc_array

from ipm.arrays import Floats
from ipm.linalg.ldl import Factor
from ipm.linalg.symbolic import analyse
from ipm.linalg.threads import blas_threads
from ipm.newton.layout import FLOPS_PER_ENTRY, choose_layout
from ipm.newton.normal_operator import NormalOperator

# Each diagonal entry grows by this share, a few roundings' worth, so that dependent rows keep a positive pivot.
REGULARIZATION = 1e-15
# A row may owe all its rank to kept columns that are eliminated after it, so it borrows this share of their weight.
BORROWED = 1e-12
# A pivot below this share of its diagonal entry is noise. It is replaced by REPAIRED times that entry.
NOISE = 1e-16
REPAIRED = 1e-3


class SparseCholesky:
    """A `NewtonSystem` that is ordered and analysed once, and factored at each iteration."""

    def __init__(self, A: csc_array, system: str = "auto", threads: int = 1, deadline: float = math.inf) -> None:
        self.layout = layout = choose_layout(A, system)
        self.symbolic = analyse(layout.starts, layout.rows, estimate=layout.estimate)
        self.deadline = deadline
        signs = np.ones(self.symbolic.size, np.int8)
        signs[: layout.kept] = -1
        self.ldl = Factor(self.symbolic, signs, threads)
        self.scope = ExitStack()
        if self.ldl.large:
            self.scope.enter_context(blas_threads(1))  # the factor brings threads of its own
        self.values = np.empty(len(layout.rows))
        self.values[: len(layout.border)] = layout.border
        self.diagonal = layout.starts[:-1].astype(np.intp)
        self.theta = np.empty(A.shape[1])
        self.solve = NormalOperator(A, self.theta, self.ldl).solve
        work = self.symbolic.nonzeros + A.nnz + 3 * A.shape[1] + 1
        self.solves_per_factor = (self.symbolic.flops + 20 * layout.pairs) / (work * FLOPS_PER_ENTRY / 4) + 1

    @property
    def description(self) -> str:
        return f"{self.layout.name}; factor of {self.symbolic.nonzeros:,} nonzeros and {self.symbolic.flops:.1e} flops"

    def factor(self, h: Floats) -> None:
        layout, theta = self.layout, np.reciprocal(h, out=self.theta)
        if layout.keep is None:
            layout.product.fill(theta, self.values)
            sizes = self.values[self.diagonal]
            sizes[sizes == 0] = 1.0
            self.values[self.diagonal] = sizes * (1 + REGULARIZATION)
        else:
            layout.product.fill(theta[~layout.keep], self.values[len(layout.border) :])
            rows = self.values[self.diagonal[layout.kept :]] + BORROWED * (layout.squares @ theta[layout.keep])
            rows[rows == 0] = 1.0
            self.values[self.diagonal] = np.concatenate((-h[layout.keep], rows * (1 + REGULARIZATION)))
            sizes = np.concatenate((h[layout.keep], rows))
        self.ldl.factor(self.values, NOISE * sizes, REPAIRED * sizes, deadline=self.deadline)

    def close(self) -> None:
        self.ldl.close()
        self.scope.close()
