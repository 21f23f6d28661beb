"""Single variables and expressions. They are compiled, since a model written term by term makes millions."""
# Checkers read scalars.pyi, since a compiled class cannot hold overloads.

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.libc.math import fabs, floor, isfinite
from cython.cimports.lpmodel.algebra.numbers.cancelling import net
from cython.cimports.lpmodel.algebra.storage.buffer import Buffer, empty_buffer, full_buffer

from lpmodel.algebra import late
from lpmodel.algebra.expressions.constraints import Constraint, Sense, no_value, relation, strict_comparison
from lpmodel.algebra.labels.interop import not_sympy
from lpmodel.algebra.numbers.numeric import PICKLE_DEPTH, Numbers, number, overflow
from lpmodel.algebra.numbers.text import sum_text
from lpmodel.algebra.storage.fixing import fix, unfix
from lpmodel.algebra.storage.origin import exact_coefficients, exact_constants
from lpmodel.algebra.storage.table import KIND, LOWER, UPPER, common_table, set_bound, set_integer
from lpmodel.algebra.storage.terms import Terms

if TYPE_CHECKING:
    from lpmodel.types import Bound, Flag, Number, Operand


WHOLE_LIMIT = cython.declare(cython.double, 2.0**53)
# Like terms are summed when an expression has grown fourfold, and past this; so `e = e + e` in a loop stays small.
MERGE_FROM = cython.declare(cython.Py_ssize_t, 4096)
AT_MOST, AT_LEAST, EQUAL = Sense.AT_MOST, Sense.AT_LEAST, Sense.EQUAL
INF = float("inf")


@cython.no_gc  # nothing that they refer to refers back, and the collector would walk millions of them
@cython.cclass
class Scalar:
    """What variables and expressions share. Neither derives from the other: Python would then reverse `x + y <= z`."""

    # The fields are declared in scalars.pxd.
    __array_ufunc__ = None  # NumPy and pandas leave their operators to ours
    __pandas_priority__ = 5000

    # Whatever is not a scalar with a finite number goes to `late.apply`: blocks, nonlinear terms, and every error.
    def __add__(self, other: Operand) -> Any:
        if isinstance(other, Scalar):
            return added(self, other, 1)
        given = as_number(other)
        return late.apply("+", self, other) if given is None else shifted(self, given, 1)

    def __radd__(self, other: Operand) -> Any:
        return self + other

    def __sub__(self, other: Operand) -> Any:
        if isinstance(other, Scalar):
            return added(self, other, -1)
        given = as_number(other)
        return late.apply("-", self, other) if given is None else shifted(self, given, -1)

    def __rsub__(self, other: Operand) -> Any:
        return -self + other

    def __mul__(self, other: Operand) -> Any:
        given = as_number(other)
        return late.apply("*", self, other) if given is None else _scaled(self, given, False)

    def __rmul__(self, other: Operand) -> Any:
        given = as_number(other)
        return late.apply("*", self, other) if given is None else _scaled(self, given, False)

    def __truediv__(self, other: Operand) -> Any:
        given = as_number(other)
        return late.apply("/", self, other) if not given else _scaled(self, given, True)

    def __rtruediv__(self, other: Operand) -> Any:
        return late.apply("r/", self, other)

    def __pow__(self, other: Operand, modulo: object = None) -> Any:
        return late.apply("**", self, other)

    def __rpow__(self, other: Operand, modulo: object = None) -> Any:
        return late.apply("r**", self, other)

    def __rshift__(self, other: Operand) -> Any:
        return late.apply(">>", self, other)

    def __lshift__(self, other: Operand) -> Any:
        return late.apply("<<", self, other)

    def __matmul__(self, other: Operand) -> Any:
        return late.apply("@", self, other)

    def __rmatmul__(self, other: Operand) -> Any:
        return late.apply("r@", self, other)

    def __neg__(self) -> Any:
        return _scaled(self, -1.0, False)

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return late.apply("abs", self, None)

    def __le__(self, other: Operand) -> Any:
        if isinstance(other, Scalar):
            return Constraint(added(self, other, -1), -INF, 0.0, AT_MOST)
        given = as_number(other)
        return late.apply("<=", self, other) if given is None else Constraint(self, -INF, given, AT_MOST)

    def __ge__(self, other: Operand) -> Any:
        if isinstance(other, Scalar):
            return Constraint(added(self, other, -1), 0.0, INF, AT_LEAST)
        given = as_number(other)
        return late.apply(">=", self, other) if given is None else Constraint(self, given, INF, AT_LEAST)

    def __eq__(self, other: Operand) -> Any:
        if isinstance(other, Scalar):
            same = isinstance(self, Variable) and isinstance(other, Variable) and self._column == other._column
            return Constraint(added(self, other, -1), 0.0, 0.0, EQUAL, same)
        given = as_number(other)
        return late.apply("==", self, other) if given is None else Constraint(self, given, given, EQUAL)

    def __ne__(self, other: object) -> Any:
        raise strict_comparison("!=")

    def __lt__(self, other: object) -> Any:
        raise strict_comparison("< or >")

    def __gt__(self, other: object) -> Any:
        raise strict_comparison("< or >")

    def __hash__(self) -> int:
        if isinstance(self, Variable):
            return self._table.register.token_of(self._column) + self._column
        return id(self) >> 4

    def __bool__(self) -> bool:
        raise no_value(repr(self))

    def __float__(self) -> float:
        raise no_value(repr(self))

    def _sympy_(self) -> Any:
        raise not_sympy(self)

    def __repr__(self) -> str:
        return self._text(self._constant)

    def _text(self, constant: Any) -> str:
        terms = self._terms().merged()
        kept = terms.coefficients.floats != 0
        names = self._table.register if self.count else ()
        return sum_text(names, terms.columns[kept], terms.coefficients.floats[kept], constant)

    def _relation(self, lower: Any, upper: Any) -> str:
        return relation(self._text(0.0), lower, upper, self._constant)

    def _record(self) -> Any:
        return self if self._origin is None else self._origin

    def _arrays(self) -> tuple:
        if self.buffer is not None:
            return self.buffer.columns[: self.count], self.buffer.coefficients[: self.count]
        return np.array([self._column] * self.count, np.int32), np.array([self.coefficient] * self.count)

    def _lists(self) -> tuple:
        if self.buffer is None:
            return [self._column] * self.count, [self.coefficient] * self.count
        return tuple([array.tolist() for array in self._arrays()])

    def _terms(self) -> Any:
        if isinstance(self._origin, Terms):
            return self._origin
        columns, coefficients = self._arrays()
        plain = self._origin is None
        return Terms(
            np.array([0, self.count], np.int64),
            columns,
            Numbers(coefficients, None if plain else (exact_coefficients, [self])),
            Numbers(np.array([self._constant]), None if plain else (exact_constants, [self])),
        )


@cython.no_gc
@cython.cclass
class Expression(Scalar):
    """A sum of variables with coefficients, plus a constant. It never changes.

    >>> m = lp.Model()
    >>> x, y = m.variable("x"), m.variable("y")
    >>> 2 * (x + y) - x + 1
    x + 2 y + 1
    """

    def __reduce__(self) -> tuple:
        if self.depth <= PICKLE_DEPTH:
            parts = self._lists() if self.count < 100 else self._arrays()  # short lists pickle faster than arrays
            return _restored, (self._table, *parts, self._constant, self._origin, self.depth)
        terms = self._terms()
        terms.coefficients.exact(), terms.constants.exact()
        return expression, (self._table, terms)


@cython.no_gc
@cython.cclass
class Variable(Scalar):
    """One decision. Its bounds and integrality can be assigned, and None means no bound.

    >>> m = lp.Model()
    >>> x = m.variable("x")
    >>> x.upper = 5
    >>> x.lower, x.upper
    (0.0, 5.0)
    """

    def __init__(self, table: Any, column: int) -> None:
        self._table, self._column, self.coefficient, self.count = table, column, 1, 1

    @property
    def name(self) -> str:
        """The name, with its labels if the variable is one of a block."""
        return self._table.register.name(self._column)

    @property
    def integer(self) -> bool:
        """Whether only whole numbers are allowed."""
        return bool(self._table.view(KIND)[self._column])

    @integer.setter
    def integer(self, value: Flag) -> None:
        set_integer(self._table, np.array([self._column]), (), value)

    @property
    def lower(self) -> float:
        """The lower bound. Assign a number, or None for no bound."""
        return self._table.view(LOWER).item(self._column)

    @lower.setter
    def lower(self, value: Bound) -> None:
        set_bound(self._table, LOWER, np.array([self._column]), (), value)

    @property
    def upper(self) -> float:
        """The upper bound. Assign a number, or None for no bound."""
        return self._table.view(UPPER).item(self._column)

    @upper.setter
    def upper(self, value: Bound) -> None:
        set_bound(self._table, UPPER, np.array([self._column]), (), value)

    def fix(self, value: Number) -> None:
        """Hold the variable at a value within its bounds, until `unfix`. Both bounds then read as that value."""
        fix(self._table, np.array([self._column]), (), value)

    def unfix(self) -> None:
        """Give back the bounds from before `fix`. One that has been assigned since then stays."""
        unfix(self._table, np.array([self._column]))

    def __reduce__(self) -> tuple:
        return Variable, (self._table, self._column)


def variable_at(table: object, column: cython.int) -> Variable:
    made: Variable = Variable.__new__(Variable)
    made._table, made._column, made.coefficient, made.count = table, column, 1, 1
    return made


def expression(table: Any, terms: Any) -> Any:
    """The one expression in `terms`."""
    origin = None if terms.plain else terms
    return _restored(table, terms.columns, terms.coefficients.floats, terms.constants.floats[0], origin, 0)


def _restored(table: Any, columns: Any, coefficients: Any, constant: Any, origin: Any, depth: Any) -> Any:
    made: Expression = Expression.__new__(Expression)
    made.buffer = full_buffer(columns, coefficients)
    made.count = made.merged = made.buffer.used
    made._table, made._constant, made._origin, made.depth = table if made.count else None, constant, origin, depth
    return made


def as_number(value: object) -> object:
    """A finite number as a float or a Fraction, and anything else as None."""
    if type(value) is int and value.bit_length() < 53:
        return float(value)
    if type(value) is not float:
        value = float(value) if isinstance(value, float) else number(value)
    return None if type(value) is float and not isfinite(value) else value


def added(a: Scalar, b: Scalar, sign: cython.double) -> Scalar:
    """a + sign * b, where the sign is 1 or -1."""
    made: Expression = Expression.__new__(Expression)
    made._table = a._table if a._table is b._table or b._table is None else _table_of(a, b)
    made._constant = _checked(net(a._constant, sign * b._constant) if b._constant else a._constant)
    made.count, made.merged = a.count + b.count, max(a.merged, b.merged)
    if a._origin is not None or b._origin is not None or not _exact_sum(a._constant, b._constant):
        made._origin = ("+", _record(a), _record(b) if sign > 0 else ("*", _record(b), -1.0))
        made.depth = max(a.depth, b.depth) + 1
    if sign > 0 and b.count > a.count:
        a, b = b, a
    if b.count == 0:
        made.buffer, made._column, made.coefficient = a.buffer, a._column, a.coefficient
        return made
    buffer: Buffer = a.buffer
    if buffer is None or buffer.used != a.count or buffer.capacity < made.count:
        buffer = empty_buffer(made.count + made.count // 2 + 2)
        copy_terms(a, 1, buffer.column, buffer.coefficient)
    copy_terms(b, sign, buffer.column + a.count, buffer.coefficient + a.count)
    made.buffer, buffer.used = buffer, made.count
    if made.count > MERGE_FROM + 4 * made.merged:
        return expression(made._table, made._terms().merged())
    return made


def grow(total: Scalar, term: Scalar) -> cython.bint:
    """Add a plain term in place, to a sum that nobody else has seen. False, with nothing done, if `added` must."""
    buffer: Buffer = total.buffer
    if buffer is None or not total.count == buffer.used < min(buffer.capacity, MERGE_FROM + 4 * total.merged):
        return False
    is_plain: cython.bint = total._origin is None and term._origin is None and term._constant == 0
    if not is_plain or term.count != 1 or term._table is not total._table:
        return False
    copy_terms(term, 1, buffer.column + total.count, buffer.coefficient + total.count)
    total.count = buffer.used = total.count + 1
    return True


def shifted(a: Scalar, given: object, sign: cython.double) -> Scalar:
    """a + sign * given, for a finite number."""
    value: cython.double = given
    made: Expression = Expression.__new__(Expression)
    made._table, made._constant = a._table, _checked(net(a._constant, sign * value))
    made.buffer, made._column, made.coefficient = a.buffer, a._column, a.coefficient
    made.count, made.merged = a.count, a.merged
    if a._origin is not None or type(given) is not float or not _exact_sum(a._constant, value):
        made._origin, made.depth = ("+", _record(a), given if sign > 0 else ("*", given, -1.0)), a.depth + 1
    return made


@cython.cfunc
def _scaled(a: Scalar, given: object, divide: cython.bint) -> Scalar:
    """a * given or a / given, for a finite number."""
    factor: cython.double = given
    made: Expression = Expression.__new__(Expression)
    made._table, made._column, made.count, made.merged = a._table, a._column, a.count, a.merged
    old: cython.p_double = cython.address(a.coefficient)
    new: cython.p_double = cython.address(made.coefficient)
    if a.buffer is not None:
        made.buffer = empty_buffer(a.count + 2)
        made.buffer.used = a.count
        copy_terms(a, 1, made.buffer.column, made.buffer.coefficient)
        old = new = made.buffer.coefficient
    exact: cython.bint = a._origin is None and type(given) is float and _exact_product(a._constant, factor, divide)
    k: cython.Py_ssize_t
    for k in range(a.count):
        exact = exact and _exact_product(old[k], factor, divide)
        new[k] = _checked(old[k] / factor if divide else old[k] * factor)
    made._constant = _checked(a._constant / factor if divide else a._constant * factor) + 0.0
    if not exact:
        made._origin, made.depth = ("/" if divide else "*", _record(a), given), a.depth + 1
    return made


def copy_terms(a: Scalar, factor: cython.double, column: cython.p_int, coefficient: cython.p_double) -> cython.void:
    k: cython.Py_ssize_t
    if a.buffer is not None:
        for k in range(a.count):
            column[k], coefficient[k] = a.buffer.column[k], factor * a.buffer.coefficient[k]
    elif a.count:
        column[0], coefficient[0] = a._column, factor * a.coefficient


@cython.cfunc
def _table_of(a: Scalar, b: Scalar) -> object:
    if a._table is None:
        return b._table
    if a.count < b.count:
        a, b = b, a
    return common_table(a._table, a._arrays()[0], b._table, b._arrays()[0])


@cython.cfunc
def _record(a: Scalar) -> object:
    return a if a._origin is None else a._origin


@cython.cfunc
def _checked(value: cython.double) -> cython.double:
    if not isfinite(value):
        raise overflow()
    return value


@cython.cfunc
@cython.exceptval(check=False)
def _whole(value: cython.double) -> cython.bint:
    return fabs(value) < WHOLE_LIMIT / 2 and value == floor(value)


@cython.cfunc
@cython.exceptval(check=False)
def _exact_sum(a: cython.double, b: cython.double) -> cython.bint:
    """Whether the sum of the floats surely means the sum of what they mean."""
    return a == 0 or b == 0 or (_whole(a) and _whole(b))


@cython.cfunc
@cython.exceptval(check=False)
def _exact_product(a: cython.double, factor: cython.double, divide: cython.bint) -> cython.bint:
    if a == 0 or fabs(factor) == 1:
        return True
    return not divide and (fabs(a) == 1 or (_whole(a) and _whole(factor) and _whole(a * factor)))
