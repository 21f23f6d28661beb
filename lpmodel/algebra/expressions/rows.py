"""The rows of a model, and the handles by which they are edited and read."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import compress, groupby
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csc_array

from ipm.core.rationals import rational
from lpmodel.algebra import late
from lpmodel.algebra.expressions.arrays import refuse_unknown, wrapped
from lpmodel.algebra.expressions.bulk import append_plain_row, append_simply, pack
from lpmodel.algebra.expressions.constraints import Constraint, Sense
from lpmodel.algebra.expressions.operations import Composite, Linear
from lpmodel.algebra.expressions.rewriting import rewrite
from lpmodel.algebra.expressions.scalars import Scalar
from lpmodel.algebra.labels.axes import Axes, Axis, keys_of, subscript
from lpmodel.algebra.labels.data import fitted
from lpmodel.algebra.labels.dims import names_of
from lpmodel.algebra.labels.indexing import Shaped
from lpmodel.algebra.labels.values import snapshot
from lpmodel.algebra.numbers.cancelling import net
from lpmodel.algebra.numbers.numeric import Numbers, overflow
from lpmodel.algebra.numbers.text import penalty_text
from lpmodel.algebra.storage.names import Block, Entry, Register
from lpmodel.algebra.storage.origin import exact_constants
from lpmodel.algebra.storage.table import (
    KIND,
    LOWER,
    SIDE_NAMES,
    UPPER,
    BoundTable,
    check_reachable,
    limits,
    record,
    until_edited,
)
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError

if TYPE_CHECKING:
    from lpmodel.types import BlockValues, Data, ExpressionBlock, Number, OneExpression, Operands, RowOrArray  # noqa: F401


# What a side reads as, what it may be set to, and what the left side is.
Read = TypeVar("Read")
Given = TypeVar("Given")
Body = TypeVar("Body")


class Remainder(NamedTuple):
    """A side of a single row, less the constant of its body."""

    side: float | Fraction
    body: Any

    def exact(self) -> Any:
        return rational(self.side) - exact_constants([self.body])[0]


class Rows(BoundTable):
    """The sides and the bodies of the rows. The constant of a body has been moved into its sides."""

    # While a later goal is sought: the row of the first, which then pays the penalties, and whether it is maximized.
    payer: tuple[int, bool] | None = None

    def __init__(self, register: Register, columns: Any = None) -> None:
        super().__init__(register)
        self.columns = columns
        self.bodies: list[Any] = []  # a scalar, `Terms`, or the matrix of a file until its rows are needed
        self.firsts: list[int] = []  # the first row of each body
        self.nonlinear: dict[int, Any] = {}  # by its first row, each body with atoms; `bodies` has its linear half
        self.penalties: dict[Any, tuple[int, np.ndarray, Numbers]] = {}  # in the order they were set
        self._prices: Numbers | None = None  # what `all_penalties` last gave
        self.switches: dict[Any, tuple[int, np.ndarray, np.ndarray]] = {}  # of the rows that hold only `when`
        self._switches: np.ndarray | None = None  # what `all_switches` last gave
        self.choices: Any = None  # what the compiler made of the conditions, in its private copy
        self.as_read: Any = None  # the convex parts of a file
        # By the first serial of an entry, a list that its handles share. If it is dropped, its tables are put there.
        self.refuges: dict[int, list[Rows]] = {}

    def copy_over(self, columns: BoundTable) -> "Rows":
        twin: Any = self.copy()
        twin.columns, twin.bodies, twin.firsts = columns, self.bodies.copy(), self.firsts.copy()
        twin.payer = self.payer
        twin.nonlinear, twin.penalties, twin.as_read = self.nonlinear.copy(), self.penalties.copy(), self.as_read
        twin.switches = self.switches.copy()
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """Single rows travel packed, which is many times faster."""
        pieces = self._pieces()
        firsts = np.cumsum([0, *(piece.size for piece in pieces)])[:-1].tolist()
        return {**self.__dict__, "bodies": pieces, "firsts": firsts, "refuges": {}}

    def add(self, constraint: Constraint, name: Any, penalty: Any, when: Any = None) -> "Row | RowArray":
        if penalty is None and when is None and (serial := append_plain_row(self, constraint, name)) >= 0:
            refuge = self.refuges[serial] = []
            row = constraint._row = Row(self, refuge, serial)
            return row
        return self._add_any(constraint, name, penalty, when)

    def _add_any(self, constraint: Constraint, name: Any, penalty: Any, when: Any) -> "Row | RowArray":
        body, first = constraint._body, self.register.size
        if name is None:
            name = self.register.unused(f"_c{self.register.made + 1}")
        prices = None if penalty is None else _penalties(penalty, getattr(body, "_axes", ()), name)
        switches = None if when is None else late.switches_of(self.columns, when, getattr(body, "_axes", ()), name)
        if isinstance(body, Composite):
            sides, title = (constraint._lower, constraint._upper), partial(_title, name, getattr(body, "_axes", ()))
            body._check_row(*(side.floats if isinstance(side, Numbers) else float(side) for side in sides), title)
        plain = body._plain if isinstance(body, Composite) else body
        row = (self._add_single if isinstance(plain, Scalar) else self._add_block)(plain, constraint, name)
        if plain is not body and self.register.size > first:
            self.nonlinear[first] = body
        if prices is not None:
            self.set_penalties(row._indices, prices)
        if switches is not None:
            self.set_switches(row._indices, switches)
        if constraint._row is None:
            constraint._row = row
        elif self.register.size > first:
            repeats, key = self.register.repeats, constraint._row._key()
            repeats[key] = (*repeats.get(key, ()), int(row._serials[0]))
        return row

    def _add_single(self, body: Any, constraint: Constraint, name: Any) -> "Row":
        if body._table is not self.columns and body._table is not None:
            self.columns.register.require(body._table.register, body._arrays()[0])
        given = constraint._lower, constraint._upper
        moved = -body._constant
        lower, upper = net(given[LOWER], moved), net(given[UPPER], moved)
        if moved and (math.isinf(lower), math.isinf(upper)) != tuple(map(math.isinf, given)):
            raise overflow()
        index = append_simply(self, name, lower, upper, constraint._sense)
        if index < 0:
            self.register.check(name)
            index = int(self.extend(name, Numbers.full(lower, 1), Numbers.full(upper, 1), constraint._sense)[0])
        self.add_body(index, body)
        for side, value in enumerate(given):
            if type(value) is Fraction or ((body._origin is not None or moved) and not math.isinf(value)):
                self.remember(side, index, Remainder(value, body))
        serial = index + self.register.serials.dropped
        refuge = self.refuges[serial] = []
        return Row(self, refuge, serial)

    def _add_block(self, body: Any, constraint: Constraint, name: Any) -> "Row | RowArray":
        table, axes, terms = body._linear()
        if table is not self.columns and table is not None:
            self.columns.register.require(table.register, terms.columns)
        moved = -terms.constants
        lower, upper = constraint._lower + moved, constraint._upper + moved
        return handle(self, axes, self.append(Block(name, axes), terms, lower, upper, constraint._sense))

    def append(self, entry: Entry, body: Terms | csc_array, lower: Numbers, upper: Numbers, kinds: Any) -> np.ndarray:
        first = self.register.size
        indices = self.extend(entry, lower, upper, kinds)
        self.add_body(first, body)
        return indices

    def add_body(self, first: int, body: Any) -> None:
        self.firsts.append(first)
        self.bodies.append(body)

    def add_terms(self, terms: Terms) -> None:
        """Add something to every row, the removed ones included."""
        self.bodies, self.firsts = [Terms.total([Terms.stack(self._pieces()), terms])], [0]

    def terms(self, place: int) -> Terms:
        """The rows of one body."""
        body = self.bodies[place]
        if isinstance(body, csc_array):
            rows, zeros = body.tocsr(), Numbers.full(0.0, body.shape[0])
            body = Terms(rows.indptr.astype(np.int64), rows.indices.astype(np.int32), Numbers(rows.data), zeros)
            self.bodies[place] = body
        return body._terms() if isinstance(body, Scalar) else body

    def parts(self) -> list[Terms]:
        """All rows that were not removed, in order, in as few pieces as can be had without copying a block."""
        kept = self.register.kept()
        return self._pieces() if kept is None else [Terms.stack(self._pieces()).take(kept)]

    def _pieces(self) -> list[Terms]:
        pieces: list[Terms] = []
        for scalars, group in groupby(range(len(self.bodies)), lambda place: isinstance(self.bodies[place], Scalar)):
            places = list(group)
            pieces += [pack(self.bodies[places[0] : places[-1] + 1])] if scalars else map(self.terms, places)
        return pieces

    def left_sides(self, axes: Axes, indices: np.ndarray) -> Any:
        """These rows as expressions without their constants. They are all of one entry of the register."""
        if not len(indices):
            return wrapped(Linear(None, axes, Terms.empty(0)))
        place = bisect_right(self.firsts, indices[0]) - 1
        terms = self.terms(place).take(indices - self.firsts[place])
        plain = wrapped(Linear(self.columns, axes, replace(terms, constants=Numbers.full(0.0, len(indices)))))
        first = self.register.starts[self.register.place(int(indices[0]))]
        return self.nonlinear[first]._picked(plain, indices - first) if first in self.nonlinear else plain

    def set_penalties(self, indices: np.ndarray, prices: Numbers) -> None:
        record(self.penalties, 0, indices, prices)
        self._prices = None
        self.edits += 1

    def all_penalties(self) -> Numbers:
        """The price of missing each row by one unit: infinite for a hard one."""
        if self._prices is not None and len(self._prices.floats) == self.register.size:
            return self._prices
        values, source, count = [Numbers.full(math.inf, 1)], np.zeros(self.register.size, np.int64), 1
        for _, indices, prices in self.penalties.values():
            source[indices] = np.arange(count, count + len(indices))
            values.append(prices)
            count += len(indices)
        self._prices = Numbers.join(values).take(source)
        return self._prices

    def set_switches(self, indices: np.ndarray, switches: np.ndarray) -> None:
        record(self.switches, 0, indices, switches)
        self._switches = None

    def all_switches(self) -> np.ndarray:
        """The switch of each row, as the module `switches` codes it."""
        if self._switches is None or len(self._switches) != self.register.size:
            every = np.full(self.register.size, late.ALWAYS)
            for _, indices, switches in self.switches.values():
                every[indices] = switches
            self._switches = every
        return self._switches


def _title(name: Any, axes: Axes, position: int) -> str:
    return f"{name}{subscript(axes, position)}"


def _penalties(given: Any, axes: Axes, name: Any) -> Numbers:
    prices = fitted(given, axes, f"The penalty of {name!r}", infinite=True, missing=math.inf)
    if (prices.floats < 0).any():
        raise InvalidValueError(
            f"The penalty of {name!r} is negative. Give the cost of missing it by one unit, also when maximizing."
        )
    return prices


def senses(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    cases = [lower == upper, np.isinf(lower), np.isinf(upper)]
    return np.select(cases, [Sense.EQUAL, Sense.AT_MOST, Sense.AT_LEAST], Sense.BETWEEN)


class Handle(Generic[Read, Given, Body]):
    """What a row and a block of rows share. Constants stand on the right: `x + 2 <= 5` is held as `x <= 3`."""

    __slots__ = ()
    _home: Rows
    _refuge: list[Rows]
    _axes: Axes
    _serials: Any

    @property
    def _rows(self) -> Rows:
        return self._refuge[0] if self._refuge else self._home

    _table = _rows

    @property
    def _indices(self) -> np.ndarray:
        return self._rows.register.serials.find(self._serials)

    def _key(self) -> tuple[int, int]:
        """What tells its first row from all others, of any model."""
        serial = int(self._serials[0])
        return self._home.register.token_of(serial), serial

    def __reduce__(self) -> tuple[Any, ...]:
        return handle, (self._rows, self._axes, self._indices)

    @property
    @until_edited
    def rhs(self) -> Read:
        """The constant side. A row with two finite sides has `lower` and `upper` instead."""
        lower, upper = (self._rows.read(side, self._indices) for side in (LOWER, UPPER))
        return snapshot(self._axes, np.where(self._senses() == Sense.AT_MOST, upper, lower))

    @rhs.setter
    def rhs(self, value: Given) -> None:
        find_rows(self._rows.register, self)
        what, kinds = f"The right side of {self._title()!r}", self._senses()
        values = fitted(value, self._axes, what, infinite=True)
        chosen = [np.flatnonzero(kinds != other) for other in (Sense.AT_MOST, Sense.AT_LEAST)]
        for side, positions in enumerate(chosen):
            check_reachable(values.take(positions), side, self._axes if len(positions) == len(kinds) else (), what)
        for side, positions in enumerate(chosen):
            self._rows.assign(side, self._indices[positions], values.take(positions))
        self._rows.view(KIND)[self._indices] = kinds

    @property
    @until_edited
    def lower(self) -> Read:
        """The least that the left side may be. Assign None for no limit."""
        return snapshot(self._axes, self._rows.read(LOWER, self._indices))

    @lower.setter
    def lower(self, value: Given | None) -> None:
        self._set_side(LOWER, value)

    @property
    @until_edited
    def upper(self) -> Read:
        """The most that the left side may be. Assign None for no limit."""
        return snapshot(self._axes, self._rows.read(UPPER, self._indices))

    @upper.setter
    def upper(self, value: Given | None) -> None:
        self._set_side(UPPER, value)

    @property
    @until_edited
    def expression(self) -> Body:
        """The left side. It can be assigned, as in `row.expression += 3 * new`; a constant moves to the right."""
        return self._rows.left_sides(self._axes, self._indices)

    @expression.setter
    def expression(self, value: "Operands") -> None:
        find_rows(self._rows.register, self)
        rewrite(self._rows, self._axes, self._indices, value, f"The left side of {self._title()!r}")

    @property
    @until_edited
    def penalty(self) -> Read:
        """The cost of missing the constraint by one unit. It is infinite for a hard one, which None sets too."""
        return snapshot(self._axes, self._rows.all_penalties().floats[self._indices])

    @penalty.setter
    def penalty(self, value: Given | None) -> None:
        find_rows(self._rows.register, self)
        self._rows.set_penalties(self._indices, _penalties(value, self._axes, self._title()))

    def _set_side(self, side: int, value: Any) -> None:
        rows, indices = self._rows, self._indices
        find_rows(rows.register, self)
        rows.assign(side, indices, limits(value, side, self._axes, f"The {SIDE_NAMES[side]} side of {self._title()!r}"))
        lower, upper, kinds = rows.read(LOWER, indices), rows.read(UPPER, indices), rows.read(KIND, indices)
        unlimited = np.isinf(lower) & np.isinf(upper) & (kinds != Sense.EQUAL)
        rows.view(KIND)[indices] = np.where(unlimited, kinds, senses(lower, upper))

    def _senses(self) -> np.ndarray:
        lower, upper, kinds = (self._rows.read(part, self._indices) for part in (LOWER, UPPER, KIND))
        kinds = np.where((kinds == Sense.BETWEEN) & (np.isinf(lower) != np.isinf(upper)), senses(lower, upper), kinds)
        if (kinds == Sense.BETWEEN).any():
            raise InvalidValueError(f"{self._title()!r} has two sides, and so no one right side. Use .lower or .upper.")
        return kinds

    def _title(self) -> str:
        register = self._rows.register
        if not len(self._indices):
            return ""
        entry = register.entries[register.place(int(self._indices[0]))]
        return entry.name if self._axes and isinstance(entry, Block) else register.name(int(self._indices[0]))


class Row(Handle[float, "Number", "OneExpression"]):
    """One constraint of a model. Its sides can be assigned.

    >>> m = lp.Model()
    >>> x = m.variable("x")
    >>> cap = m.add(2 * x <= 8)
    >>> m.maximize(3 * x)
    >>> cap.rhs = 10
    >>> m.solve().objective
    15.0
    """

    __slots__ = ("_home", "_refuge", "_serial")
    _axes = ()

    def __init__(self, home: Rows, refuge: list[Rows], serial: int) -> None:
        self._home, self._refuge, self._serial = home, refuge, serial

    @property
    def _serials(self) -> np.ndarray:
        return np.array([self._serial])

    @property
    def name(self) -> str:
        """The name, with its labels if the row is one of a block."""
        return self._rows.register.name(self._indices.item())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        price = self.penalty if self._rows.penalties else math.inf
        rows = self._rows
        when = (
            late.switch_text(rows.all_switches()[self._indices].item(), rows.columns.register) if rows.switches else ""
        )
        return f"{self.name}: {self.expression._relation(self.lower, self.upper)}{when}{penalty_text(price)}"


class RowArray(Handle["BlockValues", "Data", "ExpressionBlock"], Shaped[Row, "RowOrArray"]):
    """A block of constraints of a model, indexed like the expressions that made it."""

    def __init__(self, home: Rows, refuge: list[Rows], axes: Axes, serials: np.ndarray) -> None:
        vars(self).update(_home=home, _refuge=refuge, _axes=axes, _serials=serials)

    def _element(self, position: int) -> Row:
        return Row(self._home, self._refuge, self._serials.item(position))

    def _selection(self, axes: Axes, positions: np.ndarray) -> "RowArray":
        return RowArray(self._home, self._refuge, axes, self._serials[positions])

    if not TYPE_CHECKING:  # or a checker would let any attribute be assigned

        def __setattr__(self, name: str, value: object) -> None:
            refuse_unknown(name, ("rhs", "lower", "upper", "penalty", "expression"))
            super().__setattr__(name, value)

    def __repr__(self) -> str:
        return self._lines(lambda _, row: repr(row))


def handle(rows: Rows, axes: Axes, indices: np.ndarray) -> Row | RowArray:
    """The handle of some rows, which are all of one entry."""
    register, refuge = rows.register, list[Rows]()
    serials = register.serials.of(indices)
    if len(indices):
        first = int(indices[0])
        refuge = rows.refuges.setdefault(int(serials[0]) - first + register.starts[register.place(first)], refuge)
    return RowArray(rows, refuge, axes, serials) if axes else Row(rows, refuge, int(serials[0]))


def is_collection(given: Any) -> bool:
    """Whether this holds names or handles, and is not one itself."""
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Shaped)


def find_rows(register: Register, given: Any) -> tuple[Axes, np.ndarray]:
    """The axes and the numbers of the rows that a name, a handle or an added constraint stands for."""
    if isinstance(given, str):
        return _remaining(register, *register.locate(given))
    if isinstance(given, Constraint):
        given, serials = given._row, _serials_of(register, given)
    elif isinstance(given, Handle):
        serials = given._serials
        register.require(given._rows.register, serials)
    else:
        raise InvalidTypeError(f"Expected a constraint, as m.add returns it, or its name; got {given!r:.80}.")
    indices = register.serials.find(serials)
    if len(indices) and indices[0] < 0:
        raise _was_removed(given._rows.register.name(int(given._indices[0])))
    return _remaining(register, given._axes, indices)


def _serials_of(register: Register, constraint: Constraint) -> np.ndarray:
    """The rows that were made of a constraint: those that are still there, or else the last."""
    first, ours = constraint._row, []
    if first is not None and first._serials.max(initial=-1) < register.shared(first._home.register):
        ours.append(first._serials)
    if first is not None and len(first._serials):
        ours += [serial + np.arange(len(first._serials)) for serial in register.repeats.get(first._key(), ())]
    found = [register.serials.find(serials).tolist() for serials in ours]
    present = [-1 not in indices and register.removed.isdisjoint(indices) for indices in found]
    ours = list(compress(ours, present)) or ours[-1:]
    if len(ours) != 1:
        fault = "was added more than once" if ours else f"is not in the model {register.model!r}"
        raise InvalidValueError(f"The constraint `{constraint!r:.80}` {fault}. Use what m.add returned, or its name.")
    return ours[0]


def _was_removed(name: str) -> InvalidValueError:
    return InvalidValueError(f"The constraint {name!r} was removed from the model.")


def _remaining(register: Register, axes: Axes, indices: np.ndarray) -> tuple[Axes, np.ndarray]:
    """The rows that were not removed. If some were, the others are labelled, since their positions have moved."""
    if not register.removed or register.removed.isdisjoint(indices.tolist()):
        return axes, indices
    kept = np.array([index not in register.removed for index in indices.tolist()])
    if not kept.any():
        raise _was_removed(register.name(int(indices[0])))
    labels = tuple(compress(keys_of(axes), kept))
    return (Axis(len(labels), labels, axes[0].name if len(axes) == 1 else names_of(axes)),), indices[kept]
