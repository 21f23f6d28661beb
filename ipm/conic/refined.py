# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The factor of a regularized Newton matrix, and solves that are refined against the matrix itself."""

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.linalg.ldl import Factor
from cython.cimports.ipm.linalg.normal import NormalProduct
from cython.cimports.ipm.linalg.records import Columns
from cython.cimports.ipm.native.arrays import new_doubles, new_flags
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, doubles, flags, ints
from cython.cimports.ipm.native.vectors import add_multiple, dot
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy, memset

from ipm.conic.condensing import CondensedMatrix, merged
from ipm.core.arrays import Flags
from ipm.linalg.symbolic import Symbolic, analyse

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
# A solve is bound by memory: each entry that it passes costs as much as this many flops of the factorization.
SOLVE_FLOPS = cython.declare(double, 30.0)


@cython.final
@cython.cclass
class RefinedFactor:
    """For a `CondensedMatrix` whose first `split` equations, in the caller's numbering, are the dual ones.

    Its core is ordered and analysed once, or not at all if it has the pattern of a `known` analysis.
    """

    def __init__(
        self,
        matrix: CondensedMatrix,
        signs: Flags,
        split: cython.int,
        threads: int,
        deadline: double,
        known: Symbolic | None,
    ) -> None:
        self.size, self.leaves, self.varying = len(signs), matrix.leaves, len(matrix.places)
        n: cython.Py_ssize_t = self.size
        inside, B = self.size - self.leaves, matrix.border
        self.count = self.leaves + check_compressed(matrix.starts, matrix.rows, inside, inside)
        work, kinds = np.empty((2 + 2 * MOST_REFINEMENTS) * n), new_flags(2 * n)
        self.arrays = [matrix, work, kinds, new_doubles(self.count), new_doubles(self.leaves)]
        self.value, self.weight = doubles(self.arrays[3], 0), doubles(self.arrays[4], 0)
        self.border = Columns(inside, self.leaves, ints(B.indptr, 0), ints(B.indices, 0), doubles(B.data, 0))
        self.inner = Columns(inside, inside, ints(matrix.starts, 0), ints(matrix.rows, 0), self.value + self.leaves)
        self.constant, self.place = doubles(matrix.constant, self.count), ints(matrix.places, self.varying)
        check_indices(self.place, self.varying, self.count)
        self.solution = doubles(work, 0)
        self.residual, self.ways = self.solution + n, self.solution + 2 * n
        self.images = self.ways + MOST_REFINEMENTS * n
        self.position, self.sign, given = ints(matrix.positions, n), flags(kinds, 0), flags(signs, n)
        self.is_primal = self.sign + n
        for u in range(n):
            self.sign[self.position[u]], self.is_primal[self.position[u]] = given[u], u >= split
        self._analyse(matrix, known, deadline)
        self.ldl = Factor(self.symbolic, kinds[self.leaves : n], threads)

    def _analyse(self, matrix: CondensedMatrix, known: Symbolic | None, deadline: double) -> cython.int:
        starts, rows = matrix.starts, matrix.rows
        if self.leaves:
            self.product = NormalProduct(matrix.border, deadline)
            starts, rows, from_product, from_inner = merged((self.product.starts, self.product.rows), (starts, rows))
            self.core = new_doubles(len(rows))
            products = self.core if self.product.nonzeros == len(rows) else new_doubles(self.product.nonzeros)
            self.arrays += [from_product, from_inner, products]
            self.from_product, self.from_inner = ints(from_product, 0), ints(from_inner, 0)
            self.products = doubles(products, 0)
        else:
            self.core = new_doubles(len(rows))
        is_known = known and np.array_equal(known.starts, starts) and np.array_equal(known.rows, rows)
        self.symbolic = known if known and is_known else analyse(starts, rows, deadline=deadline)
        self.floors, self.replacements = new_doubles(self.inner.n), new_doubles(self.inner.n)
        start = self.border.start
        self.nonzeros, self.flops = self.symbolic.nonzeros + start[self.leaves] + self.leaves, self.symbolic.flops
        for j in range(self.leaves):
            self.flops += (start[j + 1] - start[j] + 1.0) * (start[j + 1] - start[j] + 1.0)
        self.solves_per_factor = self.flops / (SOLVE_FLOPS * (self.nonzeros + self.count + 1))
        return 0

    def factor(self, entries: p_double, regularization: double, deadline: double) -> cython.int:
        """Factor with each pivot grown by `regularization` and by a few roundings. Returns how many needed repair."""
        share, value, sign = max(LEAST_SHARE, SHARE_PER_ROOT * sqrt(regularization)), self.value, self.sign
        core, start = doubles(self.core, 0), ints(self.symbolic.starts, self.inner.n + 1)
        floor, replacement = doubles(self.floors, 0), doubles(self.replacements, 0)
        with cython.nogil:
            memcpy(value, self.constant, cython.sizeof(double) * self.count)
            for k in range(self.varying):
                value[self.place[k]] += entries[k]
            if self.leaves:
                for j in range(self.leaves):
                    self.weight[j] = -sign[j] / (fabs(value[j]) * (1 + share) + regularization)
                self.product.fill_values(self.weight, self.products)
                if self.products != core:
                    memset(core, 0, cython.sizeof(double) * start[self.inner.n])
                    for k in range(self.product.nonzeros):
                        core[self.from_product[k]] = self.products[k]
                for k in range(self.count - self.leaves):
                    core[self.from_inner[k]] += self.inner.value[k]
            else:
                memcpy(core, value, cython.sizeof(double) * self.count)
            for j in range(self.inner.n):
                added = regularization + share * fabs(self.inner.value[self.inner.start[j]])
                core[start[j]] += sign[self.leaves + j] * added
                floor[j], replacement[j] = NOISE * added, REPAIR * added
        return self.ldl.factor_in_scope(self.core, self.floors, self.replacements, deadline)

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
        start, row, value, weight, diagonal = (
            self.border.start,
            self.border.row,
            self.border.value,
            self.weight,
            self.value,
        )
        core, out = v + self.leaves, image + self.leaves if image else image
        for j in range(self.leaves):
            _scatter(row + start[j], value + start[j], start[j + 1] - start[j], weight[j] * v[j], core)
        self.ldl.solve_in_place(core)
        if image:
            _multiply(self.inner, core, out)
        for j in range(self.leaves):
            rows, values, length = row + start[j], value + start[j], start[j + 1] - start[j]
            total = _gather(rows, values, length, core)
            v[j] = own = weight[j] * (total - v[j])
            if image:
                image[j] = diagonal[j] * own + total
                _scatter(rows, values, length, own, out)

    def _weigh(self, v: p_double, ratio: double) -> cython.void:
        factors = cython.declare(double[2], [1.0, ratio])
        for j in range(self.size):
            v[j] *= factors[self.is_primal[j]]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _multiply(lower: Columns, x: p_double, out: p_double) -> cython.void:
    """out = Mx, for the symmetric M with this lower triangle."""
    start, row, value = lower.start, lower.row, lower.value
    memset(out, 0, cython.sizeof(double) * lower.n)
    for j in range(lower.n):
        rows, values, length = row + start[j] + 1, value + start[j] + 1, start[j + 1] - start[j] - 1
        out[j] += value[start[j]] * x[j] + _gather(rows, values, length, x)
        _scatter(rows, values, length, x[j], out)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _gather(row: cython.p_int, value: p_double, length: cython.Py_ssize_t, x: p_double) -> double:
    """A sparse column times x."""
    total = 0.0
    for k in range(length):
        total += value[k] * x[row[k]]
    return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scatter(row: cython.p_int, value: p_double, length: cython.Py_ssize_t, weight: double, x: p_double) -> cython.void:
    """Add a multiple of a sparse column to x."""
    for k in range(length):
        x[row[k]] += weight * value[k]
