"""An input-output table, taken apart into its sectors and its margins."""

import os
import warnings
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.input_output import words
from lpmodel.applications.input_output.block import MANY, Block, Side, find_block, no_sectors
from lpmodel.applications.input_output.gross_output import Output, gross_output
from lpmodel.applications.input_output.long_form import widened
from lpmodel.applications.input_output.matching import Key, Match, Pair, best_match, code, name, plain
from lpmodel.applications.input_output.sheet import Sheet
from lpmodel.applications.input_output.sums import Flags
from lpmodel.applications.inputs import TableLike, as_it_stands, as_table
from lpmodel.applications.roles import CAPACITY, COST, DEMAND, Columns, Role
from lpmodel.display.text import counted
from lpmodel.errors import Error, InvalidValueError, ModelWarning, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import folded, without_unit
from lpmodel.tables.sources import TableFile, read_grid
from lpmodel.tables.table import Headings, listing

SECTOR = ("sector", "industry")
# What is taken of a label in the table, and of the user's: "01" and "Farms" both find "01 Farms".
ALIASES: tuple[tuple[Key, Key], ...] = (
    (folded, folded),
    (without_unit, folded),
    (folded, without_unit),
    (name, plain),
    (code, plain),
)
NEGLIGIBLE = 1e-12  # of all output: what a program leaves where it means 0
ROUNDING = 1e-5  # of all output: what rounding may leave to a sector with no output
RANGE = "(cells= in Python, FILE:SHEET!A5:DF120 in the command)"


@dataclass(frozen=True)
class Request:
    """What the user says of a table."""

    flows: bool
    closed: bool
    output_row: Hashable | None = None


@dataclass(frozen=True)
class Accounts:
    """A[i, j] is what sector j needs from sector i for a unit of its output. A margin is None if there is none."""

    block: Block
    sectors: tuple[Hashable, ...]
    A: Floats
    output: Output | None  # of an open table of flows
    demand: Floats | None
    value_added: Floats | None
    capacity: Floats
    cost: Floats | None
    notes: tuple[str, ...]  # what was read
    doubts: tuple[str, ...]

    def row(self, label: Hashable) -> tuple[str, Floats]:
        """The title of a row outside the block, and its figures for a unit of each sector's output."""
        rows = self.block.rows
        i = rows.axis.named(label, rows.margins)
        amounts = self.block.amounts([i], self.block.columns.sectors)[0]
        return rows.axis.title(i), amounts if self.output is None else per_unit(amounts, self.output.amounts)

    def column(self, label: Hashable) -> tuple[str, Floats]:
        """The title of a column outside the block, and its figures."""
        columns = self.block.columns
        j = columns.axis.named(label, columns.margins)
        return columns.axis.title(j), self.block.amounts(self.block.rows.sectors, [j])[:, 0]

    def position(self, label: Hashable) -> int:
        """Of the sector with this label; or else with this code or name, on either axis."""
        if (k := self._headings.find(label)) is not None:
            return k
        for (_, key), index in zip(ALIASES, self._aliases, strict=True):
            if len(found := index.get(key(label), set())) == 1:
                return min(found)
        close = get_close_matches(str(label), [str(sector) for sector in self.sectors], 1)
        hint = f"Is it {quoted(close[0])}?" if close else f"It has {listing(self.sectors)}."
        raise UnknownNameError(f"{self.block.sheet.source} has no sector {quoted(str(label))}. {hint}")

    @cached_property
    def _headings(self) -> Headings:
        return Headings(self.sectors)

    @cached_property
    def _aliases(self) -> list[dict[Hashable, set[int]]]:
        indexes: list[dict[Hashable, set[int]]] = [{} for _ in ALIASES]
        for side in (self.block.rows, self.block.columns):
            for k, line in enumerate(side.sectors):
                for label in side.axis.labels(line):
                    for index, (key, _) in zip(indexes, ALIASES, strict=True):
                        index.setdefault(key(label), set()).add(k)
        return [{alias: found for alias, found in index.items() if alias} for index in indexes]


def per_unit(amounts: Floats, output: Floats) -> Floats:
    """A sector with no output has no inputs either."""
    with np.errstate(over="ignore"):
        return amounts / np.where(output > 0, output, np.inf)


def accounts_of(table: TableLike, request: Request) -> Accounts:
    sheet = _sheet(table)
    sheet, doubts = widened(sheet) or (sheet, [])
    match = best_match(sheet)
    if match is None or _has_sectors_before_labels(sheet, match):
        with suppress(Error):  # the usual reader finds labels in any column
            labelled = Sheet.of_table(as_table(table, "sectors", SECTOR))
            sheet, match = labelled, best_match(labelled)
    if match is None:
        raise no_sectors(sheet)
    accounts = _by_decimal_mark(sheet, match, request)
    for doubt in (*doubts, *accounts.doubts):
        warnings.warn(f"{sheet.source}: {doubt}", ModelWarning, stacklevel=4)
    return accounts


def _has_sectors_before_labels(sheet: Sheet, match: Match) -> bool:
    headings = {sheet.label(match.header, j) for j in range(match.stub)} - {None}
    rows = np.flatnonzero(sheet.is_figure[:, : match.stub].any(axis=1)).tolist()
    return any(i > match.header and sheet.label(i, match.stub) in headings for i in rows)


def _sheet(table: TableLike) -> Sheet:
    if isinstance(table, str | os.PathLike):
        table = TableFile(os.fsdecode(table))
    if isinstance(table, TableFile) and table.header is None and table.labels is None:
        return Sheet.of_grid(read_grid(table, "sectors"), table.decimal)
    return Sheet.of_table(as_it_stands(table, "sectors") or as_table(table, "sectors", SECTOR))


def _by_decimal_mark(sheet: Sheet, match: Match, request: Request) -> Accounts:
    """Where no cell shows whether 1.234 is a thousand or one, the sums may."""
    top, left = (min(pair[a] for pair in match.blocks[0]) for a in (0, 1))
    own = sheet.read_from(top, left, None)
    if sheet.grid is not None and request.flows and own.has_doubts(top, left):
        readings = [_attempt(sheet.read_from(top, left, mark), match, match.blocks[0], request) for mark in ".,"]
        sound = [each for each in readings if each and each.output and each.output.adds_up]
        if len(sound) == 1 and len(match.blocks) == 1:
            return sound[0]
    return _one_block(own, match, request)


def _attempt(sheet: Sheet, match: Match, pairs: list[Pair], request: Request) -> Accounts | None:
    try:
        return _accounts(find_block(sheet, match, pairs, request.flows), request)
    except Error:
        return None


def _one_block(sheet: Sheet, match: Match, request: Request) -> Accounts:
    """Of domestic flows and imports under the same headings, it is the domestic ones whose rows come to the output."""
    if len(match.blocks) == 1:
        return _accounts(find_block(sheet, match, match.blocks[0], request.flows), request)
    tops = [pairs[0][0] for pairs in match.blocks]
    sample = [j for _, j in match.blocks[0][:40]]
    are_headings = 2 * sheet.is_word[:, sample].sum(axis=1) > len(sample)
    if len(match.blocks) <= 3 and not are_headings[min(tops) : max(tops)].any():
        readings = [_attempt(sheet, match, pairs, request) for pairs in match.blocks]
        sound = [each for each in readings if each and each.output and each.output.is_balanced]
        if len(sound) == 1:
            note = "The same sectors come again, as with imports. Only the rows that were read add up to the output."
            return replace(sound[0], notes=(*sound[0].notes, note))
    areas = [sheet.area(*_extent(sheet, pairs, are_headings)) for pairs in match.blocks]
    where = f", in {', '.join(areas[:12])}" * bool(areas[0])
    raise InvalidValueError(
        f"{sheet.source} has {len(areas)} tables of the same sectors{where}. Give the range of the one to read, with "
        f"its labels and margins {RANGE}."
    )


def _extent(sheet: Sheet, pairs: list[Pair], are_headings: Flags) -> tuple[list[int], list[int]]:
    """The corners of a table that has its own headings, or else of its flows."""
    top, left = pairs[0]
    above = top - 1 - np.flatnonzero(~are_headings[:top][::-1] & sheet.is_figure[:top, left][::-1])[:1]
    headings = [i for i in np.flatnonzero(are_headings[:top]).tolist() if not len(above) or i > above[0] - 1]
    end = top + int(np.append(are_headings[top:], True).argmax())
    rows = top + np.flatnonzero(sheet.is_figure[top:end].any(axis=1))
    if not headings or not len(rows) or pairs[len(pairs) // 2][0] >= end:
        return [i for i, _ in pairs], [j for _, j in pairs]
    columns = np.flatnonzero((sheet.is_figure | sheet.is_word)[top : rows[-1] + 1].any(axis=0))
    return [headings[0], int(rows[-1])], columns.tolist()


def _accounts(block: Block, request: Request) -> Accounts:
    rows, columns = block.rows, block.columns
    cells = block.amounts(rows.sectors, columns.sectors)
    _require_upright(block)
    output = gross_output(block, cells, request.output_row) if request.flows and not request.closed else None
    _require_whole(block, output, is_vouched=request.output_row is not None)
    sectors = block.sector_labels()
    right, below = _headed(block, columns, sectors), _headed(block, rows, sectors)
    capacity, cost = right.limits(CAPACITY, np.inf), right.amounts(COST)
    demand = value_added = None
    notes, doubts = list[str](), _guesses(block)
    if output is not None:
        output, notes = _without_idle(block, sectors, cells, output)
        A, demand = per_unit(cells, output.amounts), output.amounts - cells.sum(axis=1)
        doubts += output.doubts
    elif request.closed:
        A = _shares(cells, request.flows)
    else:
        A, demand, value_added = cells, right.amounts(DEMAND), below.amounts(words.VALUE_ADDED)
    if output is None:
        doubts += _unused(block)
    if A.min() < 0:
        notes.append(f"Negative flows, taken as they stand: {np.count_nonzero(A < 0):,}.")
        doubts += _negative(block, A)
    notes = [*_reading(block, output, request), *notes]
    return Accounts(block, sectors, A, output, demand, value_added, capacity, cost, tuple(notes), tuple(doubts))


def _headed(block: Block, side: Side, sectors: tuple[Hashable, ...]) -> Columns:
    """The margins that a heading gives a part, as columns by sector."""
    role: Role = words.VALUE_ADDED if side is block.rows else (*DEMAND, *CAPACITY, *COST)
    lines = {k: label for k in side.margins for label in side.axis.labels(k) if words.any_plays([label], role)}
    if side is block.rows:
        return Columns(block.sheet.table(lines, dict(zip(block.columns.sectors, sectors, strict=True))).T)
    return Columns(block.sheet.table(dict(zip(block.rows.sectors, sectors, strict=True)), lines))


def _require_upright(block: Block) -> None:
    down, across = (
        any(words.any_plays(side.axis.labels(line), DEMAND) for line in side.margins)
        for side in (block.rows, block.columns)
    )
    if down and not across:
        raise InvalidValueError(
            f"{block.sheet.source} has its demand in a row. Turn the table, so that each row's sector delivers to the "
            "columns."
        )


def _require_whole(block: Block, output: Output | None, is_vouched: bool) -> None:
    """A sector that is spelled in two ways must not pass as a final use and a primary input."""
    rows, columns = block.rows, block.columns
    down, across = rows.strays, columns.strays
    is_balanced = output is not None and output.is_balanced
    # A hand-made table may have its margins anywhere, but in a published one a line among the sectors is a sector.
    is_among = len(rows.sectors) >= MANY and any(
        line > side.sectors[0] for side in (rows, columns) for line in side.strays
    )
    if output is not None and not (down and across) and (is_vouched or not is_among):
        is_apart = output.row is not None and output.adds_up and all(j < columns.sectors[0] for j in across)
        if is_balanced or is_vouched or (not down and (is_apart or not rows.margins)):
            down, across = [], []
    i, j = rows.neighbour, columns.neighbour
    if not (down or across or is_vouched) and j is not None:
        later = [k for k in columns.margins if k >= j]
        made = None if output is None or output.row is None else block.sheet.amounts([output.row], later)[0]
        is_used = i is not None and block.sheet.amounts([i], later).any()
        if i is not None and is_used and not is_balanced and (made is None or made[0]):
            down, across = [i], [j]
        elif made is not None and len(made) > 2 and made[0] and not made[1:].any():  # only a sector has an output
            across = [j]
    if down or across:
        raise UnknownNameError(
            f"{block.sheet.source} has rows with no column ({rows.axis.listing(down)}) or columns with no row "
            f"({columns.axis.listing(across)}). Spell a sector alike in both, and name margins such as 'Final demand' "
            f"and 'Value added', or give the range to read {RANGE}."
        )


def _without_idle(
    block: Block, sectors: tuple[Hashable, ...], flows: Floats, output: Output
) -> tuple[Output, list[str]]:
    """With an output of exactly 0 for the sectors that have next to none."""
    amounts = output.amounts
    whole = np.abs(amounts).sum()
    for k in np.flatnonzero(amounts < -ROUNDING * whole)[:1].tolist():
        raise InvalidValueError(f"{block.sheet.source}: the output of {quoted(str(sectors[k]))} is negative.")
    small = np.flatnonzero(amounts <= NEGLIGIBLE * whole)
    idle = [k for k in small.tolist() if amounts[k] <= 1.001 * np.abs(flows[:, k]).sum()]
    for k in idle:
        if np.abs(flows[:, k]).sum() > ROUNDING * whole:
            i, j = block.rows.sectors[int(np.abs(flows[:, k]).argmax())], block.columns.sectors[k]
            cause = "this goes to a sector with no output, so it has no amount per unit of output."
            raise block.sheet.error(i, j, block.labels(i, j), cause)
    amounts = amounts.copy()
    amounts[idle] = 0.0
    note = f"With no output to speak of, and so a multiplier of 1: {listing([sectors[k] for k in idle])}."
    return replace(output, amounts=amounts), [note] * bool(idle)


def _shares(A: Floats, flows: bool) -> Floats:
    """In a closed table of flows, or of columns with equal sums, each column divides one sector's whole output."""
    sums = A.sum(axis=0)
    return A / np.where(sums > 0, sums, 1.0) if flows or np.allclose(sums, sums[0], atol=0) else A


def _guesses(block: Block) -> list[str]:
    pairs = [
        f"the row {quoted(block.rows.axis.title(i))} and the column {quoted(block.columns.axis.title(j))}"
        for i, j in block.guesses
    ]
    more = f", and so are {counted(len(pairs) - 1, 'more pair')}" * (len(pairs) > 1)
    return [f"{first} are taken as one sector{more}." for first in pairs[:1]]


def _unused(block: Block) -> list[str]:
    """Beside coefficients, an unknown line may be a sector that lacks its partner, or a limit."""
    doubts = []
    for side, own in ((block.columns, DEMAND + CAPACITY + COST), (block.rows, None)):
        labels = {line: side.axis.labels(line) for line in side.margins}
        known = [k for k in labels if (words.any_plays(labels[k], own) if own else words.names_a_margin(labels[k]))]
        lines = [k for k in labels if k not in known and k not in side.totals]
        if lines and not (side.totals and side is block.rows):
            doubts.append(f"the numbers of the {side.axis.kind}s {side.axis.listing(lines)} are not used.")
    return doubts


def _negative(block: Block, A: Floats) -> list[str]:
    """Published tables have some, all small."""
    i, j = np.unravel_index(A.argmin(), A.shape)
    row, column = (quoted(str(label)) for label in block.labels(block.rows.sectors[i], block.columns.sectors[j]))
    return [f"what {row} delivers to {column} is negative: {A[i, j]:.3g} a unit."] if A[i, j] < -0.05 else []


def _reading(block: Block, output: Output | None, request: Request) -> list[str]:
    rows, columns = block.rows, block.columns
    first, last = (quoted(rows.axis.title(rows.sectors[k])) for k in (0, -1))
    kind = "flows" if request.flows else "coefficients"
    notes = [
        f"Read {counted(len(rows.sectors), 'sector')}, {first} to {last}, as {kind}"
        f"{f' in cells {block.area}' * bool(block.area)}."
    ]
    if output is not None:
        notes.append(f"The output is {output.origin}.")
    for side in (rows, columns):
        kinds = f"{side.axis.kind.capitalize()}s"
        if side.subtotals:
            notes.append(f"{kinds} left out as totals or as parts of others: {side.axis.listing(side.subtotals)}.")
        if others := [k for k in side.margins if side is columns or output is None or k != output.row]:
            notes.append(f"{kinds} that are no sectors: {side.axis.listing(others)}.")
    return notes
