"""The worked examples of the sources, and problems whose central point is known."""

import numpy as np

import ipm

SIMPLEX = ipm.Problem([-1, -2, 0], [[1, 1, 1]], [8])
TWO_ROWS = ipm.Problem([-1, -2, 0, 0], [[1, 1, 1, 0], [-1, 1, 0, 1]], [2, 1])
CANONICAL = ipm.Problem([1, 2, -1], [[1, 0, -1], [1, 1, 1]], [0, 1])
THREE_ROWS = ipm.Problem([-5, -4, -3, 0, 0, 0], np.c_[[[2, 3, 1], [4, 1, 2], [3, 4, 2]], np.eye(3)], [5, 11, 8])
FOUR_ROWS = ipm.Problem(
    [-10, -9, 0, 0, 0, 0], np.c_[[[7, 10], [3, 5], [3, 2], [2, 5]], np.eye(4)], [6300, 3600, 2124, 2700]
)


def centred(seed, m=8, n=20):
    """A problem with a bounded feasible set, and its point of the central path with mu = 1."""
    rng = np.random.default_rng(seed)
    A = np.vstack([rng.normal(size=(m - 1, n)), rng.uniform(0.5, 2, n)])
    x, y = rng.uniform(0.2, 5, n), rng.normal(size=m)
    return ipm.Problem(A.T @ y + 1 / x, A, A @ x), {"x0": x, "y0": y, "z0": 1 / x}
