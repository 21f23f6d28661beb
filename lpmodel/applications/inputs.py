"""Tables from whatever the user has."""

import math
import os
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from scipy.sparse import sparray, spmatrix

from ipm.core.arrays import Floats
from lpmodel.algebra.labels import axes
from lpmodel.algebra.labels.values import Values
from lpmodel.errors import InvalidTypeError, InvalidValueError, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import Cell, folded, without_unit
from lpmodel.tables.long import widened
from lpmodel.tables.numbers import Block
from lpmodel.tables.reader import Likely, open_table
from lpmodel.tables.sources import TableFile
from lpmodel.tables.table import Headings, Table, listing
from lpmodel.tables.units import ratio, split_unit

NUMBER_START = re.compile(r"\W*\w{0,3}\W*\d|#")  # 5 k, DKK 5, or a spreadsheet's #REF!
LISTS = (list, tuple, np.ndarray)

if TYPE_CHECKING:

    class Keyed(Protocol):
        """A dict, a Table, Values, or a DataFrame or Series of pandas."""

        def items(self) -> Iterable[tuple[Hashable, object]]: ...

    TableLike: TypeAlias = (
        str | os.PathLike[str] | TableFile | Keyed | Sequence[object] | np.ndarray | sparray | spmatrix
    )
    ColumnLike: TypeAlias = TableLike | float | Decimal
else:
    TableLike = ColumnLike = object  # `as_table` checks them, in the user's words


def as_table(
    data: Any, what: str, labels: Sequence[str] = (), heading: str = "", known: Sequence[Hashable] = ()
) -> Table:
    """`what` names the argument and the likely sheet, `labels` the likely label column, `heading` a lone column.

    Keys that are pairs give the row and the column, unless they are `known` labels, or could be a lone column's.
    """
    if isinstance(data, Table):
        return data
    if isinstance(data, str | os.PathLike):
        data = TableFile(os.fsdecode(data))
    if isinstance(data, TableFile):
        return open_table(data, Likely(what, labels, heading))
    corner = ""
    if known or not heading:
        data = _unstacked(data, known)
    if hasattr(data, "set_index"):  # a DataFrame
        data = _indexed(data, labels)
        corner = str(data.index.name or "")
    rows, columns, cells = _parts(data, what, labels, heading or "value")
    for axis in (rows, columns):
        axes.Axis.of(axis, f"the table of {what}")  # labels must differ
    cells = np.frompyfunc(_cell, 1, 1)(cells).reshape(len(rows), len(columns))
    return Table(f"The table of {what}", Headings(rows), Headings(columns), cells, corner=corner)


def as_it_stands(data: Any, what: str) -> Table | None:
    """A DataFrame with all its columns, whose labels may repeat, or a matrix of numbers. None for anything else."""
    if not (hasattr(data, "set_index") or (isinstance(data, np.ndarray) and data.ndim == 2)):
        return None
    rows, columns = data.axes if hasattr(data, "axes") else map(range, data.shape)
    cells = np.asarray(data)
    if cells.dtype.kind in "iuf":  # far quicker than cell by cell
        block = Block(cells.astype(float), np.broadcast_to(np.array(None), cells.shape))
    else:
        block = Block.of(np.frompyfunc(_cell, 1, 1)(_parts(data, what, (), "")[2]))
    return Table(f"The table of {what}", Headings(rows), Headings(columns), block)


def as_wide_table(
    data: Any, what: str, labels: Sequence[str] = (), heading: str = "", known: Sequence[Hashable] = ()
) -> Table:
    """As `as_table`, where the table may also be long, with a row for each cell."""
    table = as_table(data, what, labels, heading, known)
    return table if set(known).issuperset(table.rows) else widened(table) or table


def _indexed(frame: Any, labels: Sequence[str]) -> Any:
    """A DataFrame whose rows are merely numbered, though perhaps filtered or sorted, has its labels in a column."""
    if frame.index.name is not None or frame.index.dtype.kind != "i" or not len(frame) or frame.shape[1] < 2:
        return frame
    named = [name for name in frame.columns if folded(name) in labels]
    if type(frame.index).__name__ == "RangeIndex" or isinstance(frame.iloc[0, 0], str):
        named += [name for name, cell in frame.iloc[0].items() if isinstance(cell, str)]
    return frame.set_index(named[0]) if named else frame


def _unstacked(data: Any, labels: Iterable[Hashable]) -> Any:
    """Cells by (row, column) as a dict of dicts. Anything else stays, and so do pairs that are among these labels."""
    if not hasattr(data, "items") or getattr(data, "ndim", 1) != 1:
        return data
    cells, known = list(data.items()), set(labels)
    if not cells or not all(isinstance(key, tuple) and len(key) == 2 and key not in known for key, _ in cells):
        return data
    if any(hasattr(cell, "items") or isinstance(cell, LISTS) for _, cell in cells):
        return data
    axes.Axis.of([key for key, _ in cells], "the table")  # labels must differ
    rows: dict[Hashable, dict[Hashable, object]] = {}
    for (row, column), cell in cells:
        rows.setdefault(row, {})[column] = cell
    return rows


def _parts(data: Any, what: str, labels: Sequence[str], heading: str) -> tuple[list, list, np.ndarray]:
    if hasattr(data, "set_index"):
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


def is_remark(table: Table, heading: Hashable) -> bool:
    """Whether a column holds text, and nothing that may be meant as a number."""
    j = table._position(heading, across=True)
    if not np.isnan(table._numbers[:, j]).all():
        return False
    texts = set(table._texts[:, j]) - {None}
    return bool(texts) and not any(map(NUMBER_START.match, texts))


def finite(table: Table, blank: float | None = None) -> Floats:
    return table._require(np.isfinite, "is not a finite number.", blank)


def matched(table: Table, wanted: Iterable[Hashable], owner: str, any_unit: bool = False) -> list[Hashable]:
    """The table's heading for each label. A unit may be left out on one side; two must agree, unless any will do."""
    headings = []
    for label in wanted:
        position = table._columns.find(label)
        alike = [table.columns[position]] if position is not None else [h for h in table.columns if _alike(h, label)]
        if not alike and any_unit:
            alike = _in_any_unit(table, label)
        if len(alike) > 1:
            raise UnknownNameError(
                f"{table._source} has {listing(alike)} for {quoted(str(label))} of the {owner}. Name one in full."
            )
        if not alike:
            close = get_close_matches(str(label), [str(heading) for heading in table.columns], 1)
            hint = f"Is it {quoted(close[0])}?" if close else f"It has {listing(table.columns)}."
            raise UnknownNameError(f"{table._source} has nothing for {quoted(str(label))} of the {owner}. {hint}")
        headings.append(alike[0])
    return headings


def _alike(first: Hashable, second: Hashable) -> bool:
    return folded(first) == without_unit(second) or without_unit(first) == folded(second)


def _in_any_unit(table: Table, label: Hashable) -> list[Hashable]:
    """The headings with the label's name; of several, as for energy in kJ and kcal, those in its own unit."""
    name, unit = split_unit(label)
    parts = {heading: split_unit(heading) for heading in table.columns}
    alike = {heading: own for heading, (other, own) in parts.items() if folded(other) == folded(name)}
    return [heading for heading, own in alike.items() if own and unit and ratio(own, unit) == 1] or list(alike)


def aligned(table: Table, labels: Sequence[Hashable], owner: str) -> Table:
    """The table with exactly these rows, in this order."""
    rows = matched(table.T, labels, owner)
    wanted = set(rows)
    if extra := [label for label in table.rows if label not in wanted]:
        raise UnknownNameError(f"{table._source} has {listing(extra)}, which the {owner} do not have.")
    return table.select(rows)


def labelled(numbers: Floats, *labels: Sequence[Hashable]) -> Values:
    return Values(tuple(axes.Axis.of(each, "the table") for each in labels), numbers.ravel())
