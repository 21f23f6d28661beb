"""The forms of the Newton system as explicit matrices, for any of the `solvers`.

With D = H^(-1/2), dx = D u, and the rows of B = R A D scaled to unit length, the system is

    [ -I  B' ] [u]   [p]
    [  B  0  ] [v] = [q]

A formulation is built from B. It has a `matrix`, and solves for u and v by way of a solve with that matrix. One that
is positive definite also has a `root`, with matrix = root' root.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats

Solve = Callable[[Floats], Floats]

# In place of the zero block, so that dependent rows leave a regular matrix. Refinement removes its effect.
REGULARIZATION = 1e-14
# The dual normal equations divide by that block, so they can afford only about half the digits.
DUAL_REGULARIZATION = 1e-10


class Normal:
    """B B' v = q + B p, with an unknown for each row."""

    def __init__(self, B: sparse.csc_array) -> None:
        self.B = B
        self.root = sparse.vstack([B.T, np.sqrt(REGULARIZATION) * sparse.eye_array(B.shape[0])], format="csc")
        self.matrix = self.root.T @ self.root

    def solve(self, inverse: Solve, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        v = inverse(q + self.B @ p)
        return self.B.T @ v - p, v


class DualNormal:
    """(I + C' W C) u = C' W q - p, with an unknown for each column of C, which is B without its slacks.

    A slack is a column with one entry. Eliminating the slacks puts the diagonal 1 / W in place of the zero block, and
    then v can be eliminated. An equation has no slack, and gets a small artificial one.
    """

    def __init__(self, B: sparse.csc_array) -> None:
        self.is_slack = np.diff(B.indptr) == 1
        self.slacks, self.C = B[:, self.is_slack], B[:, ~self.is_slack]
        self.weights = 1 / np.maximum(self.slacks.power(2).sum(axis=1), DUAL_REGULARIZATION)
        weighted = sparse.diags_array(np.sqrt(self.weights)) @ self.C
        self.root = sparse.vstack([weighted, sparse.eye_array(self.C.shape[1])], format="csc")
        self.matrix = self.root.T @ self.root

    def solve(self, inverse: Solve, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        is_slack, u = self.is_slack, np.empty(len(p))
        q = q + self.slacks @ p[is_slack]
        u[~is_slack] = inverse(self.C.T @ (self.weights * q) - p[~is_slack])
        v = self.weights * (q - self.C @ u[~is_slack])
        u[is_slack] = self.slacks.T @ v - p[is_slack]
        return u, v


class Augmented:
    """The system as it stands: symmetric, and indefinite."""

    def __init__(self, B: sparse.csc_array) -> None:
        m, n = B.shape
        self.matrix = sparse.block_array([[-sparse.eye_array(n), B.T], [B, REGULARIZATION * sparse.eye_array(m)]])

    def solve(self, inverse: Solve, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        both = inverse(np.concatenate((p, q)))
        return both[: len(p)], both[len(p) :]


class Full:
    """The Jacobian in u, v and w = D dz, with the rows Z dx + X dz divided by sqrt(xz). It is not symmetric."""

    def __init__(self, B: sparse.csc_array) -> None:
        rows, columns = REGULARIZATION * sparse.eye_array(B.shape[0]), sparse.eye_array(B.shape[1])
        self.matrix = sparse.block_array([[B, rows, None], [None, B.T, columns], [columns, None, columns]])

    def solve(self, inverse: Solve, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        parts = inverse(np.concatenate((q, p, np.zeros(len(p)))))
        return parts[: len(p)], parts[len(p) : len(p) + len(q)]


Formulation = Normal | DualNormal | Augmented | Full
FORMULATIONS: dict[str, type[Formulation]] = {
    "normal": Normal,
    "dual-normal": DualNormal,
    "augmented": Augmented,
    "full": Full,
}
