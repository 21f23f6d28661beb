"""A convex program in units of its own, in which its numbers are near 1, and the way back.

The units come from the data alone, so a model in grams and cents becomes the same program as one in tonnes and
millions. They are powers of two, and round nothing.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from scipy.sparse import coo_array, csr_array

from ipm.conic.fitting import Fit
from ipm.core.arrays import Floats, Indices
from ipm.core.convex_parts import OBJECTIVE, ConvexDuals, ConvexParts, CurvedTerms, SmoothFunction
from ipm.core.form import by_rows, compressed
from ipm.core.instance import Instance
from ipm.core.result import Result

# A limit that zero meets may be far from binding, or stand for none. It counts only where nothing else gives a size.
ROW_LIMIT_WEIGHT, BOUND_WEIGHT = 1e-2, 1e-4
# No unit goes beyond this power of two, so that products of a few stay finite.
MOST_EXPONENT = 200


def numbers_of(instance: Instance, parts: ConvexParts) -> list[Floats]:
    numbers = [instance.c, instance.A.data, instance.row_lower, instance.row_upper, instance.lower, instance.upper]
    numbers += [Q.data for Q in parts.quadratics.values()]
    numbers += [part for terms in parts.terms for part in (terms.F.data, terms.g, terms.weights)]
    return numbers + [part for block in parts.matrix_inequalities for part in (block.F.data, block.g)]


@dataclass(frozen=True, eq=False)
class Units:
    """What 1 in the new program is in the old: for each variable, each row and then the objective, and the arguments
    of each term. An entry of a matrix inequality has the product of the units of its row and its column."""

    columns: Floats
    rows: Floats
    arguments: list[Floats]
    matrices: list[Floats]

    @classmethod
    def of(cls, instance: Instance, parts: ConvexParts, deadline: float) -> Self:
        (m, n), A, blocks = instance.A.shape, instance.A, parts.matrix_inequalities
        firsts = np.cumsum(
            [0, n, m + 1, *(len(terms.rows) for terms in parts.terms), *(each.order for each in blocks)]
        ).tolist()
        fit = Fit(firsts[-1], sum(map(len, numbers_of(instance, parts))) + firsts[-1])
        columns, rows = np.arange(n), np.arange(n, n + m + 1)
        fit.add(A.data, [(_owners(A.indptr), 1), (n + A.indices, -1)])
        fit.add(instance.c, [(columns, 1), (np.full(n, n + m), -1)])
        _fit_sides(fit, instance.row_lower, instance.row_upper, rows, ROW_LIMIT_WEIGHT)
        _fit_sides(fit, instance.lower, instance.upper, columns, BOUND_WEIGHT)
        for row, Q in parts.quadratics.items():
            on = Q.row == Q.col  # the diagonal bounds the rest
            fit.add(Q.data[on], [(Q.row[on], 2), (np.full(np.count_nonzero(on), rows[row]), -1)])
        for first, terms in zip(firsts[2:], parts.terms, strict=False):
            _fit_terms(fit, terms, first, rows)
            if _degree(terms) == 0:
                _fit_logarithms(fit, terms, first, instance)
        for first, block in zip(firsts[2 + len(parts.terms) :], blocks, strict=False):
            (i, j), entry = np.tril_indices(block.order), _owners(block.F.indptr)
            fit.add(block.F.data, [(block.F.indices, 1), (first + i[entry], -1), (first + j[entry], -1)])
            fit.add(block.g, [(first + i, -1), (first + j, -1)])
        units = np.exp2(np.rint(fit.exponents(deadline)).clip(-MOST_EXPONENT, MOST_EXPONENT))
        of_columns, of_rows, *rest = (units[firsts[k] : firsts[k + 1]] for k in range(len(firsts) - 1))
        return cls(of_columns, of_rows, rest[: len(parts.terms)], rest[len(parts.terms) :])

    def apply(self, instance: Instance, parts: ConvexParts) -> tuple[Instance, ConvexParts]:
        A, columns, rows, objective = instance.A, self.columns, self.rows[:-1], self.rows[OBJECTIVE]
        quadratics = {row: self._quadratic(Q, row) for row, Q in parts.quadratics.items()}
        blocks = []
        for block, units in zip(parts.matrix_inequalities, self.matrices, strict=True):
            entries = np.outer(units, units)[np.tri(block.order, dtype=bool)]
            blocks.append(replace(block, F=self._divided(block.F, entries), g=block.g / entries))
        parts = ConvexParts(quadratics, tuple(map(self._terms, parts.terms, self.arguments)), tuple(blocks))
        scaled = replace(
            instance,
            c=instance.c * columns / objective,
            A=compressed(A.data * columns[_owners(A.indptr)] / rows[A.indices], A.indices, A.indptr, A.shape),
            row_lower=instance.row_lower / rows,
            row_upper=instance.row_upper / rows,
            lower=instance.lower / columns,
            upper=instance.upper / columns,
            offset=instance.offset / objective,
            convex=parts,
        )
        return scaled, parts

    def _quadratic(self, Q: coo_array, row: int) -> coo_array:
        scaled = copy(Q)
        scaled.data = Q.data * self.columns[Q.row] * self.columns[Q.col] / self.rows[row]
        return scaled

    def _divided(self, F: csr_array, units: Floats) -> csr_array:
        values = F.data * self.columns[F.indices] / units[_owners(F.indptr)]
        return by_rows(values, F.indices.astype(np.int32), F.indptr.astype(np.int32), F.shape)

    def _terms(self, terms: CurvedTerms, units: Floats) -> CurvedTerms:
        function, sizes, each = terms.function, units ** (_degree(terms) or 0.0), units[_owners(terms.starts)]
        if isinstance(function, SmoothFunction):
            value, gradient, hessian = (
                partial(_in_units, derivative, units, units**order / sizes)
                for order, derivative in enumerate((function.value, function.gradient, function.hessian))
            )
            function = replace(function, value=value, gradient=gradient, hessian=hessian)
        weights = terms.weights * sizes / self.rows[terms.rows]
        return CurvedTerms(function, self._divided(terms.F, each), terms.g / each, terms.starts, terms.rows, weights)

    def undo(self, result: Result, parts: ConvexParts) -> Result:
        """The result in the old units. A certificate has none, and is given the largest entry 1."""
        worth, rows = self.rows[OBJECTIVE], self.rows[:-1]
        if result.ray is not None:
            ray = result.ray * self.columns
            return replace(result, ray=ray / np.abs(ray).max())
        if result.convex is None:
            return result
        pairs = zip(result.convex.matrices, self.matrices, strict=True)
        matrices = [Y / np.outer(units, units) for Y, units in pairs]
        triples = zip(result.convex.arguments, self.arguments, parts.terms, strict=True)
        arguments = [v / units[_owners(terms.starts)] for v, units, terms in triples]
        if result.farkas is not None:
            worth = 1 / max(np.abs(each).max(initial=0.0) for each in (result.farkas / rows, *matrices, *arguments))
            result = replace(result, farkas=worth * result.farkas / rows)
        else:
            assert result.x is not None and result.y is not None and result.z is not None
            x, y, z = result.x * self.columns, worth * result.y / rows, worth * result.z / self.columns
            result = replace(result, objective=float(worth * result.objective), x=x, y=y, z=z)
        return replace(result, convex=ConvexDuals(*(tuple(worth * v for v in each) for each in (matrices, arguments))))


def _owners(starts: Indices) -> Indices:
    return np.repeat(np.arange(len(starts) - 1), starts[1:] - starts[:-1])


def _degree(terms: CurvedTerms) -> float | None:
    function = terms.function
    return function.degree if isinstance(function, SmoothFunction) else {"norm": 1.0, "squares": 2.0}[function]


def _fit_sides(fit: Fit, lower: Floats, upper: Floats, units: Indices, weight: float) -> None:
    needed = np.maximum(lower, 0.0) + np.minimum(upper, 0.0)
    fit.add(needed, [(units, -1)])
    fit.add(np.where(needed == 0, np.minimum(np.where(lower < 0, -lower, np.inf), upper), 0.0), [(units, -1)], weight)


def _fit_terms(fit: Fit, terms: CurvedTerms, first: int, rows: Indices) -> None:
    """The arguments of a function without a degree, such as exp, are pure numbers and keep the unit 1."""
    F, degree, own = terms.F, _degree(terms), first + _owners(terms.starts)
    if degree is None:
        fit.add(F.data, [(F.indices, 1)])
        fit.add(terms.weights, [(rows[terms.rows], -1)])
        return
    fit.add(F.data, [(F.indices, 1), (own[_owners(F.indptr)], -1)])
    fit.add(terms.g, [(own, -1)])
    factors = [(first + np.arange(len(terms.rows)), degree), (rows[terms.rows], -1)]
    fit.add(terms.weights, factors, len(terms.g) / max(len(terms.rows), 1))


def _fit_logarithms(fit: Fit, terms: CurvedTerms, first: int, instance: Instance) -> None:
    """A limit on a sum of logarithms alone is one on the geometric mean of their arguments."""
    m = len(instance.row_lower)
    sides = np.where(np.isinf(instance.row_lower), instance.row_upper, instance.row_lower)
    sides[instance.A.indices] = np.inf
    totals = np.bincount(terms.rows % (m + 1), terms.weights, m + 1)
    fit.add(np.exp(np.append(sides, np.inf) / totals)[terms.rows], [(first + np.arange(len(terms.rows)), -1)])


def _in_units(derivative: Callable[[Floats], Floats], units: Floats, factors: Floats, points: Floats) -> Floats:
    return (derivative(points * units[:, None]).T * factors).T
