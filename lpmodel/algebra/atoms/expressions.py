"""Nonlinear expressions and blocks of them, and their operators."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ipm.core.rationals import objects
from lpmodel.algebra import late
from lpmodel.algebra.atoms.catalog import Atom, Catalog, Halves, atoms_of, evaluate, inside_out
from lpmodel.algebra.atoms.curvature import require_curvature
from lpmodel.algebra.expressions.arrays import CURVED, SENSES, Operators, Reducible, apply, curved, wrapped
from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.expressions.operations import Composite, Linear, linear, not_linear, operand, stacked
from lpmodel.algebra.expressions.scalars import Expression
from lpmodel.algebra.labels.axes import Axes, Axis, size_of, subscript
from lpmodel.algebra.labels.data import Cells
from lpmodel.algebra.labels.indexing import Shaped
from lpmodel.algebra.labels.pairing import spread
from lpmodel.algebra.numbers.cancelling import net
from lpmodel.algebra.storage.terms import Terms

if TYPE_CHECKING:
    from lpmodel.types import Groups, Labels, OneAxis, Operand, SomeAxes, Whole


IN_CONSTRAINTS = "A convex term can be bounded from above, as in abs(x) <= 3, and a concave one from below."
IN_OBJECTIVES = "A convex term can be minimized, as a cost, and a concave one maximized."
AS_A_FACTOR = (
    "Such a term can be added, compared and scaled by numbers, but not multiplied by a variable, unless that is "
    "binary and the model has nonconvex=True. To maximize a product of powers, maximize its logarithm: a sum of "
    "lp.log terms. For x * log(x), write -lp.entropy(x)."
)


class Nonlinear(Operators, Composite):
    """A linear expression plus a weighted sum of terms such as abs(x). It never changes."""

    __slots__ = ("_cleared", "_plain", "_weights")

    def __init__(self, plain: Any, weights: Any) -> None:
        self._plain, self._weights = plain, weights  # both as the user would hold them, with the same axes
        self._cleared: Any = None  # the curvatures that it was last found to have

    def _halves(self) -> Halves:
        return Halves(_linear(self._plain), _linear(self._weights))

    def _may_be_curved(self) -> bool:
        """For a single expression: whether its catalog has a curved atom."""
        return any(atom.is_curved for atom in getattr(self._weights._table, "atoms", ()))

    def _map(self, operation: Callable[[Any], Any]) -> Nonlinear:
        return nonlinear(operation(self._plain), operation(self._weights))

    def _apply(self, operator: str, other: Any) -> Any:
        if operator in CURVED:
            return curved(operator, self, other)
        found = other if operator in ("@", "r@") and hasattr(other, "tocsr") else operand(other)
        varies = isinstance(found, Composite) or (isinstance(found, Linear) and len(found.terms.columns) > 0)
        if operator in ("+", "-") and isinstance(found, Nonlinear):
            return _sum(self, found if operator == "+" else found._apply("*", -1.0))
        if operator in ("+", "-"):
            return self._beside(self._plain + other if operator == "+" else self._plain - other)
        if operator in SENSES and varies:
            return (self - other)._apply(operator, 0)
        if operator in SENSES:
            return self._constrained(apply(operator, self._plain, other))
        if varies and operator == "*" and (product := late.binary_product(self, other)) is not None:
            return product
        if varies or operator == "r/":
            raise not_linear(f"This use of `{self!r:.80}`", AS_A_FACTOR)
        return self._map(lambda half: apply(operator, half, other))

    def _reflected(self, operator: str, left: Any) -> Any:
        if operator in SENSES:
            return (-self + left)._apply(operator, 0)
        if operator in ("+", "-"):
            return (self if operator == "+" else -self) + left
        return self._apply({"*": "*", "/": "r/", "@": "r@", "r@": "@"}.get(operator, "r/"), left)

    def _beside(self, plain: Any) -> Nonlinear:
        """These atoms with another linear half, which may have more axes."""
        return nonlinear(plain, _broadcast(self._weights, plain))

    def _picked(self, plain: Any, positions: np.ndarray) -> Nonlinear:
        """The atoms of some elements, with a linear half for each."""
        table, _, terms = _linear(self._weights)
        return nonlinear(plain, wrapped(Linear(table, _linear(plain).axes, terms.take(positions))))

    def _constrained(self, constraint: Constraint) -> Constraint:
        return Constraint(self._beside(constraint._body), constraint._lower, constraint._upper, constraint._sense)

    def _check_row(self, lower: Any, upper: Any, name: Callable[[int], str]) -> None:
        self._check(np.isfinite(upper), np.isfinite(lower), lambda k: f"The constraint {name(k)!r}", IN_CONSTRAINTS)

    def _check(self, convex: Any, concave: Any, what: Any, remedy: str) -> None:
        wanted = np.asarray(convex).tobytes(), np.asarray(concave).tobytes()
        if wanted != self._cleared:
            require_curvature(_linear(self._weights), convex, concave, what, remedy)
            self._cleared = wanted

    def _check_objective(self, maximize: bool) -> None:
        what = f"The objective to {'maximize' if maximize else 'minimize'}"
        self._check(not maximize, maximize, what, IN_OBJECTIVES)

    def _evaluate(self, x: np.ndarray) -> np.ndarray:
        plain, weights = self._halves()
        return plain.terms.evaluate(x) + evaluate([weights], x)[0]

    def _relation(self, lower: Any, upper: Any) -> str:
        constant = self._plain._constant
        return self._halves().relation(0, *(net(side, -constant) if constant else side for side in (lower, upper)))

    def __repr__(self) -> str:
        return self._halves().text(0)

    def __reduce__(self) -> tuple[Any, ...]:
        # With the innermost atoms first, pickle need not recurse through the nesting.
        return _restored, (inside_out(atoms_of(_linear(self._weights))), self._plain, self._weights)


class NonlinearArray(Nonlinear, Reducible):
    """Nonlinear expressions along one or more axes. The methods are those of a block of linear ones."""

    def __init__(self, plain: Any, weights: Any) -> None:
        super().__init__(plain, weights)
        self._axes = plain._axes

    def sum(self, axis: SomeAxes | None = None, keepdims: bool = False) -> Nonlinear:
        """The sum of all elements, or the sums along some axes."""
        return self._map(lambda half: half.sum(axis, keepdims))

    def cumsum(self, axis: OneAxis | None = None) -> Nonlinear:
        """The running sums along an axis."""
        return self._map(lambda half: half.cumsum(axis))

    def sum_by(self, groups: Groups, axis: OneAxis | None = None, *, labels: Labels | None = None) -> Nonlinear:
        """Sums along an axis, one for each group of its labels."""
        return self._map(lambda half: half.sum_by(groups, axis, labels=labels))

    def shift(
        self, steps: Whole = 1, axis: OneAxis | None = None, *, fill: Operand = 0, wrap: bool = False
    ) -> Nonlinear:
        """At each place along an axis, the element from `steps` places earlier."""
        return nonlinear(
            self._plain.shift(steps, axis, fill=fill, wrap=wrap), self._weights.shift(steps, axis, wrap=wrap)
        )

    def _element(self, position: int) -> Nonlinear:
        return self._map(lambda half: half._element(position))

    def _selection(self, axes: Axes, positions: np.ndarray) -> Nonlinear:
        return self._map(lambda half: half._selection(axes, positions))

    def __repr__(self) -> str:
        return self._lines(lambda k, element: f"{subscript(self._axes, k)}  {element!r}")


def nonlinear(plain: Any, weights: Any) -> Nonlinear:
    return (NonlinearArray if isinstance(plain, Shaped) else Nonlinear)(plain, weights)


def _restored(_: list[Atom], plain: Any, weights: Any) -> Nonlinear:
    return nonlinear(plain, weights)


def halves(found: Linear | Composite) -> Halves:
    if isinstance(found, Nonlinear):
        return found._halves()
    assert isinstance(found, Linear)
    return Halves(found, zeros(found.axes))


def zeros(axes: Axes) -> Linear:
    return Linear(None, axes, Terms.empty(size_of(axes)))


def stack_cells(found: Cells) -> Nonlinear:
    """One block from cells of which some are nonlinear."""
    catalog = Catalog()
    plain = [item._plain if isinstance(item, Nonlinear) else item for item in found.values]
    weights = [
        wrapped(catalog.adopt(_linear(item._weights))) if isinstance(item, Nonlinear) else Expression()
        for item in found.values
    ]
    return nonlinear(*(wrapped(stacked(Cells(found.axes, objects(half)))) for half in (plain, weights)))


def _sum(a: Nonlinear, b: Nonlinear) -> Nonlinear:
    plain = a._plain + b._plain
    # The longer catalog takes in the atoms of the other, which keeps a long sum linear in time.
    ours, theirs = sorted((a._weights, b._weights), key=lambda half: -len(half._table.atoms) if half._table else 0)
    if theirs._table is not None and theirs._table is not ours._table:
        theirs = wrapped(ours._table.adopt(_linear(theirs)))
    return nonlinear(plain, _broadcast(ours, plain) + _broadcast(theirs, plain))


def _broadcast(weights: Any, plain: Any) -> Any:
    if not isinstance(plain, Shaped):
        return weights
    table, axes, terms = _linear(weights)
    return wrapped(Linear(table, plain._axes, terms.take(spread(axes, plain._axes, "A term", data=False))))


def _linear(half: Any) -> Linear:
    found = linear(half)
    assert found is not None
    return found


def with_atoms_replaced(
    plain: Linear, old: Nonlinear | None, places: np.ndarray, new: Any, positions: np.ndarray | None
) -> Nonlinear | None:
    """A flat block with the atoms of `old`, and at some places those at `positions` of `new`. None if it has none."""
    catalog, size = Catalog(), plain.terms.size
    weights = Terms.empty(size) if old is None else catalog.adopt(old._halves().weights).terms
    is_curved = isinstance(new, Nonlinear)
    added = catalog.adopt(new._halves().weights).terms.take(positions) if is_curved else Terms.empty(len(places))
    weights, axes = weights.replaced(places, added), (Axis(size),)
    if not len(weights.columns):
        return None
    return nonlinear(wrapped(plain._replace(axes=axes)), wrapped(Linear(catalog, axes, weights)))
