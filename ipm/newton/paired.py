"""The Newton system from any formulation and any linear solver, refined against the true equations."""

import math
from contextlib import ExitStack
from typing import Self

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.linalg.threads import blas_threads
from ipm.newton.formulations import FORMULATIONS
from ipm.newton.products import Products
from ipm.newton.solvers import make_solver

MOST_REFINEMENTS = 20
# Refinement ends after this many steps in a row that each remove less than this share of the squared residual.
MOST_STALLS, LEAST_GAIN = 3, 0.1


class PairedSystem:
    """A `NewtonSystem`. It is built anew at each iteration, since it is there to be compared, not to be fast."""

    solves_per_factor, thread_pool, is_direct, note = 4.0, None, True, ""

    def __init__(self, A: sparse.csc_array, system: str, linear_solver: str, deadline: float) -> None:
        self.A, self.squares, self.products = A, A.power(2), Products(A)
        self.formulate, self.factorize = FORMULATIONS[system], make_solver(linear_solver, deadline)
        self.description = f"{system} system, solved by {linear_solver}"
        self.reopened()

    def reopened(self) -> Self:
        self.scope = ExitStack()
        self.scope.enter_context(blas_threads(1))  # the bits of a threaded call depend on the machine
        return self

    def factor(self, h: Floats) -> None:
        A, lengths = self.A, np.sqrt(self.squares @ (1 / h))
        self.columns, self.rows = 1 / np.sqrt(h), 1 / np.where(lengths > 0, lengths, 1.0)
        values = A.data * self.rows[A.indices] * np.repeat(self.columns, np.diff(A.indptr))
        if not np.isfinite(values).all():
            raise FloatingPointError("The iterate has overflowed.")
        self.B = sparse.csc_array((values, A.indices, A.indptr), shape=A.shape)
        self.formulation = self.formulate(self.B)
        self.inverse = self.factorize(self.formulation) if self.formulation.matrix.shape[0] else np.copy

    def _approximate(self, f: Floats, g: Floats) -> tuple[Floats, Floats]:
        """dx and dy that meet the first block of equations, and nearly meet the second."""
        p, q = self.columns * f, self.rows * g
        u, v = self.formulation.solve(self.inverse, p, q)
        du, dv = self.formulation.solve(self.inverse, p + u - self.B.T @ v, q - self.B @ u)
        return self.columns * (u + du), self.rows * (v + dv)

    def solve(
        self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: float, dual_accuracy: float = math.inf
    ) -> float:
        """Refine by generalized conjugate residuals, which keep the first block of equations as it is."""
        dx[:], dy[:] = self._approximate(f, g)
        residual, stalls = g - self.A @ dx, 0
        searched: list[tuple[Floats, Floats, Floats]] = []
        while np.abs(residual).max(initial=0.0) > accuracy and len(searched) < MOST_REFINEMENTS:
            x, y = self._approximate(np.zeros(len(f)), residual)
            image = self.A @ x
            for earlier_x, earlier_y, earlier_image in searched:
                weight = (earlier_image @ image) / (earlier_image @ earlier_image)
                x, y, image = x - weight * earlier_x, y - weight * earlier_y, image - weight * earlier_image
            length, before = image @ image, residual @ residual
            if not length > 1e-24 * before:  # the direction is in the null space, as with dependent rows
                break
            weight = (residual @ image) / length
            stalls = stalls + 1 if weight * weight * length < LEAST_GAIN * before else 0
            if stalls == MOST_STALLS:
                break
            dx += weight * x
            dy += weight * y
            residual -= weight * image
            searched.append((x, y, image))
        return float(np.abs(residual).max(initial=0.0))

    def close(self) -> None:
        self.scope.close()
