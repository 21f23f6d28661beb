"""either, special ordered sets, and products with a binary variable."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from lpmodel.algebra.atoms.catalog import CONVEX, Catalog, Halves, atoms_of
from lpmodel.algebra.atoms.choices import BinaryProduct, Either, OrderedSets
from lpmodel.algebra.atoms.curvature import require_curvature
from lpmodel.algebra.atoms.expressions import halves
from lpmodel.algebra.atoms.piecewise import aligned_arguments, taken, term, whole
from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.expressions.functions import as_expression
from lpmodel.algebra.expressions.operations import Linear
from lpmodel.algebra.expressions.switches import is_binary
from lpmodel.algebra.labels.axes import Axes, Axis, size_of
from lpmodel.algebra.labels.indexing import Shaped
from lpmodel.algebra.labels.pairing import spread
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.table import common_table
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError

if TYPE_CHECKING:
    from lpmodel import types
    from lpmodel.algebra.expressions.rows import Row


@overload
def either(*constraints: Constraint[Row]) -> Constraint[Row]: ...
@overload
def either(*constraints: types.Cases) -> Constraint[types.RowOrArray]: ...
def either(*constraints: types.Cases) -> Constraint:
    """The constraint that at least one of these holds. Of blocks, it is a block: the choice is made for each element.

    They may also be given as one list. The result is missed by as much as the one that is missed least.

    >>> m = lp.Model()
    >>> a, b = m.variable("a"), m.variable("b")
    >>> m.add(lp.either(a + 3 <= b, b + 5 <= a), name="apart")
    apart: either(a - b <= -3, -a + b <= -5)
    >>> m.minimize(a + b)
    >>> m.solve().objective
    3.0
    """
    given = _cases(constraints)
    axes, bodies = aligned_arguments("lp.either", [each._body for each in given])
    pieces, cases, sides = [], [], []
    for case, (each, body) in enumerate(zip(given, bodies, strict=True)):
        positions = spread(getattr(each._body, "_axes", ()), axes, "An argument of lp.either", False)
        lower, upper = (
            side.take(positions) if isinstance(side, Numbers) else Numbers.full(side, size_of(axes))
            for side in (each._lower, each._upper)
        )
        remedy = "A convex term can be bounded from above, and a concave one from below."
        require_curvature(body.weights, upper.floats < np.inf, lower.floats > -np.inf, "A case of lp.either", remedy)
        misses = _misses(body, lower, upper)
        pieces += misses
        cases += [case] * len(misses)
        sides.append((lower.floats, upper.floats))
    return term(Either("either", CONVEX, pieces, bodies, cases, sides), axes) <= 0


def _cases(given: tuple[Any, ...]) -> list[Constraint]:
    if len(given) == 1 and isinstance(given[0], Iterable) and not isinstance(given[0], str | Shaped):
        given = tuple(given[0].values() if isinstance(given[0], Mapping) else given[0])
    for each in given:
        if not isinstance(each, Constraint):
            is_group = isinstance(each, list | tuple | dict)
            remedy = " To choose between groups, add one with when=b and the other with when=1 - b." * is_group
            raise InvalidTypeError(f"lp.either takes constraints, such as x <= 3, not {each!r:.80}.{remedy}")
    if len(given) < 2:
        raise InvalidValueError(
            "lp.either needs two or more constraints. For one element of a block at least, pass a constraint for "
            "each: lp.either(item >= 1 for item in x.values())."
        )
    return list(given)


def _misses(body: Halves, lower: Numbers, upper: Numbers) -> list[Halves]:
    """body - upper and lower - body. An element that lacks one side has the other twice, and with neither, zero."""
    has_lower, has_upper = lower.floats > -np.inf, upper.floats < np.inf
    both, size = Numbers.join([upper.replaced(~has_upper, 0.0), lower.replaced(~has_lower, 0.0)]), len(has_lower)
    misses = []
    for from_below in (~has_upper, has_lower)[: 1 + bool((has_lower & has_upper).any())]:
        signs = Numbers(np.where(from_below, -1.0, 1.0) * (has_lower | has_upper))
        plain = body.plain.terms.plus(-both.take(np.arange(size) + size * from_below))
        parts = zip(body, (plain, body.weights.terms), strict=True)
        misses.append(Halves(*(half._replace(terms=terms.times(signs)) for half, terms in parts)))
    return misses


@overload
def sos1(items: types.Operands, axis: None = None) -> Constraint[Row]: ...
@overload
def sos1(items: types.Operands, axis: types.SomeAxes | None) -> Constraint[types.RowOrArray]: ...
def sos1(items: types.Operands, axis: types.SomeAxes | None = None) -> Constraint:
    """The constraint that at most one element of a block or list differs from zero; or one along each `axis`.

    >>> m = lp.Model()
    >>> x = m.variables("x", 3, upper=[4, 6, 5])
    >>> m.add(lp.sos1(x), name="one")
    one: sos1(x[0], x[1], x[2])
    >>> m.maximize(x.sum())
    >>> m.solve().objective
    6.0
    """
    return _ordered(1, items, axis)


@overload
def sos2(items: types.Operands, axis: None = None) -> Constraint[Row]: ...
@overload
def sos2(items: types.Operands, axis: types.SomeAxes | None) -> Constraint[types.RowOrArray]: ...
def sos2(items: types.Operands, axis: types.SomeAxes | None = None) -> Constraint:
    """The constraint that at most two elements of a block or list differ from zero, and that they are neighbours.

    A block with several axes needs the `axis` along which they are neighbours.
    """
    return _ordered(2, items, axis)


def _ordered(width: int, items: Any, axis: Any) -> Constraint:
    name = f"lp.sos{width}"
    block = as_expression(items, f"The argument of {name}")
    if not isinstance(block, Shaped):
        raise InvalidTypeError(f"{name} takes a block or a list of variables, not `{items!r:.80}` alone.")
    axes, (members,) = aligned_arguments(name, [block])
    if len(members.weights.terms.columns):
        raise InvalidTypeError(f"The elements of {name} must be variables or linear expressions.")
    gone = block._axis_numbers(axis)
    if width > 1 and len(gone) > 1:
        raise InvalidValueError(f"{name} got a block of shape {block.shape}. Give the axis= that orders each set.")
    kept = [k for k in range(len(axes)) if k not in gone]
    rest = tuple(axes[k] for k in kept)
    runs = taken(members, axes, np.arange(block.size).reshape(block.shape).transpose(kept + gone).ravel())
    starts = np.arange(size_of(rest) + 1) * math.prod(axes[k].size for k in gone)
    return ordered_sets(runs.plain, starts, width, rest)


def ordered_sets(members: Linear, starts: np.ndarray, width: int, axes: Axes) -> Constraint:
    """A set for each run of members."""
    return term(OrderedSets(f"sos{width}", CONVEX, [halves(members)], [halves(members)], starts, width), axes) <= 0


def binary_product(a: Any, b: Any) -> Any:
    """`a * b` in a model with nonconvex=True; None unless each element has a factor with only binary variables.

    That factor is multiplied out, so that each atom has one binary.
    """
    axes, factors = aligned_arguments("a product", [a, b])
    ours, theirs = (factor.plain for factor in factors)
    table = common_table(ours.table, ours.terms.columns, theirs.table, theirs.terms.columns)
    if table is None or not table.nonconvex:
        return None
    catalog, size = Catalog(), size_of(axes)
    plain = Terms.stack([factor.plain.terms for factor in factors]).merged().without_zeros()
    weights = Terms.stack([catalog.adopt(factor.weights).terms for factor in factors]).merged().without_zeros()
    both = Halves(Linear(table, axes, plain), Linear(catalog, axes, weights))
    others = np.bincount(plain.owners(), ~is_binary(table, plain.columns), 2 * size) + np.diff(weights.starts)
    counts = np.where(others > 0, np.inf, np.diff(plain.starts)).reshape(2, size)
    if np.isinf(counts.min(axis=0)).any() or not all(atom.bends_freely for atom in atoms_of(both.weights)):
        return None
    first = counts.argmin(axis=0)
    sums, rest = plain.take(np.arange(size) + size * first), taken(both, axes, np.arange(size) + size * (1 - first))
    scaled = whole(Halves(*(half._replace(terms=half.terms.times(sums.constants)) for half in rest)))
    if not len(sums.columns):
        return scaled
    flat = (Axis(len(sums.columns)),)
    pieces = [halves(Linear(table, flat, Terms.of_columns(sums.columns))), taken(rest, flat, sums.owners())]
    each = halves(term(BinaryProduct("product", 0, pieces, pieces), flat))
    summed = (Linear(half.table, axes, half.terms.times(sums.coefficients).grouped(sums.starts)) for half in each)
    return whole(Halves(*summed)) + scaled
