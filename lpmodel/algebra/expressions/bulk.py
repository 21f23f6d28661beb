"""The loops that run once for each term or variable of a model written term by term."""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.bytearray import PyByteArray_AS_STRING, PyByteArray_Resize
from cython.cimports.ipm.native.pointers import doubles, ints, longs
from cython.cimports.libc.math import INFINITY, NAN
from cython.cimports.libc.string import memcpy
from cython.cimports.lpmodel.algebra.expressions.scalars import (
    Expression,
    Scalar,
    added,
    as_number,
    copy_terms,
    grow,
    shifted,
    variable_at,
)

from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.origin import exact_coefficients, exact_constants
from lpmodel.algebra.storage.terms import Terms

NESTED = (list, tuple, dict, Iterator)


def total(items: Any) -> Any:
    """The sum of scalars and numbers, also in nested lists; or with blocks among them, their elementwise sum."""
    scalars: Scalar = Expression.__new__(Expression)
    others: list = []
    for item in items:
        if isinstance(item, Scalar):
            if not grow(scalars, item):
                scalars = added(scalars, item, 1)
        elif (given := as_number(item)) is not None:
            scalars = shifted(scalars, given, 1)
        else:
            others.append(item)
    if not others:
        return scalars
    if all(isinstance(item, NESTED) for item in others):
        others = [total(item.values() if isinstance(item, dict) else item) for item in others]
    rest = sum(others, Expression())
    return rest + scalars if scalars.count or scalars._constant or scalars._origin is not None else rest


def pack(scalars: list) -> Any:
    """`Terms` with a row for each scalar."""
    size: cython.Py_ssize_t = len(scalars)
    starts, constants = np.empty(size + 1, np.int64), np.empty(size)
    start: cython.p_longlong = longs(starts, size + 1)
    constant: cython.p_double = doubles(constants, size)
    plain: cython.bint = True
    scalar: Scalar
    i: cython.Py_ssize_t
    start[0] = 0
    for i in range(size):
        scalar = cython.cast(Scalar, scalars[i], typecheck=True)
        start[i + 1], constant[i] = start[i] + scalar.count, scalar._constant
        plain = plain and scalar._origin is None
    columns, coefficients = np.empty(start[size], np.int32), np.empty(start[size])
    column: cython.p_int = ints(columns, start[size])
    coefficient: cython.p_double = doubles(coefficients, start[size])
    for i in range(size):
        copy_terms(scalars[i], 1, column + start[i], coefficient + start[i])
    return Terms(
        starts,
        columns,
        Numbers(coefficients, None if plain else (exact_coefficients, scalars)),
        Numbers(constants, None if plain else (exact_constants, scalars)),
    )


@cython.ccall
def append_simply(table: Any, name: Any, lower: Any, upper: Any, kind: cython.schar) -> cython.Py_ssize_t:
    """Add one element with a new name and ordinary floats for sides, and return its number.

    In any other case nothing is done, and the result is -1: `Table.extend` is the general way.
    """
    low: cython.double = _side(lower, -INFINITY)
    high: cython.double = _side(upper, INFINITY)
    if not (low < INFINITY and high > -INFINITY and type(name) is str and name):
        return -1
    of_table: dict = table.__dict__  # looking the attributes up one by one would take a quarter of the time
    register = of_table["register"]
    of_register: dict = register.__dict__
    if of_register["borrowed"] or (of_register["has_groups"] and register.find(name) is not None):
        return -1
    by_name: dict = of_register["by_name"]
    entries: list = of_register["entries"]
    starts: list = of_register["starts"]
    deferred: list = of_table["deferred"]
    stored: tuple = table.settle() if deferred else of_table["stored"]
    end: object = starts[len(starts) - 1]
    index: cython.Py_ssize_t = end
    place: object = end if index == len(entries) else len(entries)  # one object less for each name
    count: cython.Py_ssize_t = len(by_name)
    by_name.setdefault(name, place)
    if len(by_name) == count:
        return -1
    entries.append(name)
    starts.append(index + 1)
    _push(stored[0], cython.address(low), cython.sizeof(low))
    _push(stored[1], cython.address(high), cython.sizeof(high))
    _push(stored[2], cython.address(kind), 1)
    return index


def append_plain_row(rows: Any, constraint: Any, name: Any) -> int:
    """Add a new constraint on one expression that has no constant and needs no record of exact values.

    The result is its serial. In any other case nothing is done, and it is -1: `Rows._add_any` is the general way.
    """
    if not isinstance(constraint._body, Scalar) or constraint._row is not None:
        return -1
    body: Scalar = constraint._body
    if body._table is not rows.columns or body._constant or body._origin is not None:
        return -1
    register = rows.register
    serial = register.made
    title = f"_c{serial + 1}" if name is None else name
    index: cython.Py_ssize_t = append_simply(rows, title, constraint._lower, constraint._upper, constraint._sense)
    if index < 0:
        return -1
    rows.firsts.append(index)
    rows.bodies.append(body)
    return serial


@cython.cfunc
def _side(given: object, default: cython.double) -> cython.double:
    """The side as a float; NaN if a float will not do."""
    if given is None:
        return default
    value = given if isinstance(given, float) else as_number(given)
    return cython.cast(cython.double, value) if isinstance(value, float) else NAN


@cython.cfunc
def _push(stored: bytearray, value: cython.p_void, size: cython.Py_ssize_t) -> cython.int:
    end: cython.Py_ssize_t = len(stored)
    PyByteArray_Resize(stored, end + size)
    memcpy(PyByteArray_AS_STRING(stored) + end, value, size)
    return 0


def simple_variable(table: Any, name: Any, lower: Any, upper: Any, kind: cython.schar) -> Any:
    """A new variable, or None where `append_simply` declines."""
    column: cython.Py_ssize_t = append_simply(table, name, lower, upper, kind)
    return None if column < 0 else variable_at(table, column)


@cython.cclass
class VariableGrid:
    """Looks up one variable of a block by its labels. Any other key goes to the subclass's `_lookup`."""

    table: object
    columns: object
    column: cython.p_int
    count: cython.Py_ssize_t
    sizes: tuple
    positions: tuple  # for each axis, a dict by label, which is empty while `_lookup` must find them; or None

    def _lay_out(self, table: Any, axes: Any, columns: Any) -> None:
        self.column = ints(columns, len(columns))
        self.table, self.columns, self.count = table, columns, len(columns)
        self.sizes = tuple([axis.size for axis in axes])
        self.positions = tuple([None if axis.labels is None else axis.known for axis in axes])

    def __getitem__(self, key: Any) -> Any:
        position: cython.Py_ssize_t = -1
        place: cython.Py_ssize_t
        k: cython.Py_ssize_t
        if len(self.sizes) == 1:
            position = self._place(0, key)
        elif type(key) is tuple and len(key) == len(self.sizes):
            position = 0
            for k in range(len(self.sizes)):
                place = self._place(k, key[k])
                if place < 0:
                    return self._lookup(key)  # type: ignore[attr-defined]
                position = position * cython.cast(cython.Py_ssize_t, self.sizes[k]) + place
        if 0 <= position < self.count:
            return variable_at(self.table, self.column[position])
        return self._lookup(key)  # type: ignore[attr-defined]

    @cython.cfunc
    def _place(self, axis: cython.Py_ssize_t, part: object) -> cython.Py_ssize_t:
        """The position of a label or a nonnegative integer on an axis; -2 if it is neither."""
        positions: dict = self.positions[axis]
        if positions is None:
            whole = type(part) is int or isinstance(part, np.integer)
            return part if whole and 0 <= part < self.sizes[axis] else -2
        try:
            return positions.get(part, -2)
        except TypeError:
            return -2
