"""Sums of products multiplied out, and the test of whether they are convex."""

import warnings
from typing import NamedTuple

import numpy as np

from ipm.core.form import by_rows
from ipm.engine import negative_direction
from lpmodel.algebra.atoms.catalog import CONCAVE, CONVEX, Catalog
from lpmodel.algebra.atoms.curved import SQUARE, Product
from lpmodel.algebra.atoms.expansion import multiplied_out
from lpmodel.algebra.expressions.switches import is_binary
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import ModelWarning

# How many variables of a direction are named.
NAMED = 4
# Curvature of the wrong sign below this share comes from floating point alone, and deserves no warning.
UNNOTICED = 1e-9
NEARLY_CONVEX = (
    "The quadratic terms are slightly short of convex, as those of a rounded covariance matrix are. They are taken as "
    "convex, so a better point than the answer may exist. To rule that out, give more digits or add to the diagonal."
)


class Weighted(NamedTuple):
    """Elements of a catalog, each with its weight in some sum, its owner."""

    owners: np.ndarray
    elements: np.ndarray
    weights: np.ndarray

    @staticmethod
    def of(sums: Terms) -> "Weighted":
        sums = sums.merged()
        return Weighted(sums.owners(), sums.columns, sums.coefficients.floats).where(sums.coefficients.floats != 0)

    def where(self, chosen: np.ndarray) -> "Weighted":
        return Weighted(self.owners[chosen], self.elements[chosen], self.weights[chosen])


def is_quadratic(catalog: Catalog, terms: Weighted) -> np.ndarray:
    is_product = [isinstance(atom, Product) for atom in catalog.atoms]
    return np.repeat(np.array(is_product, bool), np.diff(catalog.starts))[terms.elements]


def entangled(catalog: Catalog, terms: Weighted) -> np.ndarray:
    """Which terms must be multiplied out: the quadratic ones of each sum, unless all are squares of one sign."""
    quadratic = is_quadratic(catalog, terms)
    bends = np.sign(terms.weights) * catalog.curvatures(terms.elements) * quadratic
    mixed = np.abs(np.bincount(terms.owners, bends)) < np.bincount(terms.owners, quadratic)
    return quadratic & mixed[terms.owners]


def is_monomial(catalog: Catalog, terms: Weighted) -> np.ndarray:
    """Which terms are a multiple of one variable's square. Multiplying those out neither fills nor cancels."""
    found = [np.zeros(atom.size, bool) for atom in catalog.atoms]
    for atom, marks in zip(catalog.atoms, found, strict=True):
        if isinstance(atom, Product) and atom.name == SQUARE:
            base = atom.pieces[0].plain.terms
            marks[:] = (base.starts[1:] - base.starts[:-1] == 1) & (base.constants.floats == 0)
    return np.concatenate(found)[terms.elements]


def check_products(
    catalog: Catalog, sums: Terms, convex: np.ndarray, concave: np.ndarray
) -> tuple[Weighted, tuple[int, str] | None]:
    """The terms that can be judged one by one; and a sum whose other terms lack the flagged curvature, with why."""
    terms = Weighted.of(sums)
    expanded = entangled(catalog, terms)
    if not expanded.any():
        return terms, None
    forms = Forms(catalog, terms.where(expanded), sums.size)
    return terms.where(~expanded), forms.fault(convex, CONVEX) or forms.fault(concave, CONCAVE)


def product_with_binary(catalog: Catalog, sums: Terms, owner: int) -> str:
    """The first product of a sum, in words, if each has a factor of binary variables and the model lacks the flag."""
    terms = Weighted.of(sums)
    elements = terms.elements[is_quadratic(catalog, terms) & (terms.owners == owner)]
    tables = [piece.plain.table for atom in catalog.atoms for piece in atom.pieces if piece.plain.table]
    table, has_binary = max(tables, key=lambda table: table.register.size), np.zeros(len(elements), bool)
    for side in (0, -1):
        factors = _factors(catalog, side).take(elements)
        has_binary |= np.bincount(factors.owners(), ~is_binary(table, factors.columns), len(elements)) == 0
    return catalog.describe(int(elements[0])) if has_binary.all() and not table.nonconvex else ""


class Forms:
    """Several sums of products as  z'Qz / 2 + linear'z + constants, where z has its own variables for each sum.

    So Q is block diagonal. Entry k of z belongs to the sum `owners[k]` and stands for the variable `columns[k]`.
    """

    def __init__(self, catalog: Catalog, terms: Weighted, count: int) -> None:
        self.catalog, self.terms = catalog, terms
        left, right = (_factors(catalog, side).take(terms.elements).merged() for side in (0, -1))
        of_left, of_right = left.owners(), right.owners()  # the product that each term of a factor belongs to
        keys = terms.owners[np.concatenate((of_left, of_right))].astype(np.int64) << 32
        distinct, places = np.unique(keys | np.concatenate((left.columns, right.columns)), return_inverse=True)
        self.owners, self.columns = distinct >> 32, (distinct & 0xFFFFFFFF).astype(np.int32)
        shape, weighted = (left.size, len(distinct)), terms.weights[of_left] * left.coefficients.floats
        self.left = by_rows(weighted, places[: len(of_left)], left.starts, shape)
        self.right = by_rows(np.array(right.coefficients.floats), places[len(of_left) :], right.starts, shape)
        self.Q = multiplied_out(self.left, self.right)
        a, b = terms.weights * left.constants.floats, right.constants.floats
        slopes = np.concatenate((weighted * b[of_left], self.right.data * a[of_right]))
        self.linear = np.bincount(places, slopes, len(distinct)).astype(float, copy=False)
        self.constants = np.bincount(terms.owners, a * b, count)

    def fault(self, flagged: np.ndarray, sign: int) -> tuple[int, str] | None:
        """A flagged sum that is not convex after it is multiplied by the sign, and the reason in words."""
        chosen = np.flatnonzero(flagged[self.owners])
        Q = self.Q if len(chosen) == len(self.owners) else self.Q[chosen][:, chosen]
        if not Q.nnz or negative_direction(sign * Q, UNNOTICED) is None:
            return None
        if (found := negative_direction(sign * Q)) is None:
            warnings.warn(NEARLY_CONVEX, ModelWarning, stacklevel=1)
            return None
        direction = np.zeros(len(self.owners))
        direction[chosen] = found
        owner = int(np.bincount(self.owners, sign * direction * (self.Q @ direction)).argmin())
        direction[self.owners != owner] = 0
        worst = int(self.terms.elements[(sign * (self.left @ direction) * (self.right @ direction)).argmin()])
        way = "downwards" if sign > 0 else "upwards"
        reason = f"the quadratic terms together curve {way} in the direction {self._direction_text(direction)}"
        return owner, f"{self.catalog.describe(worst)}: {reason}"

    def _direction_text(self, direction: np.ndarray) -> str:
        tables = [piece.plain.table for atom in self.catalog.atoms for piece in atom.pieces if piece.plain.table]
        register = max((table.register for table in tables), key=lambda register: register.size)
        largest = np.argsort(-np.abs(direction), kind="stable")[: np.count_nonzero(direction)]
        steps = [
            f"{register.name(int(self.columns[k]))} = {direction[k] / direction[largest[0]]:.3g}"
            for k in np.sort(largest[:NAMED])
        ]
        return ", ".join(steps + ["..."] * (len(largest) > NAMED))


def _factors(catalog: Catalog, side: int) -> Terms:
    """The left or the right factor of each element of the catalog that is a product."""
    return Terms.stack(
        [
            atom.pieces[side].plain.terms if isinstance(atom, Product) else Terms.empty(atom.size)
            for atom in catalog.atoms
        ]
    )
