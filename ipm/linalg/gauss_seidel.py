"""The Gauss-Seidel iteration."""

from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.core.options import require
from ipm.core.problem import finite_matrix, finite_vector

if TYPE_CHECKING:
    from ipm.core.types import MatrixLike, VectorLike, checks_its_arguments
else:
    from typing import no_type_check as checks_its_arguments

# Enough for an iteration matrix whose spectral radius is 0.9997.
MOST_SWEEPS = 100_000
# A residual that has grown by this factor will not come back.
DIVERGED = 1e50


@checks_its_arguments
def gauss_seidel(
    A: "MatrixLike",
    b: "VectorLike",
    x0: "VectorLike | None" = None,
    *,
    tolerance: float = 1e-12,
    sweeps: int | None = None,
) -> Floats:
    """Solve Ax = b by sweeps, each of which solves equation i for x[i], in order, with the newest values of the rest.

    It starts from `x0`, or zero, and ends when every equation holds to `tolerance`, relative to the size of its terms.
    With `sweeps`, it returns the point after exactly that many. It converges if A is strictly diagonally dominant,
    symmetric positive definite, or I - C for a productive Leontief matrix C; where it does not, it raises.

    >>> ipm.gauss_seidel([[4, 1], [1, 2]], [6, 5], sweeps=1)
    array([1.5 , 1.75])
    """
    b = finite_vector("b", b)
    x = np.zeros(len(b)) if x0 is None else finite_vector("x0", x0)
    A = finite_matrix(A, (len(b), len(b)), "b calls")
    if len(x) != len(b):
        raise InvalidValueError(f"x0 has {len(x)} entries. Pass one for each of the {len(b)} equations.")
    require(isinstance(tolerance, Real) and 0 < float(tolerance) < 1, "tolerance", tolerance, "between 0 and 1")
    require(sweeps is None or (isinstance(sweeps, Integral) and int(sweeps) >= 0), "sweeps", sweeps, "a count")
    for i in np.flatnonzero(A.diagonal() == 0)[:1]:
        raise InvalidValueError(f"A[{i}, {i}] is zero, and Gauss-Seidel divides by it. Reorder the equations.")
    if not len(b):
        return x
    # A sweep is one forward substitution with the lower triangle, which SuperLU takes as it stands.
    substitute = splu(sparse.tril(A, format="csc"), permc_spec="NATURAL", diag_pivot_thresh=0).solve
    upper, sizes = sparse.triu(A, 1, format="csr"), abs(A)
    limit = DIVERGED * float(np.abs(b).max() + np.abs(A @ x).max())
    for _ in range(MOST_SWEEPS if sweeps is None else sweeps):
        x = substitute(b - upper @ x)
        residual, terms = np.abs(b - A @ x), np.abs(b) + sizes @ np.abs(x)
        if sweeps is None and (residual <= float(tolerance) * (terms + 1e-16 * terms.max())).all():
            return x
        if not residual.max() <= limit:
            raise InvalidValueError(
                "Gauss-Seidel diverges on this matrix. Reorder the equations so that the diagonal dominates, "
                "or solve by LU."
            )
    if sweeps is None:
        raise InvalidValueError(
            f"Gauss-Seidel has not converged after {MOST_SWEEPS:,} sweeps: A is singular, or nearly so. Solve by LU."
        )
    return x
