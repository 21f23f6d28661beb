"""The rows of a model, and the handles by which they are edited and read."""

import math
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from lpmodel.algebra.arrays import ExpressionArray, refuse_unknown
from lpmodel.algebra.axes import Axes
from lpmodel.algebra.bulk import append_simply, pack
from lpmodel.algebra.constraints import Constraint, Sense
from lpmodel.algebra.data import fitted
from lpmodel.algebra.indexing import Shaped
from lpmodel.algebra.names import Block, Listed, Register
from lpmodel.algebra.numeric import Numbers, overflow, rational
from lpmodel.algebra.origin import exact_constants
from lpmodel.algebra.scalars import Scalar, expression
from lpmodel.algebra.table import LOWER, SIDE_NAMES, UPPER, Table, check_reachable, limits
from lpmodel.algebra.terms import Terms
from lpmodel.algebra.text import SHOWN
from lpmodel.algebra.values import snapshot
from lpmodel.errors import InvalidTypeError, InvalidValueError


class Remainder(NamedTuple):
    """A side of a single row, less the constant of its body."""

    side: float | Fraction
    body: Any

    def exact(self) -> Any:
        return rational(self.side) - exact_constants([self.body])[0]


class Rows(Table):
    """The sides of the rows, and a body for each entry of the register. The constant of a body is in its sides."""

    def __init__(self, register: Register, columns: Any = None) -> None:
        super().__init__(register)
        self.columns = columns
        self.bodies: list[Any] = []  # a scalar, `Terms`, or the matrix of a file until its rows are needed

    def copy_over(self, columns: Table) -> "Rows":
        twin: Any = self.copy()
        twin.columns, twin.bodies = columns, self.bodies.copy()
        return twin

    def add(self, constraint: Constraint, name: str | None) -> "Row | RowArray":
        body = constraint._body
        if name is None:
            name = self._unused_name()
        if not isinstance(body, Scalar):
            return self._add_block(constraint, name)
        if body._table is not self.columns and body._table is not None:
            self.columns.register.require(body._table.register, body._arrays()[0])
        given = constraint._lower, constraint._upper
        lower, upper = given[LOWER] - body._constant, given[UPPER] - body._constant
        if body._constant and (math.isinf(lower), math.isinf(upper)) != tuple(map(math.isinf, given)):
            raise overflow()
        index = append_simply(self, name, lower, upper, constraint._sense)
        if index < 0:
            index = int(self.extend(name, Numbers.full(lower, 1), Numbers.full(upper, 1), constraint._sense)[0])
        self.bodies.append(body)
        for side, value in enumerate(given):
            if type(value) is Fraction or ((body._origin is not None or body._constant) and not math.isinf(value)):
                self.remember(side, index, Remainder(value, body))
        return Row(self, index)

    def _add_block(self, constraint: Constraint, name: str) -> "RowArray":
        table, axes, terms = constraint._body._linear()
        self.register.check(name)
        if table is not None:
            self.columns.register.require(table.register, terms.columns)
        shift = -terms.constants
        indices = self.extend(
            Block(name, axes), constraint._lower + shift, constraint._upper + shift, constraint._sense
        )
        self.bodies.append(terms)
        return RowArray(self, axes, indices)

    def adopt(self, names: Listed, matrix: csc_array, lower: Numbers, upper: Numbers) -> None:
        """Take the rows of a file."""
        self.extend(names, lower, upper, senses(lower.floats, upper.floats))
        self.bodies.append(matrix)

    def _unused_name(self) -> str:
        name = f"_c{self.register.size + 1}"
        while self.register.find(name) is not None:
            name += "_"
        return name

    def terms(self, place: int) -> Terms:
        """The rows of one entry."""
        body = self.bodies[place]
        if isinstance(body, csc_array):
            rows, zeros = body.tocsr(), Numbers.full(0.0, body.shape[0])
            body = Terms(rows.indptr.astype(np.int64), rows.indices.astype(np.int32), Numbers(rows.data), zeros)
            self.bodies[place] = body
        return body._terms() if isinstance(body, Scalar) else body

    def parts(self) -> list[Terms]:
        """All rows that were not removed, in order, in as few pieces as can be had without copying a block."""
        parts: list[Terms] = []
        for scalars, group in groupby(range(len(self.bodies)), lambda place: isinstance(self.bodies[place], Scalar)):
            places = list(group)
            parts += [pack(self.bodies[places[0] : places[-1] + 1])] if scalars else map(self.terms, places)
        if (kept := self.register.kept()) is None:
            return parts
        return [Terms.stack(parts).take(kept)]

    def left_sides(self, indices: np.ndarray) -> Terms:
        """These rows without their constants. They are all of one entry."""
        if not len(indices):
            return Terms.stack([])
        place = self.register.place(int(indices[0]))
        terms = self.terms(place).take(indices - self.register.starts[place])
        return Terms(terms.starts, terms.columns, terms.coefficients, Numbers.full(0.0, terms.size))


def senses(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    cases = [lower == upper, np.isinf(lower), np.isinf(upper)]
    return np.select(cases, [Sense.EQUAL, Sense.AT_MOST, Sense.AT_LEAST], Sense.BETWEEN)


class Handle:
    """What a row and a block of rows share. Constants stand on the right: `x + 2 <= 5` is held as `x <= 3`."""

    __slots__ = ()
    _rows: Rows
    _axes: Axes
    _indices: Any

    @property
    def rhs(self) -> Any:
        """The constant side. A row made by `lp.between` has `lower` and `upper` instead."""
        lower, upper = (self._rows.floats(side, self._indices) for side in (LOWER, UPPER))
        return snapshot(self._axes, np.where(self._senses() == Sense.AT_MOST, upper, lower))

    @rhs.setter
    def rhs(self, value: Any) -> None:
        find_rows(self._rows.register, self)
        what, kinds = f"The right side of {self._title()!r}", self._senses()
        values = fitted(value, self._axes, what, infinite=True)
        chosen = [np.flatnonzero(kinds != other) for other in (Sense.AT_MOST, Sense.AT_LEAST)]
        for side, positions in enumerate(chosen):
            check_reachable(values.take(positions), side, self._axes if len(positions) == len(kinds) else (), what)
        for side, positions in enumerate(chosen):
            self._rows.assign(side, self._indices[positions], values.take(positions))

    @property
    def lower(self) -> Any:
        return snapshot(self._axes, self._rows.floats(LOWER, self._indices))

    @lower.setter
    def lower(self, value: Any) -> None:
        self._set_side(LOWER, value)

    @property
    def upper(self) -> Any:
        return snapshot(self._axes, self._rows.floats(UPPER, self._indices))

    @upper.setter
    def upper(self, value: Any) -> None:
        self._set_side(UPPER, value)

    @property
    def expression(self) -> Any:
        """The left side."""
        terms = self._rows.left_sides(self._indices)
        columns = self._rows.columns
        return ExpressionArray(columns, self._axes, [terms]) if self._axes else expression(columns, terms)

    def _set_side(self, side: int, value: Any) -> None:
        rows, indices = self._rows, self._indices
        find_rows(rows.register, self)
        rows.assign(side, indices, limits(value, side, self._axes, f"The {SIDE_NAMES[side]} side of {self._title()!r}"))
        lower, upper, kinds = rows.floats(LOWER, indices), rows.floats(UPPER, indices), rows.kinds_at(indices)
        unlimited = np.isinf(lower) & np.isinf(upper) & (kinds != Sense.EQUAL)
        np.frombuffer(rows.kinds, np.int8)[indices] = np.where(unlimited, kinds, senses(lower, upper))

    def _senses(self) -> np.ndarray:
        kinds = self._rows.kinds_at(self._indices)
        if (kinds == Sense.BETWEEN).any():
            raise InvalidValueError(f"{self._title()!r} has two sides, and so no one right side. Use .lower or .upper.")
        return kinds

    def _title(self) -> str:
        register = self._rows.register
        if not len(self._indices):
            return ""
        entry = register.entries[register.place(int(self._indices[0]))]
        return entry.name if self._axes and isinstance(entry, Block) else register.name(int(self._indices[0]))


class Row(Handle):
    """One constraint of a model. Its sides can be assigned."""

    __slots__ = ("_index", "_rows")
    _axes = ()

    def __init__(self, rows: Rows, index: int) -> None:
        self._rows, self._index = rows, index

    @property
    def _indices(self) -> np.ndarray:
        return np.array([self._index])

    @property
    def name(self) -> str:
        return self._rows.register.name(self._index)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[int, int]:
        return self._rows.register.token_of(self._index), self._index

    def __repr__(self) -> str:
        return f"{self.name}: {self.expression._relation(self.lower, self.upper)}"


class RowArray(Handle, Shaped):
    """A block of constraints of a model, indexed like the expressions that made it."""

    def __init__(self, rows: Rows, axes: Axes, indices: np.ndarray) -> None:
        self._rows, self._axes, self._indices = rows, axes, indices

    def _element(self, position: int) -> Row:
        return Row(self._rows, self._indices.item(position))

    def _selection(self, axes: Axes, positions: np.ndarray) -> "RowArray":
        return RowArray(self._rows, axes, self._indices[positions])

    def __setattr__(self, name: str, value: Any) -> None:
        refuse_unknown(name, ("rhs", "lower", "upper"))
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        lines = [repr(self._element(k)) for k in range(min(self.size, SHOWN))]
        return "\n".join(lines + [f"... and {self.size - SHOWN} more"] * (self.size > SHOWN)) or "(no constraints)"


def handle(rows: Rows, axes: Axes, indices: np.ndarray) -> Row | RowArray:
    return RowArray(rows, axes, indices) if axes else Row(rows, int(indices[0]))


def find_rows(register: Register, given: Any) -> tuple[Axes, np.ndarray]:
    """The axes and the numbers of the rows that a name, a handle or an added constraint stands for."""
    if isinstance(given, str):
        return register.locate(given)
    if isinstance(given, Constraint):
        ours = [row for row in given._rows if row._indices.max(initial=-1) < register.shared(row._rows.register)]
        ours = [row for row in ours if register.removed.isdisjoint(row._indices.tolist())] or ours[-1:]
        if len(ours) != 1:
            fault = "was added more than once" if ours else f"is not in the model {register.model!r}"
            raise InvalidValueError(f"The constraint `{given!r:.80}` {fault}. Use what m.add returned, or its name.")
        given = ours[0]
    if not isinstance(given, Handle):
        raise InvalidTypeError(f"Expected a constraint, as m.add returns it, or its name; got {given!r:.80}.")
    register.require(given._rows.register, given._indices)
    if register.removed and (gone := register.removed.intersection(given._indices.tolist())):
        raise InvalidValueError(f"The constraint {register.name(min(gone))!r} was removed from the model.")
    return given._axes, given._indices
