"""The check that a sum of atoms bends the way that its place in the model needs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lpmodel.algebra.atoms.catalog import CONVEX, Catalog, NotConvexError
from lpmodel.algebra.expressions.operations import Linear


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
        from lpmodel.algebra.atoms.quadratic import check_products  # a piecewise linear model never loads it

        (owners, elements, factors), fault = check_products(catalog, terms, convex, concave)
    curvatures = np.full(len(elements), catalog.curvatures(elements))
    bends = np.sign(factors) * curvatures
    for k in np.flatnonzero((convex[owners] & (bends < 0)) | (concave[owners] & (bends > 0)))[:1].tolist():
        shape, sign = "convex" if curvatures[k] == CONVEX else "concave", "positive" if factors[k] > 0 else "negative"
        cause = f"{catalog.describe(int(elements[k]))}, which is {shape} and has a {sign} coefficient there"
        fault = int(owners[k]), cause
        if not catalog.atoms[catalog.places(elements[k : k + 1])[0]].is_curved:
            remedy += " Any other use is a choice between cases, and needs a binary variable."
    if fault:
        name = what if isinstance(what, str) else what(fault[0])
        raise NotConvexError(f"{name} is not convex, because of {fault[1]}. {remedy}")
