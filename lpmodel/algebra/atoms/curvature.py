"""The check that a sum of atoms bends the way that its place in the model needs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lpmodel.algebra.atoms.catalog import CONVEX, Catalog, NotConvexError, inside_out
from lpmodel.algebra.expressions.operations import Linear

ALLOW = "lp.Model(..., nonconvex=True) adds those for you."


def require_curvature(
    weights: Linear, convex: Any, concave: Any, what: str | Callable[[int], str], remedy: str
) -> None:
    """Raise unless the elements flagged `convex` are so, and likewise those flagged `concave`.

    `what` names them all, or gives the name of each.
    """
    if not len(weights.terms.columns):
        return
    catalog = Catalog()
    terms = catalog.adopt(weights).terms.merged()
    convex, concave = (np.full(terms.size, flags) for flags in (convex, concave))
    owners, elements, factors = terms.owners(), terms.columns, terms.coefficients.floats
    fault = None
    if any(atom.is_curved for atom in catalog.atoms):
        # A piecewise linear model never loads this.
        from lpmodel.algebra.atoms.quadratic import check_products, product_with_binary

        (owners, elements, factors), fault = check_products(catalog, terms, convex, concave)
        if fault and (product := product_with_binary(catalog, terms, fault[0])):
            fault = fault[0], f"{product}, a product with a binary variable"
            remedy = "In a model made as lp.Model(..., nonconvex=True), such a product may stand anywhere."
    curvatures = np.full(len(elements), catalog.curvatures(elements))
    bends = np.sign(factors) * curvatures
    is_wrong = (convex[owners] & (bends < 0)) | (concave[owners] & (bends > 0))
    if is_wrong.any():
        is_wrong &= ~np.repeat([atom.bends_freely for atom in catalog.atoms], np.diff(catalog.starts))[elements]
    for k in np.flatnonzero(is_wrong)[:1].tolist():
        shape, sign = "convex" if curvatures[k] == CONVEX else "concave", "positive" if factors[k] > 0 else "negative"
        cause = f"{catalog.describe(int(elements[k]))}, which is {shape} and has a {sign} coefficient there"
        fault = int(owners[k]), cause
        atom = catalog.atoms[catalog.places(elements[k : k + 1])[0]]
        if atom.is_statement:
            remedy = f"lp.{atom.name} is a constraint by itself, whose expression says by how much it is missed."
        elif not any(each.is_curved for each in inside_out([atom])):
            remedy += f" Any other use is a choice between cases, and needs a binary variable. {ALLOW}"
    if fault:
        name = what if isinstance(what, str) else what(fault[0])
        raise NotConvexError(f"{name} is not convex, because of {fault[1]}. {remedy}")
