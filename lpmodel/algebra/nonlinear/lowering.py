"""From atoms to helper variables and the rows that define them.

An element t of a convex atom gets a row `piece - t <= 0` for each piece. That allows t to be too large, which the
rules of convexity make sure is never a gain. A concave atom is the mirror image.
"""

from functools import partial
from typing import Any

import numpy as np

from lpmodel.algebra.constraints import Sense
from lpmodel.algebra.names import Described
from lpmodel.algebra.nonlinear.atoms import CONVEX, Catalog, evaluate
from lpmodel.algebra.numeric import Numbers
from lpmodel.algebra.operations import Composite
from lpmodel.algebra.rows import Rows
from lpmodel.algebra.scalars import expression
from lpmodel.algebra.table import LOWER, UPPER
from lpmodel.algebra.terms import Terms


def lower_atoms(rows: Rows, objective: Any) -> Any:
    """Make a private copy of a model linear, and return its objective."""
    catalog = Catalog()
    in_rows = _row_weights(rows, catalog)
    in_objective = Terms.empty(1)
    if isinstance(objective, Composite):
        in_objective, objective = catalog.adopt(objective._halves().weights).terms, objective._plain
    plain, inner, defined, convex = _definitions(catalog)
    used = _in_use([in_rows, in_objective], inner, defined, catalog.starts[-1])
    elements, needed = np.flatnonzero(used), np.flatnonzero(used[defined])
    free = [Numbers.full(side, len(elements)) for side in (-np.inf, np.inf)]
    helper = np.zeros(len(used), np.int32)
    helper[elements] = rows.columns.extend(Described(partial(_name, catalog, elements, ""), len(elements)), *free, 0)

    def over_helpers(terms: Terms) -> Terms:
        return Terms(terms.starts, helper[terms.columns], terms.coefficients, terms.constants)

    plain, defined, convex = plain.take(needed), defined[needed], convex[needed]
    definitions = Terms.total([plain, over_helpers(inner.take(needed)), -Terms.of_columns(helper[defined])])
    rows.add_terms(over_helpers(in_rows))
    side = -plain.constants
    names = Described(partial(_name, catalog, defined, "piece of "), len(defined))
    senses = np.where(convex, Sense.AT_MOST, Sense.AT_LEAST)
    rows.append(names, definitions, side.replaced(convex, -np.inf), side.replaced(~convex, np.inf), senses)
    return expression(rows.columns, Terms.total([objective._terms(), over_helpers(in_objective)]))


def atom_totals(nonlinear: dict[int, Any], height: int, x: np.ndarray) -> np.ndarray:
    """What its atoms add to each row at the point x."""
    totals = np.zeros(height, x.dtype)
    weights = [body._halves().weights for body in nonlinear.values()]
    for first, values in zip(nonlinear, evaluate(weights, x), strict=True):
        totals[first : first + len(values)] = values
    return totals


def _row_weights(rows: Rows, catalog: Catalog) -> Terms:
    """The weights of the atoms in each row. A row that was removed has none."""
    parts, source, count = [Terms.empty(1)], np.zeros(rows.register.size, np.int64), 1
    removed = list(rows.register.removed)
    lower, upper = rows.read(LOWER), rows.read(UPPER)
    lower[removed], upper[removed] = -np.inf, np.inf
    for start, body in rows.nonlinear.items():
        parts.append(catalog.adopt(body._halves().weights).terms)
        span = slice(start, start + parts[-1].size)
        if parts[-1].size:  # the sides may have been edited since the row was added
            body._check_row(lower[span], upper[span], rows.register.name(start))
        source[span] = np.arange(count, count + parts[-1].size)
        count += parts[-1].size
    source[removed] = 0
    return Terms.stack(parts).take(source)


def _definitions(catalog: Catalog) -> tuple[Terms, Terms, np.ndarray, np.ndarray]:
    """For each piece of each element: its two halves, the element, and whether that is convex."""
    plain, inner, defined, convex = [], [], [np.empty(0, np.int64)], [np.empty(0, bool)]
    for atom in catalog.atoms:  # the list grows as atoms are found within atoms
        plain += [piece.plain.terms for piece in atom.pieces]
        inner += [catalog.adopt(piece.weights).terms for piece in atom.pieces]
        defined += [catalog.first[atom] + np.arange(atom.size)] * len(atom.pieces)
        convex += [np.full(atom.size * len(atom.pieces), atom.curvature == CONVEX)]
    return Terms.stack(plain), Terms.stack(inner), np.concatenate(defined), np.concatenate(convex)


def _in_use(roots: list[Terms], inner: Terms, defined: np.ndarray, count: int) -> np.ndarray:
    """Which elements the roots refer to, directly or through the pieces of others."""
    order = np.argsort(defined, kind="stable")
    within = inner.take(order).grouped(np.searchsorted(defined[order], np.arange(count + 1)))
    used = np.zeros(count, bool)
    found = np.concatenate([root.columns for root in roots])
    while len(found := np.unique(found[~used[found]])):
        used[found] = True
        found = within.take(found).columns
    return used


def _name(catalog: Catalog, elements: np.ndarray, prefix: str, position: int) -> str:
    return prefix + catalog.describe(int(elements[position]))
