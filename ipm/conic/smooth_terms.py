"""The smooth terms of a lowered program, as the `Functions` of the barrier method."""

import numpy as np
from scipy.sparse import csr_array

from ipm.conic.lowering import ConicLowering
from ipm.core.arrays import Floats
from ipm.core.convex_parts import OBJECTIVE


class SmoothTerms:
    """Every argument is a variable of its own, so the Hessian is block diagonal and the domains are bounds."""

    def __init__(self, lowering: ConicLowering) -> None:
        problem, origins, groups = lowering.problem, lowering.origins, lowering.smooth_terms()
        self.size, self.functions = len(problem.c), [function for function, _, _ in groups]
        self.columns = [columns.reshape(len(terms.rows), -1) for _, terms, columns in groups]
        rows = np.concatenate([terms.rows for _, terms, _ in groups])
        self.rows = np.flatnonzero(np.isin(origins, rows))
        self.problem, self.arguments = problem, np.concatenate([columns.ravel() for columns in self.columns])
        self.guards = np.flatnonzero(np.isin(origins, lowering.sides - self.size + self.arguments))
        # The terms of a row that has no side count for nothing.
        place, sign = np.zeros(lowering.sides + 1, np.intp), np.zeros(lowering.sides + 1)
        place[origins[self.rows]], sign[origins[self.rows]] = np.arange(len(self.rows)), lowering.signs[self.rows]
        place[OBJECTIVE], sign[OBJECTIVE] = len(self.rows), 1.0
        self.places = [place[terms.rows] for _, terms, _ in groups]
        self.weights = [sign[terms.rows] * terms.weights for _, terms, _ in groups]

    def start(self, slacks: Floats) -> Floats:
        """Each argument inside its domain by its guard's slack. One without a guard is 1, where exp is still tame."""
        x = np.zeros(self.size)
        x[self.arguments] = 1.0
        x[self.problem.A[self.guards].indices] = slacks[self.guards] - self.problem.b[self.guards]
        return x

    def values(self, x: Floats) -> Floats:
        total = np.zeros(len(self.rows) + 1)
        for f, columns, places, weights in zip(self.functions, self.columns, self.places, self.weights, strict=True):
            total += np.bincount(places, weights * f.value(x[columns]), len(total))
        return total

    def jacobian(self, x: Floats) -> csr_array:
        blocks = [
            (weights[:, None] * f.gradient(x[columns]), places[:, None], columns)
            for f, columns, places, weights in zip(self.functions, self.columns, self.places, self.weights, strict=True)
        ]
        return self._matrix(blocks, len(self.rows) + 1)

    def hessian(self, x: Floats, weights: Floats) -> csr_array:
        blocks = [
            ((weights[places] * own)[:, None, None] * f.hessian(x[columns]), columns[:, :, None], columns[:, None, :])
            for f, columns, places, own in zip(self.functions, self.columns, self.places, self.weights, strict=True)
        ]
        return self._matrix(blocks, self.size)

    def _matrix(self, blocks: list, height: int) -> csr_array:
        """From blocks of values, rows and columns that broadcast together."""
        flat = [[part.ravel() for part in np.broadcast_arrays(*block)] for block in blocks]
        values, rows, columns = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        return csr_array((values, (rows, columns)), shape=(height, self.size))
