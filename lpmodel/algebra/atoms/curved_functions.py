"""Products, powers, norms and smooth functions of expressions."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from lpmodel.algebra import late
from lpmodel.algebra.atoms.catalog import CONCAVE, CONVEX, Atom, Halves, NotConvexError, atoms_of
from lpmodel.algebra.atoms.curvature import require_curvature
from lpmodel.algebra.atoms.curved import PRODUCT, SQUARE, Curved, Norm, Product, SmoothAtom
from lpmodel.algebra.atoms.expressions import halves
from lpmodel.algebra.atoms.piecewise import aligned_arguments, maximum, taken, term
from lpmodel.algebra.atoms.smooth import smooth_function
from lpmodel.algebra.expressions import operations
from lpmodel.algebra.expressions.arrays import wrapped
from lpmodel.algebra.expressions.functions import as_expression
from lpmodel.algebra.expressions.operations import Linear
from lpmodel.algebra.labels.axes import Axes, shape_of, subscript
from lpmodel.algebra.labels.indexing import Shaped
from lpmodel.algebra.labels.pairing import check_inner, pair_axes
from lpmodel.algebra.numbers.numeric import Numbers, number
from lpmodel.algebra.numbers.text import number_text
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError

if TYPE_CHECKING:
    from lpmodel.types import ExpressionBlock, ExpressionOrArray, OneExpression, Operands, Order, Single, SomeAxes


@overload
def sum_squares(items: Operands, axis: None = None) -> OneExpression: ...
@overload
def sum_squares(items: Operands, axis: SomeAxes | None) -> ExpressionOrArray: ...
def sum_squares(items: Operands, axis: SomeAxes | None = None) -> Any:
    """The sum of the squares of a block's elements, or the sums along `axis`. It is convex."""
    squares = power(as_expression(items, "The argument of lp.sum_squares"), 2)
    return squares.sum(axis) if hasattr(squares, "sum") else squares


@overload
def norm(items: Operands, p: Order = 2, *, axis: None = None) -> OneExpression: ...
@overload
def norm(items: Operands, p: Order = 2, *, axis: SomeAxes | None) -> ExpressionOrArray: ...
def norm(items: Operands, p: Order = 2, *, axis: SomeAxes | None = None) -> Any:
    """The Euclidean norm of all of a block's elements, or the norms along `axis`. It is convex.

    With p=1 it is the sum of the absolute values, and with p=inf the largest of them. Those keep a model linear.

    >>> m = lp.Model()
    >>> x = m.variables("x", 2, lower=[3, 4])
    >>> m.minimize(lp.norm(x))
    >>> round(m.solve().objective, 4)
    5.0
    """
    block = as_expression(items, "The argument of lp.norm")
    order = math.inf if isinstance(p, str) and p == "inf" else number(p)
    if order not in (1, 2, math.inf):
        raise InvalidValueError(f"lp.norm takes p=1, p=2 or p=inf, not {p!r:.80}. An axis is given as axis=.")
    if not isinstance(block, Shaped):
        return norm([block], p)
    if order == 1 or not block.size:
        return abs(block).sum(axis)  # type: ignore[arg-type]
    if order == math.inf:
        return maximum(abs(block), axis=axis)  # type: ignore[arg-type]
    axes, (whole,) = aligned_arguments("lp.norm", [block])
    gone = block._axis_numbers(axis)
    kept = [k for k in range(len(axes)) if k not in gone]
    runs = taken(whole, axes, np.arange(block.size).reshape(block.shape).transpose(kept + gone).ravel())
    starts = np.arange(0, block.size + 1, math.prod(axes[k].size for k in gone))
    piece = _inner("lp.norm", runs, CONVEX, nonnegative=True)
    return _curved(Norm("norm", CONVEX, [piece], [runs], starts), tuple(axes[k] for k in kept))


@overload
def exp(argument: ExpressionOrArray) -> ExpressionOrArray: ...
@overload
def exp(argument: Single) -> OneExpression: ...
@overload
def exp(argument: Operands) -> ExpressionBlock: ...
def exp(argument: Operands) -> Any:
    """e to the power of an expression, or of each in a block. It is convex."""
    return _smooth("exp", CONVEX, CONVEX, argument)


@overload
def log(argument: ExpressionOrArray) -> ExpressionOrArray: ...
@overload
def log(argument: Single) -> OneExpression: ...
@overload
def log(argument: Operands) -> ExpressionBlock: ...
def log(argument: Operands) -> Any:
    """The natural logarithm of an expression, or of each in a block. It is concave, and keeps its argument positive."""
    return _smooth("log", CONCAVE, CONCAVE, argument)


@overload
def entropy(argument: ExpressionOrArray) -> ExpressionOrArray: ...
@overload
def entropy(argument: Single) -> OneExpression: ...
@overload
def entropy(argument: Operands) -> ExpressionBlock: ...
def entropy(argument: Operands) -> Any:
    """-x log(x) for an expression x, or for each in a block. It is concave, and keeps its argument nonnegative."""
    return _smooth("entropy", CONCAVE, 0, argument)


@overload
def sqrt(argument: ExpressionOrArray) -> ExpressionOrArray: ...
@overload
def sqrt(argument: Single) -> OneExpression: ...
@overload
def sqrt(argument: Operands) -> ExpressionBlock: ...
def sqrt(argument: Operands) -> Any:
    """The square root of an expression, or of each in a block. It is concave, and keeps its argument nonnegative."""
    return power(as_expression(argument, "The argument of lp.sqrt"), 0.5)


def square(argument: Any) -> Any:
    return power(argument, 2)


def exponential(base: Any, exponent: Any) -> Any:
    """`base ** exponent`, where the exponent varies."""
    given = number(base)
    if given is None or not 0 < given < math.inf:
        raise InvalidTypeError(f"With variables in the exponent, the base is one positive number, not `{base!r:.80}`.")
    return exp(math.log(given) * exponent)


def power(base: Any, exponent: Any) -> Any:
    given = number(exponent)
    if given is None or not math.isfinite(given):
        raise InvalidTypeError(f"The exponent of an expression is one finite number, not `{exponent!r:.80}`.")
    p = float(given)
    if p in (0, 1):
        return base if p else base * 0 + 1
    axes, (whole,) = aligned_arguments("a power", [base])
    if p == 2 and not len(whole.weights.terms.columns):
        if getattr(whole.plain.table, "nonconvex", False):
            return product(whole.plain, whole.plain)
        return _curved(Product(SQUARE, CONVEX, [whole], [whole]), axes)
    piece = _inner(f"the power {number_text(p, 15)}", whole, CONVEX if p > 1 else CONCAVE, nonnegative=p > 1)
    if p == 2:
        return _curved(Norm("squares", CONVEX, [piece], [whole], np.arange(whole.plain.terms.size + 1)), axes)
    curvature = CONCAVE if 0 < p < 1 else CONVEX
    return _curved(SmoothAtom("power", curvature, [piece], [whole], smooth_function("power", p), p), axes)


def product(a: Linear, b: Linear) -> Any:
    """`a * b`, element by element."""
    a, b = operations.without_cancelled(a), operations.without_cancelled(b)
    if not (len(a.terms.columns) and len(b.terms.columns)):
        return wrapped(operations.multiply(a, b))
    table, axes, ours, theirs = operations.aligned(a, b)
    if table.nonconvex and (chosen := late.binary_product(wrapped(a), wrapped(b))) is not None:
        return chosen
    factors = [halves(Linear(table, axes, terms)) for terms in (ours, theirs)]
    if all(map(np.array_equal, _arrays(ours), _arrays(theirs))):
        return _curved(Product(SQUARE, CONVEX, factors[:1], factors[:1]), axes)
    return _curved(Product(PRODUCT, 0, factors, factors), axes)


def matrix_product(a: Linear, b: Linear) -> Any:
    """`a @ b`."""
    left, right = shape_of(a.axes), shape_of(b.axes)
    if not (1 <= len(left) <= 2 and 1 <= len(right) <= 2 and left[-1] == right[0]):
        raise InvalidValueError(
            f"`@` takes vectors and matrices with equal inner lengths, not shapes {left} and {right}. For an "
            "elementwise product, use `*`."
        )
    check_inner(a.axes, b.axes)
    (inner,), _, order = pair_axes(a.axes[-1:], b.axes[:1], data=False)
    axes = (*a.axes[:-1], *b.axes[1:], inner)
    ours = np.arange(a.terms.size).reshape(*left[:-1], *[1] * (len(right) - 1), inner.size)
    theirs = np.arange(b.terms.size).reshape(right)[slice(None) if order is None else order].T
    i, j = (positions.ravel() for positions in np.broadcast_arrays(ours, theirs))
    return product(Linear(a.table, axes, a.terms.take(i)), Linear(b.table, axes, b.terms.take(j))).sum(-1)


def _arrays(terms: Terms) -> tuple[np.ndarray, ...]:
    return terms.starts, terms.columns, terms.coefficients.floats, terms.constants.floats


def _smooth(name: str, curvature: int, inner: int, argument: Any) -> Any:
    axes, (whole,) = aligned_arguments(f"lp.{name}", [argument])
    piece = _inner(f"lp.{name}", whole, inner, nonnegative=False)
    return _curved(SmoothAtom(name, curvature, [piece], [whole], smooth_function(name)), axes)


def _inner(name: str, argument: Halves, curvature: int, nonnegative: bool) -> Halves:
    """The argument, with a helper variable in place of each element that is not linear.

    That is sound if the element has this curvature: the function is then monotone in the way that presses the helper
    against it. A norm or a power is monotone only where its argument is nonnegative.
    """
    plain, weights = argument
    if not len(weights.terms.columns):
        return argument
    allowed = {CONVEX: ", or convex", CONCAVE: ", or concave", 0: ""}[curvature] + " and never negative" * nonnegative
    what, remedy = f"This use of {name}", f"Its argument must be linear{allowed}."
    if name == "the power 0.5":
        remedy += (
            " For the root of a sum of squares, write lp.norm; for that of x @ Q @ x, lp.norm(L.T @ x) with Q = L L'."
        )
    require_curvature(weights, curvature != CONCAVE, curvature != CONVEX, what, remedy)
    bent = _varies(weights.terms) & bool(curvature)
    if not curvature and _varies(weights.terms.merged()).any():  # nonconvex=True lets it through that check
        raise NotConvexError(f"{what} is not convex. {remedy}")
    if nonnegative:
        doubtful = _varies(plain.terms) | (plain.terms.constants.floats < 0)
        doubtful |= not all(atom.is_nonnegative() for atom in atoms_of(weights))
        for k in np.flatnonzero(bent & doubtful)[:1].tolist():
            raise NotConvexError(f"{what} is not convex, because {argument.text(k)} may be negative. {remedy}")
    helpers = halves(term(Atom("", curvature, [argument], [argument]), plain.axes)).weights
    return Halves(_masked(plain, ~bent), _masked(helpers, bent))


def _varies(terms: Terms) -> np.ndarray:
    return np.bincount(terms.owners(), terms.coefficients.floats != 0, terms.size) > 0


def _masked(half: Linear, kept: np.ndarray) -> Linear:
    return half._replace(terms=half.terms.times(Numbers(kept.astype(float))))


def _curved(atom: Curved, axes: Axes) -> Any:
    """The atom as an expression, in which an element that has no variable is a plain number."""
    varying = np.logical_or.reduce([_varies(half.terms) for piece in atom.pieces for half in piece])
    if varying.all():
        return term(atom, axes)
    fixed = np.bincount(atom.owners(), varying, atom.size) == 0
    values = np.where(fixed, atom.values([piece.plain.terms.constants.floats for piece in atom.pieces]), 0.0)
    for k in np.flatnonzero(~np.isfinite(values))[:1].tolist():
        place = f" at {subscript(axes, k)}" if axes else ""
        raise InvalidValueError(f"The term {atom.describe(k, 0)}{place} has no finite value. Check the data.")
    numbers = wrapped(Linear(None, axes, replace(Terms.empty(atom.size), constants=Numbers(values))))
    return numbers if fixed.all() else term(atom, axes) * ~fixed.reshape(shape_of(axes)) + numbers
