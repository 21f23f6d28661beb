# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""What a refined solve needs of the core  C + B diag(weight) B'  and of the border B."""

import cython
from cython import double, p_double
from cython.cimports.ipm.conic.condensing import CondensedMatrix
from cython.cimports.ipm.native.arrays import new_doubles, new_flags
from cython.cimports.ipm.native.pointers import doubles, flags

# A solve is bound by memory: each entry that it passes costs as much as this many flops of the factorization.
SOLVE_FLOPS = cython.declare(double, 30.0)


@cython.cclass
class Core:
    """The caller writes `weight`, `diagonal`, `floor` and `replacement` before each factorization."""

    def take(self, matrix: CondensedMatrix, signs: list) -> cython.int:
        """`signs` are arrays that together have the sign of each unknown's pivot."""
        self.matrix, self.size = matrix, matrix.inner.n
        self.signs, self.weights = new_flags(matrix.size), new_doubles(matrix.size)
        self.floors, self.replacements = new_doubles(self.size), new_doubles(self.size)
        self.sign, self.weight = flags(self.signs, 0), doubles(self.weights, 0)
        self.diagonal = self.weight + matrix.leaves
        self.floor, self.replacement = doubles(self.floors, 0), doubles(self.replacements, 0)
        first: cython.Py_ssize_t = 0
        for part in signs:
            given, count = flags(part, 0), min(len(part), matrix.size - first)
            for k in range(count):
                self.sign[matrix.position[first + k]] = given[k]
            first += count
        return 0

    def count(self, nonzeros: cython.longlong, flops: double) -> cython.void:
        """Add the leaves to what the core's own factor takes."""
        start, leaves = self.matrix.border.start, self.matrix.leaves
        for j in range(leaves):
            flops += (start[j + 1] - start[j] + 1.0) * (start[j + 1] - start[j] + 1.0)
        self.nonzeros, self.flops = nonzeros + start[leaves] + leaves, flops
        entries = self.matrix.size + start[self.matrix.size] - start[leaves]
        self.solves_per_factor = flops / (SOLVE_FLOPS * (self.nonzeros + entries + 1))

    def factor(self, deadline: double) -> cython.int:
        """Returns how many pivots were not above their floor, and were replaced."""
        raise NotImplementedError

    def solve(self, v: p_double) -> cython.void:
        """By the factor, in place."""

    def add_border(self, of_leaves: p_double, sums: p_double) -> cython.void:
        """Add the product of B with a vector."""

    def multiply_border(self, of_core: p_double, products: p_double) -> cython.void:
        """Write the product of B' with a vector."""

    def close(self) -> cython.int:
        return 0
