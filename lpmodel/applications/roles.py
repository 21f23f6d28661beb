"""The columns of a table, found by the part that their headings give them."""

import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.inputs import LISTS, aligned, as_table, finite, is_remark
from lpmodel.errors import InvalidValueError, ModelWarning, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import folded, without_unit
from lpmodel.tables.table import Headings, Table, listing
from lpmodel.tables.totals import without_sum, without_total

# A role is the headings that mean it, the usual one first.
Role = tuple[str, ...]
COST: Role = ("cost", "costs")
MINIMUM: Role = ("minimum", "min", "minimal", "lower", "low", "at least")
MAXIMUM: Role = ("maximum", "max", "maximal", "upper", "high", "at most", "limit")
CAPACITY: Role = ("capacity", "available", "availability", "supply", *MAXIMUM)
DEMAND: Role = ("demand", "final demand", "outside demand", "external demand")

ALONE = ("low", "high")  # "Low fat" is no minimum
QUALIFIERS = ("unit", "daily", "weekly", "monthly", "yearly", "annual")  # "Unit cost" is a cost
# These give way to a Min or Max that follows, as in "Amount (max)" and n_min.
NEUTRAL = ("amount", "servings", "quantity", "limit", "need", "required", "requirement", "allowance", "n", "f")
SIDES = ("min", "minimum", "max", "maximum", "lower", "upper")
QUANTITIES = frozenset(["cost", "price", "stock", "inventory", "date"])  # "Minimum stock" is no plain Minimum
MONEY = frozenset(["cost", "price", "profit", "holding cost"])  # "Margin (%)" is no amount of it
AT_LEAST = (">=", ">", "=>", "≥", "min", "minimum", "atleast")
AT_MOST = ("<=", "<", "=<", "≤", "max", "maximum", "atmost")
DIRECTIONS = frozenset([*AT_LEAST, *AT_MOST, "=", "==", "exactly", "equal"])


def words_of(label: Hashable) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label)).casefold())


def plays(label: Hashable, role: Role) -> bool:
    """Whether a heading begins with a name of the role: "Cost per serving" does, and "Costume" does not."""
    words = words_of(label)
    if "%" in str(label) and MONEY.intersection(role):
        return False
    if len(words) > 1 and (words[0] in QUALIFIERS or (words[0] in NEUTRAL and words[1] in SIDES)):
        words = words[1:]
    elif is_named(label, role):
        return True
    text = " ".join(words) + " "
    begins = any(text == name + " " if name in ALONE else text.startswith(name + " ") for name in role)
    return begins and _suits(words, role)


def _suits(words: list[str], role: Role) -> bool:
    return QUANTITIES.intersection(words) <= set(" ".join(role).split())


def mentions(label: Hashable, role: Sequence[str]) -> bool:
    """Whether a name of the role is among the words of a heading. In "Time (min)", they are minutes."""
    return any(word in role and word not in ALONE for word in words_of(re.sub(r"[(\[].*", "", str(label))))


def is_named(label: Hashable, role: Role) -> bool:
    """Whether a label is a name of the role, with at most a unit after it."""
    return without_unit(label) in map(folded, role)


def with_column(table: Table, role: Role) -> Table:
    return without_total(turned(table, role))


def turned(table: Table, role: Role) -> Table:
    """The table, or its transpose if the role is one of its rows and none of its columns."""
    across, down = (any(plays(label, role) for label in labels) for labels in (table.columns, table.rows))
    return _with_units(table.T if down and not across else table)


def _with_units(table: Table) -> Table:
    """The table with a row Unit, as a column of units becomes when it is turned, moved into its headings."""
    i = table._rows.find("unit") if table._rows.find("units") is None else table._rows.find("units")
    if i is None or not np.isnan(table._numbers[i]).all():
        return table
    columns = Headings(table.columns, table._columns.places, [text or "" for text in table._texts[i]])
    return table.select(table.rows[:i] + table.rows[i + 1 :])._relabelled(columns)


def numbers_of(table: Table, is_period: Callable[[Hashable], bool] = lambda _: True) -> Table:
    """A table of amounts, without the remarks and the totals on either side. A period is never a total."""
    rows = [label for label in table.rows if not is_remark(table.T, label)]
    table = table.select(rows, [heading for heading in table.columns if not is_remark(table, heading)])
    for _ in ("rows", "columns"):
        table = without_sum(without_total(table, loosely=True), is_period).T
    return table


def lone_column(data: Any, what: str, role: Role, labels: Sequence[Hashable], owner: str) -> Table:
    """One column, from one number for all the labels, a sequence in their order, a mapping or a table."""
    if isinstance(data, Real | Decimal):
        data = dict.fromkeys(labels, data)
    elif isinstance(data, LISTS):
        if np.shape(data) != (len(labels),):
            raise InvalidValueError(f"The {what} has shape {np.shape(data)}, and there are {len(labels)} {owner}.")
        data = dict(zip(labels, data, strict=True))
    table = with_column(as_table(data, what, heading=role[0]), role)
    if len(table.rows) == 1 and table._rows.find(labels[0]) is None and table._columns.find(labels[0]) is not None:
        table = table.T
    return without_total(table.select(columns=[Columns(table).needed(role, or_only=True)]))


def vector(data: Any, what: str, role: Role, labels: Sequence[Hashable], owner: str) -> Table:
    """A column with exactly these labels, in their order."""
    return aligned(lone_column(data, what, role, labels, owner), labels, owner)


class Columns:
    """Hands out each column of a table once, and notices what is left over."""

    def __init__(self, table: Table, taken: Iterable[Hashable] = ()) -> None:
        self.table = table
        gone = set(taken)
        self.left = [heading for heading in table.columns if heading not in gone]
        self.unfilled: list[str] = []

    def take(self, role: Role) -> Hashable | None:
        found = [heading for heading in self.left if plays(heading, role)]
        return self._one([heading for heading in found if is_named(heading, role)] or found, role)

    def needed(self, role: Role, or_only: bool = False) -> Hashable:
        """The role's column, or else one such as "Hours available", or else, if allowed, the only one of numbers."""
        heading = self.take(role)
        if heading is None:
            found = [h for h in self.left if mentions(h, role) and _suits(words_of(h), role)]
            numeric = [h for h in self.left if not is_remark(self.table, h)] if or_only else []
            heading = self._one(found or (numeric if len(numeric) == 1 else []), role)
        if heading is None:
            raise self.missing(role)
        return heading

    def missing(self, role: Role) -> UnknownNameError:
        table = self.table
        return UnknownNameError(
            f"{table._source} needs a column {role[0].capitalize()!r}. It has {listing(table.columns)}."
        )

    def _one(self, found: list[Hashable], role: Role) -> Hashable | None:
        if len(found) > 1:
            raise InvalidValueError(
                f"{self.table._source} has several columns for the {role[0]}: {listing(found)}. Rename all but one."
            )
        if not found:
            self.unfilled += role
            return None
        self.left.remove(found[0])
        return found[0]

    def amounts(self, role: Role, blank: float | None = None) -> Floats | None:
        """The finite numbers of the role's column, if there is one."""
        heading = self.take(role)
        return None if heading is None else finite(self.table.select(columns=[heading]), blank)[:, 0]

    def limits(self, role: Role, default: float) -> Floats:
        """The role's column, with the default where it or a cell is missing."""
        heading = self.take(role)
        if heading is None:
            return np.full(len(self.table), default)
        column = self.table.select(columns=[heading])
        return column._require(lambda x: np.isfinite(x) | (x == default), "cannot be a limit here.", default)[:, 0]

    def require_direction(self, usual: Sequence[str], remedy: str) -> None:
        """A column of signs such as <= is no mere remark: to pass over it could turn a limit round."""
        for heading in self.left:
            cells = self.table.select(columns=[heading])
            signs = {i: folded(cell) for i, cell in enumerate(cells._cells[:, 0]) if cell is not None}
            unusual = [i for i, sign in signs.items() if sign not in usual]
            if unusual and DIRECTIONS.issuperset(signs.values()):
                raise cells._error(unusual[0], 0, f"the direction of a limit is not read from a cell. {remedy}")

    def warn_of_rest(self, only_suspect: bool = False) -> None:
        """Numbers that nothing uses may be a limit under a heading that we do not know."""
        for heading in self.left:
            close = get_close_matches(str(without_unit(heading)), self.unfilled, 1, cutoff=0.75)
            is_suspect = bool(close) or mentions(heading, MINIMUM + CAPACITY)
            if not is_remark(self.table, heading) and (is_suspect or not only_suspect):
                hint = f" Is it meant as {close[0].capitalize()!r}?" if close else ""
                message = f"{self.table._source}: the numbers under {quoted(str(heading))} are not used.{hint}"
                warnings.warn(message, ModelWarning, stacklevel=3)
