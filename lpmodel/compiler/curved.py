"""From curved atoms to the `ConvexParts` of a program."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from ipm.core import convex_parts
from ipm.core.convex_parts import OBJECTIVE, ConvexParts, MatrixInequality
from ipm.core.form import by_entries
from lpmodel.algebra.atoms.catalog import Catalog, Halves, NotConvexError
from lpmodel.algebra.atoms.curved import EIGENVALUE, PRODUCT, SQUARE, Product, SmoothAtom
from lpmodel.algebra.atoms.quadratic import Forms, Weighted, entangled, is_monomial, is_quadratic
from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.expressions.scalars import expression
from lpmodel.algebra.numbers.numeric import Numbers, run_sums
from lpmodel.algebra.storage.compressed import gather
from lpmodel.algebra.storage.table import LOWER, UPPER
from lpmodel.algebra.storage.terms import Terms
from lpmodel.compiler.epigraphs import Remaining
from lpmodel.errors import InvalidValueError


def lower_products(rows: Rows, objective: Any, expand: bool) -> tuple[Any, ConvexParts] | None:
    """The short way for a quadratic objective over linear rows, which needs no helpers and no copy of the model."""
    catalog = Catalog()
    weights = catalog.adopt(objective._halves().weights).terms
    if not all(isinstance(atom, Product) and not any(map(_has_atoms, atom.pieces)) for atom in catalog.atoms):
        return None
    terms = Weighted.of(weights)
    if not (len(terms.owners) and _is_expanded(catalog, terms, 0, expand).all()):
        return None
    forms, plain = Forms(catalog, terms, 1), objective._plain
    Q, stated = forms.Q, forms.linear.nonzero()[0]
    i, j = forms.columns.repeat(Q.indptr[1:] - Q.indptr[:-1]), forms.columns[Q.indices]
    if len(stated) or forms.constants[0]:
        starts = np.array([0, len(stated)])
        linear = Terms(starts, forms.columns[stated], Numbers(forms.linear[stated]), Numbers(forms.constants))
        plain = expression(rows.columns, Terms.total([plain._terms(), linear]))
    return plain, ConvexParts({OBJECTIVE: by_entries(Q.data, i, j, rows.columns.register.size)} if len(i) else {})


def _has_atoms(piece: Halves) -> bool:
    return len(piece.weights.terms.columns) > 0


def _is_expanded(catalog: Catalog, terms: Weighted, objective: int, expand: bool) -> np.ndarray:
    """Which terms are multiplied out. `objective` is the owner that stands for it."""
    if expand:
        return is_quadratic(catalog, terms)
    expanded = entangled(catalog, terms)
    return expanded if expanded.all() else expanded | (is_monomial(catalog, terms) & (terms.owners == objective))


def lower_curved(rows: Rows, objective: Any, remaining: Remaining, expand: bool) -> tuple[Any, ConvexParts | None]:
    """The objective and the convex parts of a private copy of a model, in which all else is linear by now."""
    terms = Weighted.of(remaining.weights)
    if not len(terms.owners):
        return objective, None
    lowering = CurvedLowering(rows, remaining)
    expanded = _is_expanded(remaining.catalog, terms, rows.register.size, expand)
    quadratics: dict[int, coo_array] = {}
    if expanded.any():
        forms = Forms(remaining.catalog, terms.where(expanded), rows.register.size + 1)
        quadratics, objective = lowering.quadratics(forms), lowering.add_linear_parts(forms, objective)
    terms = terms.where(~expanded)
    functions = [getattr(atom, "function", None) for atom in remaining.catalog.atoms]
    codes = {function: code for code, function in enumerate(dict.fromkeys(functions))}
    coded = np.repeat([codes[function] for function in functions], np.diff(remaining.catalog.starts))[terms.elements]
    groups = {function: terms.where(coded == code) for function, code in codes.items() if code in coded}
    assert PRODUCT not in groups
    matrices = lowering.matrix_inequalities(groups.pop(EIGENVALUE)) if EIGENVALUE in groups else ()
    sums = tuple(
        lowering.squares(group) if key == SQUARE else lowering.terms(key, group) for key, group in groups.items()
    )
    return objective, ConvexParts(quadratics, sums, matrices)


class CurvedLowering:
    """The sums that own terms are the rows, by their number in the register, and then the objective."""

    def __init__(self, rows: Rows, remaining: Remaining) -> None:
        self.rows, self.remaining, self.width = rows, remaining, rows.columns.register.size
        kept, self.height = rows.register.kept(), rows.register.size
        positions = np.arange(self.height) if kept is None else np.searchsorted(kept, np.arange(self.height))
        self.positions = np.append(positions, OBJECTIVE)  # of each sum, in the program

    def quadratics(self, forms: Forms) -> dict[int, coo_array]:
        Q = forms.Q
        lengths = Q.indptr[1:] - Q.indptr[:-1]
        i, j = forms.columns.repeat(lengths), forms.columns[Q.indices]
        ends = Q.indptr[forms.owners.searchsorted(np.arange(self.height + 2))]  # of the entries of each sum
        spans = {int(self.positions[k]): slice(ends[k], ends[k + 1]) for k in np.flatnonzero(ends[1:] > ends[:-1])}
        return {row: by_entries(Q.data[span], i[span], j[span], self.width) for row, span in spans.items()}

    def add_linear_parts(self, forms: Forms, objective: Any) -> Any:
        """Add to the rows and the objective what the constants within products make."""
        stated = np.flatnonzero(forms.linear)
        starts = np.searchsorted(forms.owners[stated], np.arange(self.height + 2))
        linear = Terms(starts, forms.columns[stated], Numbers(forms.linear[stated]), Numbers(forms.constants))
        if starts[self.height]:
            self.rows.add_terms(linear.take(np.arange(self.height)))
        for side in (LOWER, UPPER):
            self.rows.view(side)[:] -= forms.constants[: self.height]
        return expression(self.rows.columns, Terms.total([objective._terms(), linear.take(np.array([self.height]))]))

    def terms(self, function: Any, group: Weighted) -> convex_parts.CurvedTerms:
        F, g, starts = self._arguments(group.elements)
        self._check_domains(group, F, g)
        return convex_parts.CurvedTerms(function, F, g, starts, self.positions[group.owners], group.weights)

    def squares(self, group: Weighted) -> convex_parts.CurvedTerms:
        """One term for all the squares of a sum, whose weights have one sign."""
        F, g, _ = self._arguments(group.elements)
        owners, firsts = np.unique(group.owners, return_index=True)
        # A weight that they share stays outside, which keeps the user's numbers as they are.
        shared = group.weights[firsts]
        roots = np.sqrt(group.weights / np.repeat(shared, np.diff(firsts, append=len(g))))
        F.data *= np.repeat(roots, np.diff(F.indptr))
        return convex_parts.CurvedTerms(
            "squares", F, g * roots, np.append(firsts, len(g)), self.positions[owners], shared
        )

    def matrix_inequalities(self, group: Weighted) -> tuple[MatrixInequality, ...]:
        """Each leaves its row empty and free."""
        self._require_alone(group)
        F, g, starts = self._arguments(group.elements)
        inequalities = []
        for row, start, end in zip(group.owners.tolist(), starts.tolist(), starts[1:].tolist(), strict=False):
            order = int(np.sqrt(2 * (end - start)))
            g[start + np.cumsum(np.arange(1, order + 1)) - 1] -= self.rows.view(LOWER)[row]
            inequalities.append(MatrixInequality(self.rows.register.name(row), order, F[start:end], g[start:end]))
        self.rows.view(LOWER)[group.owners] = -np.inf
        return tuple(inequalities)

    def _require_alone(self, group: Weighted) -> None:
        others = Terms.stack([*self.rows._pieces(), Terms.empty(1)]).take(group.owners)
        counts = np.bincount(Weighted.of(self.remaining.weights).owners)[group.owners]
        own = group.owners < self.height - self.rows.register.helpers
        if others.coefficients.floats.any() or not (own & (counts == 1) & (group.weights == 1)).all():
            raise InvalidValueError(
                "A matrix inequality is a constraint by itself: it takes no penalty, and its expression cannot be "
                "used elsewhere. For a margin t, write A >> B + t * numpy.eye(n)."
            )

    def _arguments(self, elements: np.ndarray) -> tuple[csr_array, np.ndarray, np.ndarray]:
        """F and g of the arguments of some elements, and where those of each start."""
        starts, index = gather(self.remaining.starts, elements.astype(np.int64))
        terms = self.remaining.arguments.take(index).merged()
        arrays = np.array(terms.coefficients.floats), terms.columns, terms.starts.astype(np.int32)
        F = csr_array(arrays, shape=(terms.size, self.width))
        F.eliminate_zeros()
        return F, np.array(terms.constants.floats), starts

    def _check_domains(self, group: Weighted, F: csr_array, g: np.ndarray) -> None:
        """x**3 and x**-1 have values where x < 0, but are not convex there. To rule that out would change the model."""
        catalog, columns = self.remaining.catalog, self.rows.columns
        atom = catalog.atoms[catalog.places(group.elements[:1])[0]]
        if not (isinstance(atom, SmoothAtom) and atom.exponent and atom.exponent % 1 == 0 and atom.smooth.lower == 0):
            return
        lower, upper = columns.read(LOWER), columns.read(UPPER)
        if atom.exponent > 0:  # a helper then stands for what is never negative
            lower[self.width - columns.register.helpers :] = 0
        extremes = np.where(F.data > 0, lower[F.indices], upper[F.indices])
        least = run_sums(F.data * extremes, F.indptr) + g
        for k in np.flatnonzero(least < -1e-12 * np.abs(g))[:1].tolist():
            raise NotConvexError(
                f"The term {catalog.describe(int(group.elements[k]))} is not convex on both sides of zero, and the "
                "bounds let its base be negative. Make the base a variable with lower=0; for a positive exponent, "
                "abs() of it serves too."
            )
