"""From the `ConvexParts` of a program, as a file gives them, to the expressions of a model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ipm.core.convex_parts import ConvexParts, SmoothFunction
from lpmodel.algebra.atoms.catalog import CONVEX, Atom, Catalog, Halves
from lpmodel.algebra.atoms.curved import PRODUCT, Norm, Product
from lpmodel.algebra.atoms.expressions import halves, nonlinear
from lpmodel.algebra.atoms.matrices import least_eigenvalue
from lpmodel.algebra.expressions.arrays import wrapped
from lpmodel.algebra.expressions.operations import Composite, Linear
from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.labels.axes import Axis
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.table import LOWER, UPPER, BoundTable
from lpmodel.algebra.storage.terms import Terms
from lpmodel.program import Program


@dataclass(frozen=True, eq=False)
class AsRead:
    """The parts that a model was made from. While it is as it was, they need not be made again from its atoms."""

    parts: ConvexParts
    objective: Any
    state: tuple[Any, ...]

    def holds_for(self, rows: Rows, objective: Any) -> bool:
        return (objective is self.objective or not _is_curved(objective, self.objective)) and self.state == _state(rows)

    def lowered(self, rows: Rows, objective: Any) -> tuple[Rows, Any, ConvexParts]:
        if count := len(self.parts.matrix_inequalities):
            rows = rows.copy_over(rows.columns)
            rows.view(LOWER)[-count:] = -np.inf
        return rows, objective._plain if isinstance(objective, Composite) else objective, self.parts


def _is_curved(*objectives: Any) -> bool:
    return any(isinstance(objective, Composite) for objective in objectives)


def _state(rows: Rows) -> tuple[Any, ...]:
    stored = rows.settle()
    sides = bytes(stored[LOWER]), bytes(stored[UPPER])
    return rows.columns.register.size, len(rows.register.removed), len(rows.penalties), *sides


def with_convex_parts(rows: Rows, objective: Any, program: Program) -> Any:
    """Give the rows of a program's linear model their convex parts, and return the objective with its own."""
    parts, height = program.convex, len(program.row_lower)
    assert parts is not None
    catalog, weights = _weights(parts, rows.columns, height)
    if weights.starts[height]:
        axes, A = (Axis(height),), program.A.tocsr()
        in_rows = wrapped(Linear(catalog, axes, weights.take(np.arange(height))))
        body = nonlinear(wrapped(Linear(rows.columns, axes, _terms(A, np.zeros(height)))), in_rows)
        body._check_row(program.row_lower, program.row_upper, rows.register.name)
        rows.nonlinear[0] = body
    if len(weights.columns) > weights.starts[height]:
        objective = nonlinear(objective, wrapped(Linear(catalog, (), weights.take(np.array([height])))))
        objective._check_objective(program.maximize)
    for matrix in parts.matrix_inequalities:
        triangle = _piece(rows.columns, matrix.F, matrix.g).plain
        rows.add(least_eigenvalue(triangle, Axis(matrix.order)) >= 0, matrix.name, None)
    rows.as_read = AsRead(parts, objective, _state(rows))
    return objective


def _weights(parts: ConvexParts, table: BoundTable, height: int) -> tuple[Catalog, Terms]:
    """The atoms, and their weights in each row and then in the objective."""
    found = [_products(parts, table)] if parts.quadratics else []
    for terms in parts.terms:
        piece = _piece(table, terms.F, terms.g)
        assert not isinstance(terms.function, SmoothFunction), "no file format has smooth terms"
        found.append((Norm(terms.function, CONVEX, [piece], [piece], terms.starts), terms.rows, terms.weights))
    catalog = Catalog()
    for atom, _, _ in found:
        catalog.enter(atom)
    owners = np.concatenate([np.empty(0, np.int64), *(rows for _, rows, _ in found)]) % (height + 1)
    weights = np.concatenate([np.empty(0), *(weights for _, _, weights in found)])
    sums = csr_array((weights, (owners, np.arange(len(owners)))), shape=(height + 1, len(owners)))
    return catalog, _terms(sums, np.zeros(height + 1))


def _products(parts: ConvexParts, table: BoundTable) -> tuple[Atom, np.ndarray, np.ndarray]:
    """Each x'Qx / 2 as the sum over i of x[i] times the part of Q's row i from the diagonal on."""
    entries = [(np.full(Q.nnz, row), Q.row, Q.col, Q.data) for row, Q in parts.quadratics.items()]
    rows, i, j, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    upper = np.flatnonzero(i <= j)
    order = upper[np.lexsort((j[upper], i[upper], rows[upper]))]
    rows, i, j, values = rows[order], i[order].astype(np.int32), j[order].astype(np.int32), values[order]
    firsts = np.flatnonzero(np.diff(rows, prepend=-2) | np.diff(i, prepend=-1))
    coefficients = Numbers(np.where(i == j, values / 2, values))
    right = Terms(np.append(firsts, len(i)), j, coefficients, Numbers.full(0.0, len(firsts)))
    factors = [halves(Linear(table, (Axis(len(firsts)),), terms)) for terms in (Terms.of_columns(i[firsts]), right)]
    return Product(PRODUCT, 0, factors, factors), rows[firsts], np.ones(len(firsts))


def _piece(table: BoundTable, F: csr_array, g: np.ndarray) -> Halves:
    return halves(Linear(table, (Axis(len(g)),), _terms(F, g)))


def _terms(F: csr_array, g: np.ndarray) -> Terms:
    return Terms(F.indptr.astype(np.int64), F.indices.astype(np.int32), Numbers(F.data), Numbers(g))
