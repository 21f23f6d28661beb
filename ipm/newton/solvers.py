"""The linear solvers. Each takes a formulation, and returns the function that solves with its matrix."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from ipm.core.arrays import Floats
from ipm.linalg.ldl import Factor
from ipm.linalg.memory import require_memory
from ipm.linalg.symbolic import analyse
from ipm.newton.formulations import DualNormal, Formulation, Normal, Solve

# Where rounding leaves a matrix singular or indefinite, its diagonal grows by the first of these shares that helps.
SHIFTS = (0.0, 1e-13, 1e-11, 1e-9, 1e-6, 1e-3, 1.0)
# Conjugate gradients get this many iterations to gain this factor, and else a better preconditioner.
CG_ITERATIONS, CG_TOLERANCE = 60, 1e-10
# The preconditioner drops the entries below this share of their diagonal entries: the first share that converges.
DROPS = (1e-1, 1e-3, 1e-5, 1e-8, 0.0)


def _shifted(factorize: Callable[[Any], Any], matrix: Any) -> Any:
    """The first factorization that does not break down."""
    for shift in SHIFTS:
        try:
            return factorize(matrix + sparse.diags_array(shift * matrix.diagonal()) if shift else matrix)
        except (linalg.LinAlgError, RuntimeError):
            continue
    raise FloatingPointError("The Newton system is singular.")


def _dense(matrix: Any) -> Floats:
    rows, columns = matrix.shape
    require_memory(3 * 8 * rows * columns, f"A dense factorization of {rows:,} by {columns:,}")
    return matrix.toarray(order="F")


class Cholesky:
    """Our sparse LDL'. The order is found once, and again only if an entry of the matrix cancels or reappears."""

    def __init__(self, deadline: float) -> None:
        self.deadline, self.pattern = deadline, (np.empty(0), np.empty(0))

    def __call__(self, formulation: Formulation) -> Solve:
        lower = sparse.tril(formulation.matrix, format="csc").sorted_indices()
        pattern, size = (lower.indptr.astype(np.int32), lower.indices.astype(np.int32)), lower.shape[0]
        if not all(map(np.array_equal, pattern, self.pattern)):
            self.pattern, self.factor = pattern, Factor(analyse(*pattern), np.ones(size, np.int8))
        diagonal = lower.diagonal()
        self.factor.factor(lower.data, 1e-15 * diagonal, 1e-13 * diagonal, self.deadline)
        return self.solve

    def solve(self, rhs: Floats) -> Floats:
        self.factor.solve(solution := rhs.copy())
        return solution


def dense_cholesky(formulation: Formulation) -> Solve:
    """LAPACK's blocked Cholesky factorization."""
    factor = _shifted(lambda M: linalg.cho_factor(_dense(M), overwrite_a=True, check_finite=False), formulation.matrix)
    return partial(linalg.cho_solve, factor, check_finite=False)


def dense_qr(formulation: Formulation) -> Solve:
    """For normal equations, R comes from their root, so that they are never squared: root = QR gives matrix = R'R."""
    if isinstance(formulation, Normal | DualNormal):
        R = linalg.qr(_dense(formulation.root), overwrite_a=True, mode="raw", check_finite=False)[1]
        return partial(linalg.cho_solve, (R, False), check_finite=False)
    Q, R = linalg.qr(_dense(formulation.matrix), overwrite_a=True, check_finite=False)
    np.fill_diagonal(R, np.where(R.diagonal() == 0, 1.0, R.diagonal()))
    return lambda rhs: linalg.solve_triangular(R, Q.T @ rhs, check_finite=False)


def sparse_lu(formulation: Formulation) -> Solve:
    """SuperLU, with partial pivoting."""
    return _shifted(lambda M: splu(sparse.csc_matrix(M)), formulation.matrix).solve


class ConjugateGradients:
    """Preconditioned by the matrix without its small entries, whose sizes go to the diagonal to keep it definite.

    As the iterates converge, the matrix grows ill-conditioned, and fewer entries can be dropped.
    """

    def __init__(self) -> None:
        self.drops = list(DROPS)

    def __call__(self, formulation: Formulation) -> Solve:
        self.unit = sparse.diags_array(1 / np.sqrt(formulation.matrix.diagonal()))
        self.matrix = sparse.csc_array(self.unit @ formulation.matrix @ self.unit)
        self._precondition()
        return self.solve

    def _precondition(self) -> None:
        small = self.matrix.copy()
        small.data[np.abs(small.data) >= self.drops[0]] = 0.0
        thinned = self.matrix - small + sparse.diags_array(abs(small).sum(axis=0))
        symmetric = partial(splu, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        factor = _shifted(lambda M: symmetric(sparse.csc_matrix(M)), thinned)
        self.preconditioner = LinearOperator(thinned.shape, factor.solve, dtype=float)

    def solve(self, rhs: Floats) -> Floats:
        while True:
            most = CG_ITERATIONS if self.drops[0] else 2  # with nothing dropped, more would only stir the rounding
            x, failed = cg(self.matrix, self.unit @ rhs, rtol=CG_TOLERANCE, maxiter=most, M=self.preconditioner)
            if not failed or not self.drops[0]:
                return self.unit @ x
            del self.drops[0]
            self._precondition()


def make_solver(name: str, deadline: float) -> Callable[[Formulation], Solve]:
    if name == "cholesky":
        return Cholesky(deadline)
    return ConjugateGradients() if name == "cg" else {"dense": dense_cholesky, "qr": dense_qr, "lu": sparse_lu}[name]
