"""Tables from whatever the user has, and their columns by the part that they play."""

import math
import os
import re
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from ipm.arrays import Floats
from lpmodel.algebra import axes
from lpmodel.algebra.values import Values
from lpmodel.errors import InvalidTypeError, InvalidValueError, ModelWarning, UnknownNameError
from lpmodel.formats.cells import Cell, folded, without_unit
from lpmodel.formats.opening import quoted
from lpmodel.formats.table import Axis, Table, listing
from lpmodel.formats.table_reader import open_table

# A role is the headings that mean it, the usual one first.
Role = tuple[str, ...]
COST: Role = ("cost", "costs", "unit cost")
MINIMUM: Role = ("minimum", "min", "lower", "low", "at least", "daily minimum")
MAXIMUM: Role = ("maximum", "max", "upper", "high", "at most", "limit", "daily maximum")
CAPACITY: Role = ("capacity", "available", "availability", "supply", *MAXIMUM)
DEMAND: Role = ("demand", "final demand", "outside demand", "external demand")
NUMBER_START = re.compile(r"\W*\w{0,3}\W*\d|#")  # 5 k, DKK 5, or a spreadsheet's #REF!
ALONE = ("low", "high")  # "Low fat" is no minimum
LISTS = (list, tuple, np.ndarray)


@dataclass(frozen=True)
class TableFile:
    """A path with options for `read_table`."""

    path: str
    options: Mapping[str, Any] = field(default_factory=dict)


def as_table(data: Any, what: str, labels: Sequence[str] = (), heading: str = "value") -> Table:
    """`what` names the argument and the likely sheet, `labels` the likely label column, `heading` a lone column."""
    if isinstance(data, Table):
        return data
    if isinstance(data, str | os.PathLike):
        data = TableFile(os.fsdecode(data))
    if isinstance(data, TableFile):
        return open_table(data.path, likely_sheet=what, likely_labels=labels, **data.options)
    rows, columns, cells = _parts(data, what, labels, heading)
    for axis in (rows, columns):
        axes.Axis.of(axis, f"the table of {what}")  # labels must differ
    cells = np.frompyfunc(_cell, 1, 1)(cells).reshape(len(rows), len(columns))
    return Table(f"The table of {what}", Axis(rows), Axis(columns), cells)


def _parts(data: Any, what: str, labels: Sequence[str], heading: str) -> tuple[list, list, np.ndarray]:
    if hasattr(data, "columns") and hasattr(data, "set_index"):  # a DataFrame
        if type(data.index).__name__ == "RangeIndex" and len(data) and data.shape[1] > 1:
            named = [name for name in data.columns if folded(name) in labels]
            named += [name for name in data.columns if isinstance(data[name].iloc[0], str)]
            data = data.set_index(named[0]) if named else data
        return list(data.index), list(data.columns), data.to_numpy(object, na_value=None)
    if isinstance(data, Values):
        keys = [list(axis.keys) for axis in data._axes]
        return keys[0], keys[1] if len(keys) > 1 else [heading], data.to_numpy()
    if (rows := _labelled_rows(data, what, labels, heading)) is not None:
        columns = list(dict.fromkeys(key for _, row in rows for key, _ in row.items()))
        cells = np.fromiter((row.get(key) for _, row in rows for key in columns), object)
        return [key for key, _ in rows], columns, cells
    cells = np.array(data.toarray() if hasattr(data, "toarray") else data, dtype=object)
    if cells.ndim not in (1, 2):
        raise InvalidTypeError(f"The {what} are a path, a table, a DataFrame or a dict of dicts, not {data!r:.60}.")
    return list(range(len(cells))), list(range(cells.shape[1])) if cells.ndim == 2 else [heading], cells


def _labelled_rows(data: Any, what: str, labels: Sequence[str], heading: str) -> list[tuple[Any, Any]] | None:
    """Each label with its cells by heading. A dict holds rows, unless it has a list of names, and so holds columns."""
    if isinstance(data, list | tuple) and data and all(isinstance(record, Mapping) for record in data):
        named = [key for key in data[0] if folded(key) in labels]
        named += [key for key, cell in data[0].items() if isinstance(cell, str)]
        if not named:
            return list(enumerate(data))
        return [(record.get(named[0]), {key: record[key] for key in record if key != named[0]}) for record in data]
    if not hasattr(data, "items"):
        return None
    lists = [row for _, row in data.items() if isinstance(row, LISTS)]
    if not lists:
        return [(key, row if hasattr(row, "items") else {heading: row}) for key, row in data.items()]
    if len(lists) != len(data) or len(set(map(len, lists))) > 1:
        raise InvalidValueError(f"The {what} are a dict of lists, so every entry must be a list of the same length.")
    if any(folded(key) in labels or all(isinstance(cell, str) for cell in row) for key, row in data.items()):
        records = [dict(zip(data.keys(), cells, strict=True)) for cells in zip(*lists, strict=True)]
        return _labelled_rows(records, what, labels, heading)
    return [(key, dict(enumerate(row))) for key, row in data.items()]


def _cell(value: object) -> Cell:
    if isinstance(value, Real | Decimal):
        return None if math.isnan(value) else float(value)
    return None if value is None else str(value)


def plays(label: Hashable, role: Role) -> bool:
    """Whether a heading begins with a name of the role: "Cost per serving" does, and "Costume" does not."""
    words = " ".join(re.findall(r"[^\W_]+", str(label).casefold())) + " "
    return is_named(label, role) or any(words.startswith(name + " ") for name in role if name not in ALONE)


def is_named(label: Hashable, role: Role) -> bool:
    """Whether a label is a name of the role, with at most a unit after it."""
    return without_unit(label) in map(folded, role)


def is_remark(table: Table, heading: Hashable) -> bool:
    """Whether a column holds text, and nothing that may be meant as a number."""
    cells = [cell for cell in table._cells[:, table._position(heading, across=True)] if cell is not None]
    return bool(cells) and all(isinstance(cell, str) and not NUMBER_START.match(cell) for cell in cells)


def finite(table: Table, blank: float | None = None) -> Floats:
    return table._require(np.isfinite, "is not a finite number.", blank)


def matched(table: Table, wanted: Iterable[Hashable], owner: str) -> list[Hashable]:
    """The table's heading for each label. A unit may be left out on one side, but two units must agree."""
    headings = []
    for label in wanted:
        position = table._columns.find(label)
        alike = [table.columns[position]] if position is not None else [h for h in table.columns if _alike(h, label)]
        if len(alike) != 1:
            close = get_close_matches(str(label), [str(heading) for heading in table.columns], 1)
            hint = f"Is it {quoted(close[0])}?" if close else f"It has {listing(table.columns)}."
            raise UnknownNameError(f"{table._source} has nothing for {quoted(str(label))} of the {owner}. {hint}")
        headings.append(alike[0])
    return headings


def _alike(first: Hashable, second: Hashable) -> bool:
    return folded(first) == without_unit(second) or without_unit(first) == folded(second)


def aligned(table: Table, labels: Sequence[Hashable], owner: str) -> Table:
    """The table with exactly these rows, in this order."""
    rows = matched(table.T, labels, owner)
    wanted = set(rows)
    if extra := [label for label in table.rows if label not in wanted]:
        raise UnknownNameError(f"{table._source} has {listing(extra)}, which the {owner} do not have.")
    return table.select(rows)


def vector(data: Any, what: str, role: Role, labels: Sequence[Hashable], owner: str) -> Table:
    """A column with these labels, from one number, a sequence in their order, a mapping or a table."""
    if isinstance(data, Real | Decimal):
        data = dict.fromkeys(labels, data)
    elif isinstance(data, LISTS):
        if np.shape(data) != (len(labels),):
            raise InvalidValueError(f"The {what} has shape {np.shape(data)}, and there are {len(labels)} {owner}.")
        data = dict(zip(labels, data, strict=True))
    table = as_table(data, what, heading=role[0])
    if len(table.rows) == 1 and table._rows.find(labels[0]) is None and table._columns.find(labels[0]) is not None:
        table = table.T
    heading = table.columns[0] if len(table.columns) == 1 else Columns(table).needed(role)
    return aligned(table.select(columns=[heading]), labels, owner)


def labelled(numbers: Floats, *labels: Sequence[Hashable]) -> Values:
    return Values(tuple(axes.Axis.of(each, "the table") for each in labels), numbers.ravel())


class Columns:
    """Hands out each column of a table once, and notices what is left over."""

    def __init__(self, table: Table, taken: Iterable[Hashable] = ()) -> None:
        self.table = table
        gone = set(taken)
        self.left = [heading for heading in table.columns if heading not in gone]
        self.unfilled: list[str] = []

    def take(self, role: Role) -> Hashable | None:
        found = [h for h in self.left if is_named(h, role)] or [h for h in self.left if plays(h, role)]
        if len(found) > 1:
            raise InvalidValueError(f"{self.table._source} has several columns for the {role[0]}: {listing(found)}.")
        if not found:
            self.unfilled += role
            return None
        self.left.remove(found[0])
        return found[0]

    def needed(self, role: Role) -> Hashable:
        heading = self.take(role)
        if heading is None:
            raise UnknownNameError(
                f"{self.table._source} needs a column {role[0].capitalize()!r}. It has {listing(self.table.columns)}."
            )
        return heading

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

    def warn_of_rest(self, only_misspelled: bool = False) -> None:
        """Numbers that nothing uses may be a limit under a heading that we do not know."""
        for heading in self.left:
            close = get_close_matches(str(without_unit(heading)), self.unfilled, 1, cutoff=0.75)
            if not is_remark(self.table, heading) and (close or not only_misspelled):
                hint = f" Is it meant as {close[0].capitalize()!r}?" if close else ""
                message = f"{self.table._source}: the numbers under {quoted(str(heading))} are not used.{hint}"
                warnings.warn(message, ModelWarning, stacklevel=3)


def with_column(table: Table, role: Role) -> Table:
    """The table, turned if the role is one of its rows and none of its columns."""
    across, down = (any(plays(label, role) for label in labels) for labels in (table.columns, table.rows))
    return table.T if down and not across else table
