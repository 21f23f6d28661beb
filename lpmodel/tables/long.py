"""Long tables, which have a row for each cell: from, to, value."""

import numpy as np

from lpmodel.files.opening import quoted
from lpmodel.tables.grid import check_size
from lpmodel.tables.numbers import Block
from lpmodel.tables.table import Headings, Table
from lpmodel.tables.units import unit_of


def widened(table: Table) -> Table | None:
    """A row for each first label and a column for each second one, if the table is long. Pairs not given are blank.

    One column holds the values. Any other column of numbers, such as a price, must be set by one label.
    """
    pairs = [label for label in table.rows if isinstance(label, tuple) and len(label) == 2]
    if not pairs or len(pairs) < len(table):
        return None
    return _spread(table, pairs) or _spread(table, [pair[::-1] for pair in pairs])


def _spread(table: Table, pairs: list[tuple]) -> Table | None:
    firsts, seconds = (Headings(dict.fromkeys(part)) for part in zip(*pairs, strict=True))
    down, across = np.array([(firsts._exact[a], seconds._exact[b]) for a, b in pairs]).T
    leaders = np.unique(down, return_index=True)[1]  # the first row of each first label
    numeric = np.flatnonzero(~np.isnan(table._numbers).all(axis=0)).tolist()
    own = table._numbers[leaders][down]
    varying = [j for j in numeric if not np.array_equal(own[:, j], table._numbers[:, j], equal_nan=True)]
    values = varying or numeric
    if len(values) != 1:
        return None
    carried = [j for j in numeric if j not in values]
    shape = len(firsts.labels), len(seconds.labels) + len(carried)
    check_size(table._source, shape[0], shape[0] * shape[1])
    rows = np.full(shape, -1)
    rows[down, across], rows[:, len(seconds.labels) :] = np.arange(len(table)), leaders[:, None]
    columns = np.broadcast_to(values * len(seconds.labels) + carried, shape)
    cells = Block(
        np.where(rows < 0, np.nan, table._numbers[rows, columns]),
        np.where(rows < 0, np.array(None), table._texts[rows, columns]),
    )
    origins = None
    if table._rows.places is not None and table._columns.places is not None:
        places = np.where(rows < 0, -1, np.array(table._rows.places)[rows]), np.array(table._columns.places)[columns]
        origins = np.stack(places, axis=-1)
    labels = [*seconds.labels, *(table.columns[j] for j in carried)]
    if len(set(labels)) < len(labels):
        return None
    units = _units(table, across, values[0]) + [table._columns.units[j] for j in carried]
    note = f"{table._source} is a long table, with its values under {quoted(str(table.columns[values[0]]))}."
    headings = Headings(labels, units=units)
    return Table(table._source, firsts, headings, cells, False, table._corner, [*table._notes, note], origins)


def _units(table: Table, across: np.ndarray, value: int) -> list[str]:
    """Of each second label: from a column of units, in which it may have only one, or else that of the values."""
    heading = str(table.columns[value])
    units = [table._columns.units[value] or heading.partition("(")[2].rstrip(")")] * (int(across.max()) + 1)
    for j in range(len(table.columns)):
        texts = table._texts[:, j].tolist()
        if np.isnan(table._numbers[:, j]).all() and 2 * sum(map(bool, map(unit_of, set(texts)))) > len(set(texts)):
            stated: dict[int, str] = {}
            for i, (k, text) in enumerate(zip(across.tolist(), texts, strict=True)):
                if text and stated.setdefault(k, text) != text:
                    raise table._error(i, j, f"a row above has {quoted(stated[k])}. Use one unit for all of them.")
            return [stated.get(k, unit) for k, unit in enumerate(units)]
    return units
