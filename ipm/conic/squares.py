"""A positive semidefinite matrix as a sum of squares, or the direction that shows that it is none."""

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, sparray
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu, spsolve_triangular

from ipm.core.arrays import Floats

# With its diagonal scaled to 1, a matrix may have eigenvalues this far below zero: a covariance matrix that was stored
# with five or six digits does.
ROUNDING = 1e-4
# Smaller eigenvalues, on that scale, are the noise of a singular matrix.
NOISE = 1e-13
# A matrix with a connected part larger than this is factored as a sparse one.
MOST_DENSE = 500
# A matrix with room for so few entries is tried as a dense one, however many of them are zero.
FEW_ENTRIES = 10_000


def negative_direction(Q: sparray, slack: float = ROUNDING) -> Floats | None:
    """None if the symmetric Q is positive semidefinite up to the slack, and else a d with d'Qd < 0."""
    if _has_dense_factor(Q, slack):
        return None
    used, roots, unit = _with_unit_diagonal(Q)
    direction, entries, diagonal = np.zeros(Q.shape[0]), unit.tocoo(), unit.diagonal()
    if (diagonal < 0).any():
        direction[used[diagonal.argmin()]] = 1.0
        return direction
    if (lone := np.flatnonzero(diagonal[entries.row] == 0)).size:  # a product of a variable that has no square
        i, j, value = entries.row[lone[0]], entries.col[lone[0]], entries.data[lone[0]]
        direction[used[i]], direction[used[j]] = -1 / value, 1 / roots[j]
        return direction
    if (abs(unit).sum(axis=1) <= 2).all():  # diagonally dominant
        return None
    if len(used) <= MOST_DENSE:
        eigenvalues, vectors = np.linalg.eigh(unit.toarray())
        direction[used] = vectors[:, 0] / roots
        return direction if eigenvalues[0] < -slack else None
    factor = _symmetric_factor(unit, slack)
    if not (failed := np.flatnonzero(factor.U.diagonal() < 0)).size:
        return None
    pivot = np.eye(1, len(used), failed[0])[0]
    direction[used] = spsolve_triangular(factor.L.T, pivot, lower=False)[factor.perm_c] / roots
    return direction


def _has_dense_factor(Q: sparray, slack: float) -> bool:
    """The quick proof for a matrix that is small or full: Cholesky's factor, with the diagonal grown by the slack."""
    if not Q.nnz or Q.shape[0] ** 2 > FEW_ENTRIES + 4 * Q.nnz:
        return False
    matrix = Q.toarray().astype(float, copy=False)
    matrix.flat[:: len(matrix) + 1] *= 1 + slack
    factor, failure = dpotrf(matrix.T, clean=False, overwrite_a=True)
    return failure == 0 and bool(np.isfinite(factor.diagonal()).all())


def square_root(Q: sparray) -> csr_array:
    """An F with F'F = Q, for a Q that has no `negative_direction`. What rounding made negative is left out."""
    used, roots, unit = _with_unit_diagonal(Q)
    _, labels = connected_components(unit, directed=False)
    sizes = np.bincount(labels)
    if sizes.max(initial=0) > MOST_DENSE and unit.nnz < len(used) ** 2 / 4:
        F = _sparse_root(unit).tocoo()
        return csr_array((F.data * roots[F.col], (F.row, used[F.col])), shape=(F.shape[0], Q.shape[0]))
    alone = np.flatnonzero(sizes[labels] == 1)
    rows, columns, values, count = [np.arange(len(alone))], [alone], [np.ones(len(alone))], len(alone)
    for label in np.flatnonzero(sizes > 1):
        members = np.flatnonzero(labels == label)
        eigenvalues, vectors = np.linalg.eigh(unit[members][:, members].toarray())
        kept = eigenvalues > NOISE * eigenvalues[-1]
        F = coo_array(np.linalg.qr((vectors[:, kept] * np.sqrt(eigenvalues[kept])).T, mode="r"))
        rows, columns, values = [*rows, count + F.row], [*columns, members[F.col]], [*values, F.data]
        count += F.shape[0]
    row, column, value = np.concatenate(rows), np.concatenate(columns), np.concatenate(values)
    return csr_array((value * roots[column], (row, used[column])), shape=(count, Q.shape[0]))


def _with_unit_diagonal(Q: sparray) -> tuple[np.ndarray, Floats, csr_array]:
    """The variables that Q involves, the roots of their diagonal entries, and Q among them divided by those roots."""
    entries = Q.tocoo()
    stored = entries.data != 0
    used, (i, j) = np.unique(np.stack((entries.row[stored], entries.col[stored])), return_inverse=True)
    values = entries.data[stored]
    roots = np.sqrt(np.abs(np.bincount(i[i == j], values[i == j], len(used))))
    roots[roots == 0] = 1.0
    return used, roots, csr_array((values / (roots[i] * roots[j]), (i, j)), shape=(len(used), len(used)))


def _symmetric_factor(unit: csr_array, shift: float) -> SuperLU:
    """L D L' = L U, with pivots taken from the diagonal. Unlike the engine's factor, it hands out L."""
    shifted = (unit + shift * eye_array(unit.shape[0])).tocsc()
    return splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def _sparse_root(unit: csr_array) -> csr_array:
    """The Cholesky factor, under the least shift that makes one exist."""
    for shift in np.geomspace(NOISE, ROUNDING, 10):
        factor = _symmetric_factor(unit, shift)
        if (pivots := factor.U.diagonal()).min() > 0:
            break
    return csr_array(diags_array(np.sqrt(np.maximum(pivots, 0.0))) @ factor.L.T)[:, factor.perm_c]
