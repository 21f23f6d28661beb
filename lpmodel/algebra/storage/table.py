"""The bounds of a model's variables, or the sides of its rows, by number."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import wraps
from typing import Any, Protocol

import numpy as np

from ipm.core.capacity import WORTH_RESERVING, with_capacity
from ipm.core.rationals import rational
from ipm.native.arrays import copied
from lpmodel.algebra.labels.axes import Axes, size_of, subscript
from lpmodel.algebra.labels.data import fitted
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.names import Entry, Register
from lpmodel.errors import InvalidValueError

LOWER, UPPER, KIND = 0, 1, 2
CONTINUOUS, INTEGER, BINARY = 0, 1, 2  # the kinds of variables
DTYPES: tuple[np.dtype, ...] = (np.dtype(np.float64), np.dtype(np.float64), np.dtype(np.int8))
# A smaller block is stored at once: its memory does not matter.
DEFERRED_FROM = 10_000
NO_LIMIT = (-math.inf, math.inf)
SIDE_NAMES = ("lower", "upper")


class Exact(Protocol):
    def exact(self) -> Any: ...


class BoundTable:
    """A lower side, an upper side and a kind for each element of a register.

    The kind of a variable is CONTINUOUS, INTEGER or BINARY, and that of a row is its `Sense`.
    """

    # Once a variable has been fixed: by column, the lower and the upper bounds that `unfix` restores.
    unfixed: tuple[dict[int, float | Fraction], ...] = ()

    def __init__(self, register: Register) -> None:
        self.register = register
        self.stored: tuple[bytearray, ...] = (bytearray(), bytearray(), bytearray())  # LOWER, UPPER and KIND
        # Large blocks at the end whose elements are all alike, as (count, values). They take no memory until needed.
        self.deferred: list[tuple[int, tuple[float, float, int]]] = []
        # The sides that their floats do not tell exactly, as (side, indices, values) in the order they were set.
        self.inexact: dict[Any, tuple[int, Any, Exact]] = {}
        self.edits = 0  # counts them, so that what was read can tell that it still holds
        self.semicontinuous: list[np.ndarray] = []  # the variables that may be 0 as well as within their bounds
        self.nonconvex = False  # whether terms in these variables may bend either way

    def settle(self) -> tuple[bytearray, ...]:
        """The stored bytes, with every element in them."""
        for count, values in self.deferred:
            for stored, value, dtype in zip(self.stored, values, DTYPES, strict=True):
                stored += np.array(value, dtype).tobytes() * count
        self.deferred.clear()
        return self.stored

    def view(self, which: int) -> np.ndarray:
        """LOWER, UPPER or KIND of every element. The table cannot grow while a view is kept."""
        return np.frombuffer(self.settle()[which], DTYPES[which])

    def copy(self) -> "BoundTable":
        twin = type(self)(self.register.fork())
        twin.stored = (self.stored[LOWER][:], self.stored[UPPER][:], self.stored[KIND][:])
        twin.deferred, twin.inexact = self.deferred.copy(), self.inexact.copy()
        twin.unfixed = tuple(map(dict.copy, self.unfixed))
        twin.semicontinuous, twin.nonconvex = self.semicontinuous.copy(), self.nonconvex
        return twin

    def is_semicontinuous(self, even_if_fixed: bool = False) -> np.ndarray:
        marked = np.zeros(self.register.size, bool)
        if self.semicontinuous:
            marked[np.concatenate(self.semicontinuous)] = True
            if self.unfixed and not even_if_fixed:  # a fixed one has its value, and may not be 0 instead
                marked[list(self.unfixed[LOWER].keys() & self.unfixed[UPPER].keys())] = False
        return marked

    def extend(self, entry: Entry, lower: Numbers, upper: Numbers, kinds: Any) -> np.ndarray:
        """Add the elements of one entry, and return their numbers."""
        self.register.append(entry, len(lower.floats))
        return self.fill(lower, upper, kinds)

    def fill(self, lower: Numbers, upper: Numbers, kinds: Any) -> np.ndarray:
        """Give their sides to the next elements of the register, and return their numbers."""
        start, count = self._size(), len(lower.floats)
        indices = np.arange(start, start + count, dtype=np.int32)
        low, high = lower.constant, upper.constant
        if low is not None and high is not None and (self.deferred or count >= DEFERRED_FROM) and np.ndim(kinds) == 0:
            self.deferred.append((count, (low, high, int(kinds))))
            return indices
        parts = lower.floats, upper.floats, np.full(count, kinds, np.int8)
        for stored, part in zip(self.settle(), parts, strict=True):
            stored += np.ascontiguousarray(part).data
        for side, values in enumerate((lower, upper)):
            if not values.plain:
                self.remember(side, indices, values)
        return indices

    def _size(self) -> int:
        return len(self.stored[KIND]) + sum(count for count, _ in self.deferred)

    def read(self, which: int, indices: np.ndarray | None = None, reserve: int = 0) -> np.ndarray:
        """A copy of LOWER, UPPER or KIND, at these indices or at all."""
        if indices is not None:
            return self.view(which)[indices]
        end = len(self.stored[KIND])
        if end < WORTH_RESERVING and not self.deferred:
            return copied(self.stored[which], DTYPES[which])
        copy = with_capacity(self._size(), reserve, DTYPES[which])
        copy[:end] = np.frombuffer(self.stored[which], DTYPES[which])
        for count, values in self.deferred:
            if values[which]:  # zeros that are never written take no memory
                copy[end : end + count] = values[which]
            end += count
        return copy

    def numbers(self, side: int) -> Numbers:
        return Numbers.corrected(self.read(side), self.exact(side))

    def assign(self, side: int, indices: np.ndarray, values: Numbers) -> None:
        self.view(side)[indices] = values.floats
        self.edits += 1
        if self.inexact or not values.plain:
            self.remember(side, indices, values)

    def remember(self, side: int, indices: np.ndarray | int, values: Exact) -> None:
        record(self.inexact, side, indices, values)

    def exact(self, side: int) -> dict[int, Fraction]:
        """The values on one side that are not the shortest decimal of their float."""
        values: dict[int, Any] = {}
        for which, indices, source in self.inexact.values():
            if which == side:
                values.update(zip(np.ravel(indices).tolist(), np.ravel(source.exact()).tolist(), strict=True))
        floats = self.read(side, np.array(list(values), np.int64)).tolist() if values else []
        return {
            index: value for (index, value), near in zip(values.items(), floats, strict=True) if value != rational(near)
        }


def until_edited(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Keep what a block read from its `_table`, so that `x.upper[label]` in a loop takes linear time."""

    @wraps(read)
    def kept(block: Any) -> Any:
        if not block._axes:
            return read(block)
        last = vars(block).get(f"_{read.__name__}")
        if last is None or last[0] != block._table.edits:
            last = vars(block)[f"_{read.__name__}"] = block._table.edits, read(block)
        return last[1]

    return kept


def record(history: dict[Any, Any], side: int, indices: np.ndarray | int, values: Any) -> None:
    """Note an assignment as the latest, forgetting an earlier one to the very same elements."""
    key = side, indices if isinstance(indices, int) else indices.tobytes()
    history.pop(key, None)
    history[key] = side, indices, values


def limits(given: Any, side: int, axes: Axes, what: str) -> Numbers:
    """The user's bound for each element. None means that there is none."""
    if given is None:
        return Numbers.full(NO_LIMIT[side], size_of(axes))
    values = fitted(given, axes, what, infinite=True, missing=NO_LIMIT[side])
    check_reachable(values, side, axes, what)
    return values


def check_reachable(values: Numbers, side: int, axes: Axes, what: object) -> None:
    if values.constant not in (None, -NO_LIMIT[side]):
        return
    wrong = values.floats == -NO_LIMIT[side]
    if wrong.any():
        place = f" at {subscript(axes, int(wrong.argmax()))}" if axes else ""
        raise unreachable(f"{what}{place}", side)


def unreachable(what: str, side: int) -> InvalidValueError:
    return InvalidValueError(f"{what} is {-NO_LIMIT[side]}, which no value reaches. No limit is {NO_LIMIT[side]}.")


def set_bound(table: BoundTable, side: int, columns: np.ndarray, axes: Axes, given: Any) -> None:
    values = limits(given, side, axes, f"The {SIDE_NAMES[side]} bound of {title_of(table, columns, axes)!r}")
    if values.constant is None and (np.diff(columns) <= 0).any():
        # A symmetric matrix holds a variable twice. The tighter of its bounds comes last, and so stays.
        order = np.argsort(values.floats if side == LOWER else -values.floats, kind="stable")
        columns, values = columns[order], values.take(order)
    table.assign(side, columns, kept_binary(values, side, table.read(KIND, columns) == BINARY))
    if table.unfixed:  # the new bound outlasts `unfix`
        for column in table.unfixed[side].keys() & columns.tolist():
            del table.unfixed[side][column]


def kept_binary(bounds: Numbers, side: int, binary: Any) -> Numbers:
    """A binary variable stays within 0 and 1, whatever further bounds it is given."""
    if binary is False or not np.any(binary):
        return bounds
    return bounds.replaced(binary & (bounds.floats < 0 if side == LOWER else bounds.floats > 1), float(side == UPPER))


def set_integer(table: BoundTable, columns: np.ndarray, axes: Axes, given: Any) -> None:
    whole = flags(given, axes, f"integer of {title_of(table, columns, axes)!r}")
    table.view(KIND)[columns] = np.where(whole, np.maximum(table.read(KIND, columns), INTEGER), CONTINUOUS)
    table.edits += 1


def flags(given: Any, axes: Axes, what: str) -> Any:
    """True or False, for all elements or for each."""
    if isinstance(given, bool):
        return given
    values = fitted(given, axes, what).floats
    if not np.isin(values, (0, 1)).all():
        raise InvalidValueError(f"{what} must be True or False.")
    return values == 1


def title_of(table: BoundTable, columns: np.ndarray, axes: Axes) -> str:
    name = table.register.name(int(columns[0])) if len(columns) else ""
    return name.partition("[")[0] if axes else name


def common_table(first: Any, first_columns: np.ndarray, second: Any, second_columns: np.ndarray) -> Any:
    """The table that has the variables of both operands: they may come from a model and its copy."""
    if first is second or second is None or first is None:
        return second if first is None else first
    shared = first.register.shared(second.register)
    if second_columns.max(initial=-1) < shared:
        return first
    if first_columns.max(initial=-1) < shared:
        return second
    names = [
        f"{table.register.name(int(columns.max()))!r} of the model {table.register.model!r}"
        for table, columns in ((first, first_columns), (second, second_columns))
    ]
    raise InvalidValueError(f"The variables {' and '.join(names)} belong to different models, and cannot be combined.")
