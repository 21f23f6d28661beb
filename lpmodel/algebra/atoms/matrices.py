"""Symmetric matrices of variables, and inequalities between matrices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ipm.core.errors import TooLargeError
from lpmodel.algebra.atoms.catalog import CONCAVE, NotConvexError, atoms_of
from lpmodel.algebra.atoms.curved import EIGENVALUE, LeastEigenvalue
from lpmodel.algebra.atoms.expressions import halves
from lpmodel.algebra.atoms.piecewise import term
from lpmodel.algebra.expressions.arrays import Reducible, VariableArray
from lpmodel.algebra.expressions.columns import MOST_VARIABLES
from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.expressions.functions import as_expression
from lpmodel.algebra.expressions.operations import Composite, Linear, operand
from lpmodel.algebra.labels.axes import Axis, shape_of, subscript
from lpmodel.algebra.labels.data import Cells
from lpmodel.algebra.numbers.numeric import Numbers, number
from lpmodel.algebra.storage.names import Block, Register
from lpmodel.algebra.storage.table import LOWER, UPPER, BoundTable, limits
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidValueError

if TYPE_CHECKING:
    from lpmodel.types import OneExpression, Operands


# Mirrored entries may differ by this much, relative to the largest of their kind: A'XA is seldom symmetric to the bit.
ASYMMETRY = 1e-9


@dataclass(frozen=True, eq=False)
class SymmetricBlock(Block):
    """One element for each entry of a symmetric matrix and its mirror image, in the order of `np.tril_indices`."""

    @cached_property
    def layout(self) -> np.ndarray:
        i, j = np.indices(shape_of(self.axes)).reshape(2, -1)
        return np.maximum(i, j) * (np.maximum(i, j) + 1) // 2 + np.minimum(i, j)

    def __getitem__(self, position: int) -> str:
        i = int((np.sqrt(8 * position + 1) - 1) // 2)
        return super().__getitem__((position - i * (i + 1) // 2) * self.axes[0].size + i)

    def __iter__(self) -> Iterator[str]:
        texts = self.axes[0].texts
        return (f"{self.name}[{above},{text}]" for i, text in enumerate(texts) for above in texts[: i + 1])

    @cached_property
    def positions(self) -> dict[str, int]:
        return dict(zip(super().__iter__(), self.layout.tolist(), strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return SymmetricBlock, (self.name, self.axes)


def add_symmetric(table: BoundTable, name: Any, axis: Axis, lower: Any, upper: Any) -> VariableArray:
    table.register.check(name)
    if table.register.size + axis.size**2 > MOST_VARIABLES:
        raise TooLargeError(f"{name!r} would have {axis.size**2:,} entries; a model holds {MOST_VARIABLES:,}.")
    entry = SymmetricBlock(name, (axis, axis))
    below, above = _mirrored(axis.size)
    low = limits(lower, LOWER, entry.axes, f"The lower bound of {name!r}").floats
    high = limits(upper, UPPER, entry.axes, f"The upper bound of {name!r}").floats
    bounds = Numbers(np.maximum(low[below], low[above])), Numbers(np.minimum(high[below], high[above]))
    return VariableArray(table, entry.axes, table.extend(entry, *bounds, False)[entry.layout])


def trace(matrix: Operands) -> OneExpression:
    """The sum of the diagonal of a square block."""
    block = as_expression(matrix, "The argument of lp.trace")
    if not isinstance(block, Reducible):
        raise InvalidValueError("lp.trace takes a square matrix, not a single expression.")
    return block.diagonal().sum()


def semidefinite(larger: Any, smaller: Any) -> Constraint:
    """`larger >> smaller`."""
    sides = [operand(side) for side in (larger, smaller)]
    for side in sides:
        if isinstance(side, Composite):
            raise NotConvexError("Both sides of >> or << must be linear. A square can be stated by a Schur complement.")
    shapes = [shape_of(side.axes) for side in sides if not _is_zero(side)]
    if len(set(shapes)) > 1 or len(shapes[0]) != 2 or shapes[0][0] != shapes[0][1] or not shapes[0][0]:
        raise InvalidValueError(
            f">> and << compare square matrices of one size, or one with 0. Here: {' and '.join(map(str, shapes))}. "
            "For a multiple of the identity, write t * numpy.eye(n); to compare the elements, use >= or <=."
        )
    difference = (larger - smaller if isinstance(sides[0], Linear) else -smaller + larger)._squared_up()
    table, (axis, _), terms = difference._linear()
    below, above = (terms.take(positions) for positions in _mirrored(axis.size))
    _require_symmetry(difference, terms, Terms.total([below, -above]).merged())
    return least_eigenvalue(Linear(table, (Axis(below.size),), below), axis) >= 0


def least_eigenvalue(triangle: Linear, axis: Axis) -> Any:
    piece = halves(triangle)
    return term(LeastEigenvalue(EIGENVALUE, CONCAVE, [piece], [piece], axis), ())


def matrix_axis(nonlinear: Mapping[int, Any], register: Register, row: int) -> Axis:
    """The axis of the matrix in a row that is a matrix inequality."""
    first = register.starts[register.place(row)]
    weights = nonlinear[first]._halves().weights
    atoms = atoms_of(weights._replace(terms=weights.terms.take(np.array([row - first]))))
    return next(atom.axis for atom in atoms if isinstance(atom, LeastEigenvalue))


def _is_zero(side: Any) -> bool:
    return isinstance(side, Cells) and not side.axes and number(side.values[0]) == 0


def _mirrored(order: int) -> tuple[np.ndarray, np.ndarray]:
    """The flat positions of the lower triangle, and those of its mirror image."""
    i, j = np.tril_indices(order)
    return i * order + j, j * order + i


def _require_symmetry(matrix: Any, terms: Terms, gaps: Terms) -> None:
    scales = np.zeros(terms.columns.max(initial=-1) + 1)
    np.maximum.at(scales, terms.columns, np.abs(terms.coefficients.floats))
    uneven = np.abs(gaps.constants.floats) > ASYMMETRY * np.abs(terms.constants.floats).max()
    uneven[gaps.owners()[np.abs(gaps.coefficients.floats) > ASYMMETRY * scales[gaps.columns]]] = True
    for k in np.flatnonzero(uneven)[:1].tolist():
        below, above = (int(positions[k]) for positions in _mirrored(matrix.shape[0]))
        one, other = (f"`{matrix._element(at)!r:.80}` at {subscript(matrix._axes, at)}" for at in (above, below))
        raise InvalidValueError(
            f"The difference of the sides of >> or << is not symmetric: it has {one}, and {other}. Make the variables "
            "with m.symmetric, or constrain (M + M.T) / 2."
        )
