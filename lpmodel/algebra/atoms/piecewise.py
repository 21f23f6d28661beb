"""abs, maximum, minimum and piecewise linear functions."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ipm.core.rationals import objects
from lpmodel.algebra.atoms.catalog import CONCAVE, CONVEX, Atom, Catalog, Halves, NotConvexError
from lpmodel.algebra.atoms.choices import Segments
from lpmodel.algebra.atoms.curvature import ALLOW, require_curvature
from lpmodel.algebra.atoms.expressions import halves, nonlinear, zeros
from lpmodel.algebra.expressions.arrays import wrapped
from lpmodel.algebra.expressions.operations import Linear, constant, operand
from lpmodel.algebra.labels.axes import Axes, shape_of
from lpmodel.algebra.labels.data import Cells, cells, numbers, spread_keys
from lpmodel.algebra.labels.indexing import Shaped
from lpmodel.algebra.labels.pairing import pair, spread
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.numbers.text import number_text
from lpmodel.algebra.storage.table import common_table
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError

if TYPE_CHECKING:
    from lpmodel import types


# Slopes this close, relative to the steepest, count as equal: points on one line are seldom so to the last bit.
SLOPE_TOLERANCE = Fraction(1, 10**10)


@overload
def maximum(items: types.Operands, /, *, axis: None = None) -> types.OneExpression: ...
@overload
def maximum(*items: types.Operands, axis: types.SomeAxes | None = None) -> types.ExpressionOrArray: ...
def maximum(*items: types.Operands, axis: types.SomeAxes | None = None) -> Any:
    """The largest of several expressions or numbers, element by element.

    Of one block or list, it is the largest element, or the largest along `axis`. The result is convex.

    >>> m = lp.Model()
    >>> x = m.variable("x")
    >>> m.minimize(lp.maximum(x, 4 - x))
    >>> m.solve()[x]
    2.0
    """
    return _extreme("maximum", CONVEX, items, axis)


@overload
def minimum(items: types.Operands, /, *, axis: None = None) -> types.OneExpression: ...
@overload
def minimum(*items: types.Operands, axis: types.SomeAxes | None = None) -> types.ExpressionOrArray: ...
def minimum(*items: types.Operands, axis: types.SomeAxes | None = None) -> Any:
    """The least of several expressions or numbers, element by element.

    Of one block or list, it is the least element, or the least along `axis`. The result is concave.
    """
    return _extreme("minimum", CONCAVE, items, axis)


def absolute(argument: Any) -> Any:
    axes, given = aligned_arguments("abs", [argument])
    _require_linear("abs", given[0])
    return _folded(
        Atom("abs", CONVEX, [given[0], Halves(*(h._replace(terms=-h.terms) for h in given[0]))], given), axes
    )


@overload
def piecewise(
    argument: types.ExpressionOrArray, breakpoints: types.Points, values: types.Data | None = None
) -> types.ExpressionOrArray: ...
@overload
def piecewise(
    argument: types.Single, breakpoints: types.Points, values: types.Data | None = None
) -> types.OneExpression: ...
@overload
def piecewise(
    argument: types.Operands, breakpoints: types.Points, values: types.Data | None = None
) -> types.ExpressionBlock: ...
def piecewise(argument: types.Operands, breakpoints: types.Points, values: types.Data | None = None) -> Any:
    """The function of an expression, or of each in a block, whose graph joins some points by straight lines.

    Give the rising breakpoints and the values there, or one list of (breakpoint, value) pairs, or a dict. The first
    and last lines go on beyond their ends. The slopes must rise throughout (convex) or fall throughout (concave),
    unless the model has nonconvex=True.
    """
    points = _points(breakpoints, values)
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points)]
    axes, given = aligned_arguments("piecewise", [argument])
    x, table = wrapped(given[0].plain), given[0].plain.table
    is_free = table is None or table.nonconvex
    curvature = _curvature(points, slopes, is_free)
    if curvature == 0:
        return (whole(given[0]) - points[0][0]) * slopes[0] + points[0][1]
    _require_linear("piecewise", given[0])
    if is_free or curvature is None:
        lengths = [after - before for (before, _), (after, _) in pairwise(points)]
        atom = Segments("piecewise", curvature or 0, given, given, *map(_exactly, (points[0], lengths, slopes)))
        return _folded(atom, axes)
    lines = [x * slope + (y - slope * start) for slope, (start, y) in zip(slopes, points, strict=False)]
    return _folded(Atom("piecewise", curvature, aligned_arguments("piecewise", lines)[1], given), axes)


def _extreme(name: str, curvature: int, items: tuple[Any, ...], axis: Any) -> Any:
    if len(items) > 1 and axis is not None:
        raise InvalidTypeError(f"lp.{name} takes axis= only with one block. Of several, it works element by element.")
    axes, pieces = aligned_arguments(name, list(items)) if len(items) != 1 else _slices(name, items[0], axis)
    if not pieces:
        raise InvalidValueError(f"lp.{name} of nothing has no value. Give it at least one expression.")
    if len(pieces) == 1:
        return whole(pieces[0])
    for piece in pieces:
        remedy = f"The arguments of lp.{name} must be linear or {'convex' if curvature == CONVEX else 'concave'}."
        require_curvature(piece.weights, curvature == CONVEX, curvature == CONCAVE, f"This use of lp.{name}", remedy)
    return _folded(Atom(name, curvature, pieces, pieces), axes)


def whole(piece: Halves) -> Any:
    plain = wrapped(piece.plain)
    return nonlinear(plain, wrapped(piece.weights)) if piece.weights.table else plain


def _folded(atom: Atom, axes: Axes) -> Any:
    """The atom as a term; or its value, which may stand anywhere, if it has no variables."""
    if any(half.terms.merged().coefficients.floats.any() for piece in atom.pieces for half in piece):
        return term(atom, axes)
    values = Numbers.join([piece.plain.terms.constants for piece in atom.pieces])
    if not atom.is_extreme:
        return wrapped(Linear(None, axes, Terms.of_constants(_exactly(atom.values([values.exact()])))))
    best = (atom.curvature * values.floats).reshape(len(atom.pieces), atom.size).argmax(axis=0)
    return wrapped(Linear(None, axes, Terms.of_constants(values.take(best * atom.size + np.arange(atom.size)))))


def _exactly(fractions: Any) -> Numbers:
    known = objects(list(fractions))
    return Numbers(known.astype(float), known=known)


def term(atom: Atom, axes: Axes) -> Any:
    """The atom as the user holds it."""
    # The linear half is zero. It keeps a term of weight zero in the latest variable of the pieces, by which a model
    # or a solution can tell whether it knows them all.
    table, latest = None, np.empty(0, np.int32)
    for plain, _ in atom.pieces:
        table = common_table(table, latest, plain.table, plain.terms.columns)
        if len(plain.terms.columns):
            latest = np.array([max(latest.max(initial=0), plain.terms.columns.max())], np.int32)
    _ = atom.bends_freely  # settled now, so that deep nesting needs no recursion
    catalog = Catalog()
    catalog.enter(atom)
    witness = wrapped(Linear(table, axes, Terms.of_columns(latest.repeat(atom.size)))) * 0 if len(latest) else None
    weights = Linear(catalog, axes, Terms.of_columns(np.arange(atom.size, dtype=np.int32)))
    return nonlinear(wrapped(zeros(axes)) if witness is None else witness, wrapped(weights))


def aligned_arguments(name: str, items: list[Any]) -> tuple[Axes, list[Halves]]:
    """The arguments, broadcast against each other."""
    found = [operand(item) for item in items]
    axes: Axes = ()
    for each in found:
        axes = axes if isinstance(each, Cells) else pair(axes, halves(each).plain.axes, data=False)[0]
    found = [spread_keys(each, axes) if isinstance(each, Cells) else each for each in found]
    for each in found:
        axes = pair(axes, each.axes, data=True)[0] if isinstance(each, Cells) else axes
    pieces = []
    for each in found:
        piece = halves(constant(each, f"An argument of {name}") if isinstance(each, Cells) else each)
        pieces.append(
            taken(piece, axes, spread(piece.plain.axes, axes, f"An argument of {name}", isinstance(each, Cells)))
        )
    return axes, pieces


def _slices(name: str, block: Any, axis: Any) -> tuple[Axes, list[Halves]]:
    """The parts of a block along some axes, as arguments."""
    axes, (entire,) = aligned_arguments(name, [block])
    shaped = wrapped(entire.plain)
    gone = shaped._axis_numbers(axis) if isinstance(shaped, Shaped) else []
    kept = [k for k in range(len(axes)) if k not in gone]
    rest = tuple(axes[k] for k in kept)
    grid = np.arange(entire.plain.terms.size).reshape(shape_of(axes)).transpose(gone + kept)
    return rest, [taken(entire, rest, grid[at].ravel()) for at in np.ndindex(grid.shape[: len(gone)])]


def taken(piece: Halves, axes: Axes, positions: np.ndarray | None) -> Halves:
    return Halves(*(Linear(half.table, axes, half.terms.take(positions)) for half in piece))


def _require_linear(name: str, argument: Halves) -> None:
    remedy = f"The argument of {name} must be linear."
    require_curvature(argument.weights, True, True, f"This use of {name}", remedy)


def _points(breakpoints: Any, values: Any) -> list[tuple[Fraction, Fraction]]:
    if values is None and hasattr(breakpoints, "items"):
        breakpoints = list(breakpoints.items())
    tables = [cells(part) for part in ((breakpoints,) if values is None else (breakpoints, values))]
    grids = [numbers(table, "A point of lp.piecewise").exact().reshape(shape_of(table.axes)) for table in tables]
    xs, ys = grids if values is not None else grids[0].T if grids[0].shape[1:] == (2,) else ((), ())
    if np.ndim(xs) != 1 or np.shape(xs) != np.shape(ys) or len(xs) < 2:
        raise InvalidValueError("lp.piecewise needs two or more points: their breakpoints, and as many values.")
    points = list(zip(xs, ys, strict=True))
    for (before, _), (after, _) in pairwise(points):
        if after <= before:
            raise InvalidValueError(
                f"The breakpoints of lp.piecewise must rise, and {_text(after)} comes after {_text(before)}. "
                "A jump, such as a fixed charge, needs a binary variable."
            )
    return points


def _curvature(points: list[tuple[Fraction, Fraction]], slopes: list[Fraction], is_free: bool) -> int | None:
    """CONVEX, CONCAVE, or 0 for a straight line; None if it bends both ways, and is free to."""
    tolerance = SLOPE_TOLERANCE * max(map(abs, slopes))
    turns = [(after - before, x) for (before, after), (x, _) in zip(pairwise(slopes), points[1:], strict=False)]
    rising, falling = ([x for turn, x in turns if sign * turn > tolerance] for sign in (CONVEX, CONCAVE))
    if rising and falling and is_free:
        return None
    if rising and falling:
        raise NotConvexError(
            f"This piecewise function is neither convex nor concave: its slope rises at {_text(rising[0])} and falls "
            f"at {_text(falling[0])}. Choosing among such segments needs binary variables. {ALLOW}"
        )
    if rising or falling:
        return CONVEX if rising else CONCAVE
    return (slopes[-1] > slopes[0]) - (slopes[-1] < slopes[0])


def _text(value: Fraction) -> str:
    return number_text(float(value))
