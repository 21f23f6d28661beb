"""A table with a line for each flow: from, to, value."""

from collections.abc import Hashable

import numpy as np

from lpmodel.applications.input_output import words
from lpmodel.applications.input_output.sheet import Sheet
from lpmodel.applications.roles import words_of
from lpmodel.files.opening import quoted
from lpmodel.tables.grid import check_size
from lpmodel.tables.table import Headings, Table

FROM = frozenset(["from", "origin", "source", "supplier", "seller", "row", "prod", "ava"])  # the last two: Eurostat's
TO = frozenset(["to", "destination", "target", "user", "buyer", "column", "col", "induse", "use"])
WIDEST = 16


def widened(sheet: Sheet) -> tuple[Sheet, list[str]] | None:
    """The square form of a long table, and any doubt about it. None if the table is not long."""
    columns = np.flatnonzero(sheet.T.used).tolist()
    if not 3 <= len(columns) <= WIDEST:
        return None
    filled = (sheet.is_word | sheet.is_figure).sum(axis=1)
    header, *body = np.flatnonzero(filled >= 3).tolist() or [0]
    cells: dict[int, list[Hashable]] = {j: [sheet.label(i, j) for i in body] for j in columns}
    headings = {j: set(words_of(sheet.label(header, j))) for j in columns}
    senders, receivers = ([j for j in columns if headings[j] & side] for side in (FROM, TO))
    is_named = len(senders) == len(receivers) == 1 and senders != receivers
    # Columns that hold one value throughout, such as the year, do not count, and nor do line numbers.
    varied = [j for j in columns if len(set(cells[j])) > 1 and cells[j] != list(range(len(body)))]
    keys = [*senders, *receivers] if is_named else varied[:2]
    values = [j for j in varied if j not in keys and sheet.is_figure[body, j].any()] or columns[-1:]
    if len(keys) < 2 or len(values) != 1 or values[0] in keys or any(None in cells[j] for j in keys):
        return None
    down, across = (list(dict.fromkeys(cells[j])) for j in keys)
    shared = set(down) & set(across)
    are_repeated = len(varied) == 3 and len(shared) > 1 and len(body) > max(len(down), len(across))
    if not is_named and not (are_repeated and sheet.is_word[np.ix_(body, keys)].any(axis=0).all()):
        return None
    doubts = []
    if not is_named and _are_uses(set(down) - shared) and not _are_uses(set(across) - shared):
        keys, down, across = keys[::-1], across, down
    elif not is_named and not _are_uses(set(across) - shared):
        first, second = (quoted(str(sheet.label(header, j))) for j in keys)
        doubts = [f"each flow is taken to go from {first} to {second}. To settle that, call them 'from' and 'to'."]
    sectors = [label for label in down if label in shared]
    down, across = ([*sectors, *(label for label in labels if label not in shared)] for labels in (down, across))
    flows = zip(body, cells[keys[0]], cells[keys[1]], strict=True)
    return Sheet.of_table(_square(sheet, list(flows), values[0], Headings(down), Headings(across))), doubts


def _are_uses(labels: set[Hashable]) -> bool:
    return words.any_plays(labels, ("final", "demand", "export", "exports", "investment"))


def _square(
    sheet: Sheet, flows: list[tuple[int, Hashable, Hashable]], j: int, down: Headings, across: Headings
) -> Table:
    check_size(sheet.source, len(down.labels), len(down.labels) * len(across.labels))
    cells = np.empty((len(down.labels), len(across.labels)), object)
    seen = set()
    for i, sender, receiver in flows:
        if (sender, receiver) in seen:
            cause = "this flow is listed before. Keep one line for each, of one year and one kind."
            raise sheet.error(i, j, (sender, receiver), cause)
        if sheet.is_word[i, j] or (sheet.is_figure[i, j] and not np.isfinite(sheet.numbers[i, j])):
            raise sheet.error(i, j, (sender, receiver))
        seen.add((sender, receiver))
        cells[down.find(sender), across.find(receiver)] = float(sheet.numbers[i, j]) if sheet.is_figure[i, j] else None
    return Table(sheet.source, down, across, cells)
