"""Arithmetic on blocks of linear expressions, and the errors for what is not linear."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lpmodel.algebra import late
from lpmodel.algebra.expressions.bulk import pack, total
from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.expressions.scalars import Scalar, expression
from lpmodel.algebra.labels.axes import NEW_AXIS, Axes, Axis, plain_axes, shape_of, size_of, subscript
from lpmodel.algebra.labels.data import Cells, SparseCells, cells, not_finite, numbers
from lpmodel.algebra.labels.dims import levelled
from lpmodel.algebra.labels.factors import Entries, as_factor, entries
from lpmodel.algebra.labels.groups import Grouping
from lpmodel.algebra.labels.joins import conformed
from lpmodel.algebra.labels.mismatch import mismatch
from lpmodel.algebra.labels.pairing import check_inner, inner_order, pair
from lpmodel.algebra.labels.sparse import Sparse
from lpmodel.algebra.numbers.numeric import Numbers, number
from lpmodel.algebra.storage.compressed import gather
from lpmodel.algebra.storage.table import common_table
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError


class Linear(NamedTuple):
    """Expressions along any number of axes, none included."""

    table: Any
    axes: Axes
    terms: Terms

    def describe(self) -> str:
        """A few words by which the user knows it."""
        if not self.terms.size:
            return "an empty block"
        text = repr(expression(self.table, self.terms.take(np.zeros(1, np.int64))))
        text = text if len(text) < 60 else f"{text[:56]} ..."
        return f"the block that starts with `{text}`" if self.axes else f"`{text}`"


class Composite:
    """The base of expressions that are not linear. The package `atoms` has their operations."""

    __slots__ = ()
    _plain: Any  # the linear half

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


class Deferred:
    """Words for an error message, which are worked out only if there is an error."""

    def __init__(self, role: str, subject: Linear) -> None:
        self.role, self.subject = role, subject

    def __str__(self) -> str:
        return f"{self.role} {self.subject.describe()}"


def linear(value: Any) -> Linear | None:
    """A variable, an expression or a block of them as `Linear`; None for anything else."""
    if isinstance(value, Scalar):
        return Linear(value._table, (), value._terms())
    return value._linear() if hasattr(type(value), "_linear") else None


def operand(value: Any, target: Axes = ()) -> Linear | Composite | Cells:
    """Expressions, also in a list, dict or array of objects; or else unchecked numbers."""
    if (found := linear(value)) is not None:
        return found
    if isinstance(value, Composite):
        return value
    if isinstance(value, Constraint):
        raise InvalidTypeError(
            f"The constraint `{value!r:.80}` is not a number or an expression. Pass each constraint to m.add by "
            "itself; for two sides, write lp.between(2, x, 9)."
        )
    if isinstance(value, Sparse) and (found := linear(value._data)) is not None:
        return _filled(found, value._fill, target)
    unpacked = cells(value, target)
    kinds = set(map(type, unpacked.values)) if unpacked.values.dtype == object else ()
    if any(issubclass(kind, Composite) for kind in kinds):
        return late.stack_cells(unpacked)
    return stacked(unpacked) if any(issubclass(kind, Scalar) for kind in kinds) else unpacked


def _filled(a: Linear, fill: Any, target: Axes) -> Linear:
    found = conformed(a.axes, target, gaps=True, data=False)
    if found is None:
        return a
    terms = Terms.stack([a.terms, constant(cells(fill), "The fill of lp.sparse").terms])
    return Linear(a.table, found.axes, terms.take(found.positions % terms.size))


def stacked(found: Cells) -> Linear:
    """Cells that hold linear scalars or numbers."""
    scalars = [item if isinstance(item, Scalar) else total([item]) for item in found.values]
    return Linear(_table_of(scalars), found.axes, pack(scalars))


def _table_of(scalars: list[Any]) -> Any:
    tables = {scalar._table for scalar in scalars} - {None}
    return total(scalars)._table if len(tables) > 1 else next(iter(tables), None)


def aligned(a: Linear, b: Linear) -> tuple[Any, Axes, Terms, Terms]:
    """The table, the axes and the two operands of an elementwise result."""
    table = common_table(a.table, a.terms.columns, b.table, b.terms.columns)
    axes, ours, theirs = pair(a.axes, b.axes, data=False)
    return table, axes, a.terms.take(ours), b.terms.take(theirs)


def with_numbers(a: Linear, data: Cells, role: str, infinite: bool = False) -> tuple[Linear, Numbers]:
    """The expressions and the checked numbers, broadcast against each other."""
    if not data.axes and (value := number(data.values[0])) is not None and math.isfinite(value):
        return a, Numbers.full(value, a.terms.size)  # the usual case, which needs no pairing
    values = numbers(data, Deferred(role, a), infinite)
    axes, ours, theirs = pair(a.axes, data.axes, data=True)
    return Linear(a.table, axes, a.terms.take(ours)), values.take(theirs)


def add(a: Linear, b: Linear | Cells, negate: bool = False) -> Linear:
    if isinstance(b, Cells):
        a, values = with_numbers(a, b, "The number subtracted from" if negate else "The number added to")
        return a._replace(terms=a.terms.plus(-values if negate else values))
    table, axes, ours, theirs = aligned(a, b)
    return Linear(table, axes, Terms.total([ours, -theirs if negate else theirs]))


def multiply(a: Linear, b: Linear | Cells) -> Linear:
    if isinstance(b, Linear):
        table, axes, ours, theirs = aligned(a, b)
        assert not (len(ours.columns) and len(theirs.columns))
        return Linear(
            table, axes, theirs.times(ours.constants) if len(theirs.columns) else ours.times(theirs.constants)
        )
    a, factors = with_numbers(a, b, "The coefficient of")
    return a._replace(terms=a.terms.times(factors))


def without_cancelled(a: Linear) -> Linear:
    """Only the constants, if all the terms cancel as in x - x + 2."""
    if a.terms.merged().coefficients.floats.any():
        return a
    return Linear(None, a.axes, Terms.of_constants(a.terms.constants))


def divide(a: Linear, b: Linear | Cells) -> Linear:
    if isinstance(b, Linear):
        b = without_cancelled(b)
        if len(b.terms.columns):
            remedy = "To bound a ratio, multiply both sides by its divisor. The convex reciprocal of x > 0 is x ** -1."
            raise not_linear(f"Division by {b.describe()}", remedy)
        table, axes, ours, theirs = aligned(a, b)
        a, divisors = Linear(table, axes, ours), theirs.constants
    else:
        a, divisors = with_numbers(a, b, "The divisor of")
    if not divisors.floats.all():
        place = f" at {subscript(a.axes, int(np.abs(divisors.floats).argmin()))}" if a.axes else ""
        raise DivisionByZeroError(f"The divisor of {a.describe()}{place} is zero. Check the data.")
    return a._replace(terms=a.terms.over(divisors))


class DivisionByZeroError(InvalidValueError, ZeroDivisionError):
    """An expression was divided by zero."""


def not_linear(what: str, remedy: str) -> InvalidTypeError:
    return InvalidTypeError(f"{what} is not linear. {remedy}")


def constant(data: Cells, what: Any) -> Linear:
    return Linear(None, data.axes, Terms.of_constants(numbers(data, what)))


def transposed(a: Linear, order: list[int]) -> Linear:
    if order == sorted(order):
        return a
    positions = np.arange(a.terms.size).reshape(shape_of(a.axes)).transpose(order).ravel()
    return Linear(a.table, tuple(a.axes[k] for k in order), a.terms.take(positions))


def summed(a: Linear, count: int) -> Linear:
    """The sums over the last `count` axes."""
    kept = a.axes[: len(a.axes) - count]
    run = size_of(a.axes[len(kept) :])
    return Linear(a.table, kept, a.terms.grouped(np.arange(size_of(kept) + 1) * run))


def matmul(a: Linear, data: Any, on_left: bool) -> Linear:
    """`data @ a` if `on_left`, and otherwise `a @ data`. The data is numbers or a sparse matrix."""
    table = None
    if isinstance(data, Cells) and a.axes:
        touching = a.axes[0 if on_left else -1]
        if isinstance(data, SparseCells) and data.fill == 0:  # its zeros are never written out
            table = entries(data, touching, on_left)
        data = data if table else as_factor(data, touching, on_left)
    axes = data.axes if isinstance(data, Cells) else plain_axes(data.shape)
    if table:
        axes = (table.outer, touching) if on_left else (touching, table.outer)
    shapes = [shape_of(axes), shape_of(a.axes)][:: 1 if on_left else -1]
    if not all(1 <= len(shape) <= 2 for shape in shapes):
        raise InvalidValueError(
            f"`@` takes vectors and matrices, not shapes {shapes[0]} and {shapes[1]}. Use `*`, then .sum(axis=...)."
        )
    check_inner(*((axes, a.axes) if on_left else (a.axes, axes)), data=axes)
    if not on_left:
        a = transposed(a, list(range(len(a.axes)))[::-1])
    inner, outer = (axes[-1], axes[:-1]) if on_left else (axes[0], axes[1:])
    order = inner_order(a.axes[0], inner, (*(a.axes[1:] or (NEW_AXIS,)), *outer))
    if inner.size != a.axes[0].size:
        raise InvalidValueError(f"Shapes {shapes[0]} and {shapes[1]} do not match: `@` needs equal inner lengths.")
    read = _dense_rows if isinstance(data, Cells) else _sparse_rows
    what = Deferred("The coefficient of", a)
    starts, rows, weights = _long_rows(data, table, inner, what) if table else read(data, on_left, what)
    rows = rows if order is None else order[rows]
    if len(a.axes) == 2:  # each row of the matrix is applied to each column of the block
        width, height = a.axes[1].size, len(starts) - 1
        starts, picked = gather(starts, np.repeat(np.arange(height), width))
        rows = rows[picked] * width + np.repeat(np.tile(np.arange(width), height), np.diff(starts))
        weights = weights.take(picked)
    product = Linear(a.table, (*outer, *a.axes[1:]), a.terms.combined(starts, rows, weights))
    return product if on_left else transposed(product, list(range(len(product.axes)))[::-1])


def _dense_rows(data: Cells, on_left: bool, what: Deferred) -> tuple[np.ndarray, np.ndarray, Numbers]:
    """The nonzeros of a matrix, or of its transpose if it stands on the right, as compressed rows."""
    values = numbers(data, what)
    shape = shape_of(data.axes)
    flipped = len(shape) == 2 and not on_left
    grid = values.floats.reshape(shape if len(shape) == 2 else (1, *shape))
    grid = grid.T if flipped else grid
    i, j = np.nonzero(grid)
    positions = j * grid.shape[0] + i if flipped else i * grid.shape[1] + j
    return np.searchsorted(i, np.arange(len(grid) + 1)), j.astype(np.int64), values.take(positions)


def _long_rows(data: Cells, table: Entries, inner: Axis, what: Deferred) -> tuple[np.ndarray, np.ndarray, Numbers]:
    places = inner.places_of(levelled(table.inner, inner.levels))
    if places.min() < 0:
        raise mismatch(inner, table.inner, gaps=True)
    order, counts = Grouping(0, table.outer, table.rows).members()
    return np.append(0, np.cumsum(counts)), places[table.columns[order]], numbers(data, what).take(order)


def _sparse_rows(given: Any, on_left: bool, what: Deferred) -> tuple[np.ndarray, np.ndarray, Numbers]:
    matrix = csr_array(given.reshape(1, -1) if given.ndim == 1 else given if on_left else given.T)
    if matrix.dtype.kind == "f" and not np.isfinite(matrix.data).all():
        listed = matrix.tocoo()
        k = int(np.isfinite(listed.data).argmin())
        i, j = (listed.row[k], listed.col[k])[:: 1 if on_left else -1]
        raise not_finite(f"{what} at [{i},{j}]", listed.data[k])
    weights = numbers(Cells(plain_axes([matrix.nnz]), matrix.data[: matrix.nnz]), what)
    return matrix.indptr.astype(np.int64), matrix.indices[: matrix.nnz].astype(np.int64), weights
