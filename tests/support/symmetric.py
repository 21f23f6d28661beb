"""Symmetric sparse matrices for the tests of the factorization."""

import numpy as np
import scipy.sparse as sp


def lower_triangle(matrix):
    """(starts, rows, values) of a symmetric matrix with a full diagonal, as `analyse` and `Factor` take them."""
    lower = sp.csc_array(sp.tril(matrix)).sorted_indices()
    return lower.indptr.astype(np.int32), lower.indices.astype(np.int32), lower.data.astype(float)


def grid(*sides):
    """The Laplacian of a mesh, plus the identity."""
    matrix = sp.eye_array(1)
    for side in sides:
        matrix = sp.kronsum(matrix, sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side)), "csc")
    return sp.csc_array(matrix)


def random_sparse(rng, m, n, per_column):
    """An m by n matrix of very uneven rows and columns."""
    count = int(n * per_column) if m else 0
    rows, columns = ((size * rng.random(count) ** rng.uniform(1, 3)).astype(np.int32) for size in (m, n))
    return sp.csc_array((rng.normal(size=count), (rng.permutation(m).astype(np.int32)[rows], columns)), shape=(m, n))


def random_system(seed, largest):
    """(matrix, signs): normal equations for an even seed, and a quasi-definite augmented system for an odd one."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, largest, 2)
    A = random_sparse(rng, m, n, rng.uniform(0.3, 7))
    matrix = sp.block_array([[-sp.eye_array(n), A.T], [A, sp.eye_array(m)]]) if seed % 2 else A @ A.T + sp.eye_array(m)
    return sp.csc_array(matrix), np.sign(matrix.diagonal()).astype(np.int8)
