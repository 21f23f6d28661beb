"""From atoms to their epigraphs: helper variables, and the rows that define them.

An element t of a convex atom gets a row `piece - t <= 0` for each piece. That allows t to be too large, which the
rules of convexity make sure is never a gain. A concave atom is the mirror image. Where it would be a gain, in a model
with nonconvex=True, `cases` adds the rest.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lpmodel.algebra.atoms.catalog import CONVEX, Catalog, evaluate
from lpmodel.algebra.expressions.constraints import Sense
from lpmodel.algebra.expressions.operations import Composite
from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.expressions.scalars import expression
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.names import Described
from lpmodel.algebra.storage.table import LOWER, UPPER
from lpmodel.algebra.storage.terms import Terms

if TYPE_CHECKING:
    from lpmodel.compiler.logic import Logic


class Remaining(NamedTuple):
    """The curved atoms of a model. Element k has the `arguments` from starts[k] to starts[k + 1]."""

    catalog: Catalog
    weights: Terms  # in each row, and then in the objective
    arguments: Terms
    starts: np.ndarray


def lower_to_epigraphs(
    rows: Rows, objective: Any, maximize: bool, logic: "Callable[[], Logic]"
) -> tuple[Any, Remaining | None]:
    """Rid a private copy of a model of its atoms. The result is its objective, and the atoms that are curved."""
    catalog = Catalog()
    in_rows = _row_weights(rows, catalog)
    in_objective = Terms.empty(1)
    if isinstance(objective, Composite):
        in_objective, objective = catalog.adopt(objective._halves().weights).terms, objective._plain
    plain, inner, defined = _pieces(catalog)
    curved, extreme, convex = (
        np.repeat(np.array(flags, bool), np.diff(catalog.starts))
        for flags in (
            [atom.is_curved for atom in catalog.atoms],
            [atom.is_extreme for atom in catalog.atoms],
            [atom.curvature == CONVEX for atom in catalog.atoms],
        )
    )
    order = np.argsort(defined, kind="stable")
    starts = np.searchsorted(defined[order], np.arange(len(curved) + 1))
    used = _in_use([in_rows, in_objective], inner.take(order).grouped(starts))
    helped = used & ~curved
    elements, needed = np.flatnonzero(helped), np.flatnonzero((helped & extreme)[defined])
    free = [Numbers.full(side, len(elements)) for side in (-np.inf, np.inf)]
    helper = np.full(len(helped), -1, np.int32)
    helper[elements] = rows.columns.extend(Described(partial(_name, catalog, elements, ""), len(elements)), *free, 0)

    def over_helpers(terms: Terms) -> Terms:
        terms = _among(terms, helped)
        return Terms(terms.starts, helper[terms.columns], terms.coefficients, terms.constants)

    if len(elements):
        plain = Terms.total([plain, over_helpers(inner)])
        rows.add_terms(over_helpers(in_rows))
        definitions = Terms.total([plain.take(needed), -Terms.of_columns(helper[defined[needed]])])
        _define(rows, catalog, definitions, defined[needed], convex[defined[needed]])
        objective = expression(rows.columns, Terms.total([objective._terms(), over_helpers(in_objective)]))
    if len(elements) and (rows.columns.nonconvex or not extreme[elements].all()):
        from lpmodel.compiler.cases import Elements, Uses, lower_cases

        lower, upper = (np.isfinite(rows.read(side)[: in_rows.size]) for side in (LOWER, UPPER))
        uses = Uses(Terms.stack([in_rows, in_objective]), np.append(upper, not maximize), np.append(lower, maximize))
        lower_cases(logic(), Elements(catalog, helper, plain.take(order), inner.take(order), starts), uses)
    if not (used & curved).any():
        return objective, None
    others = Terms.empty(rows.register.size - in_rows.size - len(needed))
    weights = _among(Terms.stack([in_rows, inner.take(needed), others, in_objective]), curved)
    return objective, Remaining(catalog, weights, plain.take(order), starts)


def left_sides(nonlinear: dict[int, Any], x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the bodies that have atoms, and the left side of each at the point x."""
    plains, weights = zip(*(body._halves() for body in nonlinear.values()), strict=True)
    rows = np.concatenate([first + np.arange(plain.terms.size) for first, plain in zip(nonlinear, plains, strict=True)])
    linear = replace(Terms.stack([plain.terms for plain in plains]), constants=Numbers.full(0.0, len(rows)))
    return rows, linear.evaluate(x) + np.concatenate(evaluate(list(weights), x))


def _among(terms: Terms, wanted: np.ndarray) -> Terms:
    """Only the terms in the wanted columns."""
    kept = np.flatnonzero(wanted[terms.columns])
    return Terms(
        np.searchsorted(kept, terms.starts), terms.columns[kept], terms.coefficients.take(kept), terms.constants
    )


def _define(rows: Rows, catalog: Catalog, definitions: Terms, defined: np.ndarray, convex: np.ndarray) -> None:
    side = -definitions.constants
    names = Described(partial(_name, catalog, defined, "piece of "), len(defined))
    senses = np.where(convex, Sense.AT_MOST, Sense.AT_LEAST)
    rows.append(names, definitions, side.replaced(convex, -np.inf), side.replaced(~convex, np.inf), senses)


def _row_weights(rows: Rows, catalog: Catalog) -> Terms:
    """The weights of the atoms in each row. A row that was removed, or has no limit, has none."""
    parts, source, count = [Terms.empty(1)], np.zeros(rows.register.size, np.int64), 1
    removed = list(rows.register.removed)
    lower, upper = rows.read(LOWER), rows.read(UPPER)
    lower[removed], upper[removed] = -np.inf, np.inf
    for start, body in rows.nonlinear.items():
        parts.append(catalog.adopt(body._halves().weights).terms)
        span = slice(start, start + parts[-1].size)
        if parts[-1].size:  # the sides may have been edited since the row was added
            body._check_row(lower[span], upper[span], partial(_row_name, rows, start))
        source[span] = np.arange(count, count + parts[-1].size)
        count += parts[-1].size
    source[np.isinf(lower) & np.isinf(upper)] = 0
    return Terms.stack(parts).take(source)


def _row_name(rows: Rows, start: int, position: int) -> str:
    return rows.register.name(start + position)


def _pieces(catalog: Catalog) -> tuple[Terms, Terms, np.ndarray]:
    """For each piece of each element: its two halves, and the element."""
    plain, inner, defined = [], [], [np.empty(0, np.int64)]
    for atom in catalog.atoms:  # the list grows as atoms are found within atoms
        plain += [piece.plain.terms for piece in atom.pieces]
        inner += [catalog.adopt(piece.weights).terms for piece in atom.pieces]
        defined += [catalog.first[atom] + atom.owners()] * len(atom.pieces)
    return Terms.stack(plain), Terms.stack(inner), np.concatenate(defined)


def _in_use(roots: list[Terms], within: Terms) -> np.ndarray:
    """Which elements the roots refer to, directly or through those `within` others."""
    used = np.zeros(within.size, bool)
    found = np.concatenate([root.columns for root in roots])
    while len(found := np.unique(found[~used[found]])):
        used[found] = True
        found = within.take(found).columns
    return used


def _name(catalog: Catalog, elements: np.ndarray, prefix: str, position: int) -> str:
    return prefix + catalog.describe(int(elements[position]))
