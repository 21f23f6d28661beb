# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The factor of a regularized Newton matrix, and solves that are refined against the matrix itself."""

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.conic.condensing import CondensedMatrix
from cython.cimports.ipm.conic.cores.core import Core
from cython.cimports.ipm.native.arrays import new_flags
from cython.cimports.ipm.native.pointers import doubles, flags
from cython.cimports.ipm.native.vectors import add_multiple, dot
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy

# A solve is refined at most this many times.
MOST_REFINEMENTS = cython.declare(cython.int, 10)
# Refinement ends when two steps together leave more than this share of the error.
SLOW = cython.declare(double, 0.3)
# A pivot also grows by a share of its diagonal entry: a few roundings, and more when the regularization has risen.
LEAST_SHARE = cython.declare(double, 1e-15)
SHARE_PER_ROOT = cython.declare(double, 1e-10)
# In exact arithmetic no pivot is smaller than what it grew by. One far below that is noise, and is put well above it.
NOISE = cython.declare(double, 0.1)
REPAIR = cython.declare(double, 1e3)


@cython.final
@cython.cclass
class RefinedFactor:
    """For a matrix whose first `split` equations, in the caller's numbering, are the dual ones."""

    def __init__(self, matrix: CondensedMatrix, core: Core, split: cython.int) -> None:
        self.matrix, self.core, self.size, self.position = matrix, core, matrix.size, matrix.position
        n: cython.Py_ssize_t = self.size
        self.arrays = np.empty((3 + 2 * MOST_REFINEMENTS) * n), new_flags(n)
        self.solution, self.is_primal = doubles(self.arrays[0], 0), flags(self.arrays[1], 0)
        self.residual, self.spare, self.ways = self.solution + n, self.solution + 2 * n, self.solution + 3 * n
        self.images = self.ways + MOST_REFINEMENTS * n
        for u in range(n):
            self.is_primal[self.position[u]] = u >= split

    def factor(self, entries: p_double, regularization: double, deadline: double) -> cython.int:
        """Factor with each pivot grown by `regularization` and by a few roundings. Returns how many needed repair."""
        share, leaves = max(LEAST_SHARE, SHARE_PER_ROOT * sqrt(regularization)), self.matrix.leaves
        diagonal, sign, weight = self.matrix.diagonal, self.core.sign, self.core.weight
        grown, floor, replacement = self.core.diagonal, self.core.floor, self.core.replacement
        with cython.nogil:
            self.matrix.set_entries(entries)
            for j in range(leaves):
                weight[j] = -sign[j] / (fabs(diagonal[j]) * (1 + share) + regularization)
            for j in range(self.size - leaves):
                added = regularization + share * fabs(diagonal[leaves + j])
                grown[j] = diagonal[leaves + j] + sign[leaves + j] * added
                floor[j], replacement[j] = NOISE * added, REPAIR * added
        return self.core.factor(deadline)

    def solve_roughly(self, vector: p_double) -> cython.void:
        """Overwrite a right side with what the factor makes of it."""
        x, position = self.solution, self.position
        with cython.nogil:
            for u in range(self.size):
                x[position[u]] = vector[u]
            self._invert(x, cython.NULL)
            for u in range(self.size):
                vector[u] = x[position[u]]

    def solve(self, vector: p_double, dual_error: double, primal_error: double) -> cython.bint:
        """Overwrite a right side with the solution, and say whether it meets the equations within these errors."""
        x, r, image, position = self.solution, self.residual, self.images, self.position
        ratio = dual_error / primal_error  # residuals are held with their primal part multiplied by this
        with cython.nogil:
            for u in range(self.size):
                x[position[u]] = r[position[u]] = vector[u]
            self._invert(x, image)
            add_multiple(r, -1.0, image, self.size)
            self._weigh(r, ratio)
            error = self._refine(dual_error, ratio)
            for u in range(self.size):
                vector[u] = x[position[u]]
        return error <= dual_error

    def _refine(self, accuracy: double, ratio: double) -> double:
        """Generalized conjugate residuals undo the regularization where plain refinement crawls. Returns the error."""
        n: cython.Py_ssize_t = self.size
        x, r = self.solution, self.residual
        error = before = earlier = sqrt(dot(r, r, n))
        self.was_refined = not error <= accuracy
        for k in range(MOST_REFINEMENTS):
            if not error > accuracy or (k > 1 and error > SLOW * earlier):
                break
            way, image = self.ways + k * n, self.images + k * n
            memcpy(way, r, cython.sizeof(double) * n)
            self._weigh(way, 1 / ratio)
            self._invert(way, image)
            self._weigh(image, ratio)
            for i in range(k):
                overlap = dot(image, self.images + i * n, n)
                add_multiple(image, -overlap, self.images + i * n, n)
                add_multiple(way, -overlap, self.ways + i * n, n)
            length = sqrt(dot(image, image, n))
            if not 0 < length < 1e300:
                break
            length = 1 / length
            for i in range(n):
                image[i] *= length
                way[i] *= length
            step = dot(image, r, n)
            add_multiple(x, step, way, n)
            add_multiple(r, -step, image, n)
            earlier, before, error = before, error, sqrt(dot(r, r, n))
        return error

    def _invert(self, v: p_double, image: p_double) -> cython.void:
        """Solve by the factor, in place. Any `image` gets the product of the true matrix with that solution."""
        leaves, weight, diagonal, own = self.matrix.leaves, self.core.weight, self.matrix.diagonal, self.spare
        for j in range(leaves):
            own[j] = weight[j] * v[j]
        self.core.add_border(own, v + leaves)
        self.core.solve(v + leaves)
        self.core.multiply_border(v + leaves, own)
        for j in range(leaves):
            v[j] = weight[j] * (own[j] - v[j])
        if image:
            for j in range(leaves):
                image[j] = diagonal[j] * v[j] + own[j]
            self.matrix.multiply_core(v + leaves, image + leaves)
            self.core.add_border(v, image + leaves)

    def _weigh(self, v: p_double, ratio: double) -> cython.void:
        is_primal = self.is_primal
        for j in range(self.size):
            v[j] *= ratio if is_primal[j] else 1.0
