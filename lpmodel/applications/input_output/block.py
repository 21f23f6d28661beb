"""The square block: the matched rows and columns, less what is no sector, plus what is spelled in two ways."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.input_output import words
from lpmodel.applications.input_output.axis import Axis
from lpmodel.applications.input_output.matching import Match, Pair, are_alike, are_same, code
from lpmodel.applications.input_output.sheet import Sheet
from lpmodel.applications.input_output.sums import TELLING, Precision, Runs, is_distinctive, parts, totals
from lpmodel.errors import InvalidValueError
from lpmodel.files.opening import quoted

MANY = 5  # so many sectors in the same order on both axes vouch for the place of another
LOOSE = 0.05  # a total whose parts are partly withheld still comes this near, in its row and its column alike
MARGINS = 30  # the last so many lines are where a total of all sectors is sought


@dataclass(frozen=True)
class Side:
    """An axis, split into its sectors, the totals among them, and its margins: primary inputs, or final uses."""

    axis: Axis
    sectors: list[int]
    subtotals: list[int]
    margins: list[int]
    totals: list[int]  # margins that add up the lines before them
    strays: list[int]  # margins of no known kind that stand before the last sector
    neighbour: int | None  # and one that stands right after it


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    rows: Side
    columns: Side
    precision: Precision
    guesses: list[Pair]  # paired though their labels differ

    @property
    def area(self) -> str:
        return self.sheet.area(self.rows.sectors, self.columns.sectors)

    def amounts(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        """A void cell is 0, and one that holds anything but a finite number is an error."""
        sheet = self.sheet
        down, across = set(rows), set(columns)
        for i, j in sheet.faults:
            if i in down and j in across:
                raise sheet.error(i, j, self.labels(i, j))
        return sheet.amounts(rows, columns)

    def labels(self, i: int, j: int) -> tuple[Hashable, Hashable]:
        return self.rows.axis.label(i), self.columns.axis.label(j)

    def sector_labels(self) -> tuple[Hashable, ...]:
        """As the rows give them. Where a label comes again, as in each of several regions, another is put before it."""
        axis, lines = self.rows.axis, self.rows.sectors
        own = [self.sheet.label(i, axis.heads[0]) for i in lines]
        own = [axis.label(i) if label is None else label for i, label in zip(lines, own, strict=True)]
        if len(set(own)) == len(own):
            return tuple(own)
        options = []
        for j in axis.heads[1:]:
            groups: dict[int, Hashable] = {}
            for i in range(lines[-1] + 1):  # a merged cell names the rows below it too
                groups[i] = groups.get(i - 1) if (label := self.sheet.label(i, j)) is None else label
            options.append([(groups[i], label) for i, label in zip(lines, own, strict=True)])
        for labels in sorted(options, key=lambda labels: len({group for group, _ in labels})):
            if len(set(labels)) == len(labels):
                return tuple(f"{group} {label}" for group, label in labels)
        twice = next(label for label in own if own.count(label) > 1)
        raise InvalidValueError(f"{self.sheet.source} has two sectors {quoted(str(twice))}. Give each its own name.")


def find_block(sheet: Sheet, match: Match, pairs: list[Pair], flows: bool) -> Block:
    search = Search(sheet, match, pairs, flows)
    search.drop_repeated_parts()
    search.drop_totals()
    search.drop_margins()
    search.fill_gaps()
    return search.block()


class Search:
    """Narrows matched pairs of a row and a column down to the sectors. Axis 0 is the rows, and axis 1 the columns."""

    def __init__(self, sheet: Sheet, match: Match, pairs: list[Pair], flows: bool) -> None:
        self.sheet, self.pairs, self.flows, self.is_by_number = sheet, pairs, flows, match.is_by_number
        down, across = self.lines(0), sorted(self.lines(1))
        self.axes: tuple[Axis, ...] = (
            Axis.around("row", sheet, down, across, (match.header, match.stub)),
            Axis.around("column", sheet.T, across, down, (match.stub, match.header)),
        )
        self.precision = Precision.of(sheet.numbers[np.ix_(down[:100], across[:100])])
        self.runs = self._totals()
        # The lines of other blocks, such as that of imports, are known for what they are.
        self.others = [{pair[a] for block in match.blocks if block is not pairs for pair in block} for a in (0, 1)]
        self.dropped: list[Pair] = []
        self.repeated: list[Pair] = []
        self.guesses: list[Pair] = []

    def lines(self, a: int) -> list[int]:
        return [pair[a] for pair in self.pairs]

    def _totals(self) -> tuple[Runs, Runs]:
        rows, columns = (self.axes[a].totals(sorted(self.lines(1 - a)), self.precision) for a in (0, 1))
        return rows, columns

    def drop_repeated_parts(self) -> None:
        """A line "of which" is counted in another too. Such lines are what the sectors have over their total."""
        down, across = self.lines(0), self.lines(1)
        lines = [i for i in self.axes[0].lines if i >= down[0] and i not in self.runs[0]]
        lines = lines[: sum(i <= down[-1] for i in lines) + 1]
        flows = self.sheet.amounts(lines, across[:: 1 + len(across) // 100])
        before = np.cumsum(flows, axis=0) - flows
        excess = (before - flows).sum(axis=1)
        for k in np.flatnonzero((excess > 0) & (excess < flows.sum(axis=1)))[-MARGINS:].tolist():
            over = before[k] - flows[k] + self.precision.unit * k
            fit = np.flatnonzero((flows[:k] <= 1.001 * over).all(axis=1))
            if k < MANY or not len(fit) or not is_distinctive(flows[k], MANY):
                continue
            found = parts(before[k], flows[k], flows[fit], self.precision.within(1e-6), k)
            if found and len(found) < k / 3 and not self.precision.agree(flows[k], before[k], k):
                self.repeated = [pair for pair in self.pairs if pair[0] in {lines[fit[p]] for p in found}]
                self._keep(set(self.pairs) - set(self.repeated))
                gone = {lines[fit[p]] for p in found}, {j for _, j in self.repeated}
                self.axes = tuple(
                    replace(axis, lines=[k for k in axis.lines if k not in gone[a]]) for a, axis in enumerate(self.axes)
                )
                self.runs = self._totals()
                return

    def drop_totals(self) -> None:
        """A pair is a total if its row and its column add up the same sectors, or if one adds up beyond doubt."""
        down, across, pairs = self.lines(0), self.lines(1), self.pairs

        def entries(chosen: Sequence[int], part: slice) -> Floats:
            rows, columns = [down[k] for k in chosen], [across[k] for k in chosen]
            return np.hstack([self.sheet.amounts(rows, across[part]), self.sheet.amounts(down[part], columns).T])

        def may_add(total: int, run: list[int]) -> bool:
            return len(run) > 1 or is_distinctive(entries([total], slice(None)), TELLING)

        are_sums: Runs = {}
        for precision in [self.precision, self.precision.within(LOOSE)][: self.flows * (1 + (len(pairs) >= TELLING))]:
            left = [k for k in range(len(pairs)) if k not in are_sums]
            are_sums |= totals(left, len(pairs), entries, precision, may_add)
        has_margins = any(len(axis.lines) > len(pairs) for axis in self.axes)
        self.dropped = [
            pair
            for k, pair in enumerate(pairs)
            if k in are_sums
            or ((self.flows or has_margins or len(pairs) > MANY) and any(self._adds_up(a, pair[a]) for a in (0, 1)))
            or words.names_no_sector(self.sheet.label(pair[0], self.axes[0].heads[0]))
        ]
        self._keep(set(pairs) - set(self.dropped))

    def _adds_up(self, a: int, line: int) -> bool:
        run = self.runs[a].get(line, [])
        return len(run) > 1 and is_distinctive(self.axes[a].sheet.amounts([line], self.lines(1 - a)))

    def _keep(self, pairs: set[Pair] | list[Pair]) -> None:
        self.pairs = sorted(pairs)
        if not pairs:
            raise no_sectors(self.sheet)

    def _loose(self, a: int) -> list[int]:
        """The lines that are neither sectors nor totals."""
        taken = {*self.lines(a), *self.others[a], *self.runs[a], *(pair[a] for pair in self.dropped)}
        return [line for line in self.axes[a].lines if line not in taken]

    def _running_totals(self, a: int) -> list[int]:
        """The lines that add up all before them, from the first sector on."""
        lines = sorted(self.lines(a))
        start = next((k for k in lines if self.axes[a].sheet.amounts([k], self.lines(1 - a)).any()), lines[0])
        return sorted(line for line, run in self.runs[a].items() if run[0] <= start < line and len(run) > 1)

    def drop_margins(self) -> None:
        """A primary input and a final use may share a number, a code or a name. They come after the sectors."""
        for a in (0, 1):
            ends = self._running_totals(a)
            for end, following in pairwise([*ends, len(self.axes[a].sheet.numbers)]):
                head = [pair for pair in self.pairs if pair[a] < end]
                tail = [pair for pair in self.pairs if end < pair[a] < following]
                if tail and len(head) > 1 and not self._are_sectors(head, tail, a, following):
                    self._keep(head)
        inputs = self.sheet.amounts(self.lines(0)[:-1], self.lines(1)[-1:])
        if self.flows and len(inputs) > 1 and inputs.max() <= 0 and inputs.min() < 0:  # imports, taken off the uses
            self.pairs = self.pairs[:-1]
        if self.is_by_number and self.flows:
            while len(self.pairs) > 1 and self._is_numbered_margin(self.pairs[-1]):
                self.pairs = self.pairs[:-1]

    def _agree(self, pair: Pair) -> bool:
        return are_same(self.axes[0].labels(pair[0]), self.axes[1].labels(pair[1]))

    def _are_sectors(self, head: list[Pair], tail: list[Pair], a: int, following: int) -> bool:
        """Whether more sectors follow a total of all before it, which is then only the first subtotal."""
        among = self.sheet.amounts([i for i, _ in tail], [j for _, j in tail])
        if not among.any():
            return False
        if not self.is_by_number or self._agree(tail[0]):
            is_apart = any(head[-1][b] < line < tail[0][b] for b in (0, 1) for line in self._loose(b))
            return len(tail) > 3 or not is_apart
        closing = next((pair for pair in self.dropped if pair[a] == following), None)
        if closing is None or closing[1 - a] not in self._running_totals(1 - a):
            return False
        has_uses = any(line > closing[1] and line not in self.runs[1] for line in self.axes[1].lines)
        return has_uses and bool(np.count_nonzero(among.diagonal()) >= 0.7 * len(tail))

    def _is_numbered_margin(self, pair: Pair) -> bool:
        """Only where the numbers run on to the end. Value added goes to no final use, and is no final use's total."""
        last = [axis.sheet.label(axis.lines[-1], axis.heads[0]) for axis in self.axes]
        if not all(code(label).isdigit() for label in last) or self._agree(pair):
            return False
        (i, j), across = pair, [k for k in self.axes[1].lines if k not in self.runs[1]]
        before = self.sheet.amounts([i], self.lines(1)).any() and self.sheet.amounts(self.lines(0), [j]).any()
        after = self.sheet.amounts([i], [k for k in across if k >= j]).any()
        return bool(before) and (not after or self._balances(pair) is False)

    def _sums(self, a: int, line: int) -> Floats:
        """What may be the output of a line: its last figures, and the last of its running sums."""
        cross = self.axes[1 - a].lines
        figures = self.axes[a].sheet.amounts([line], cross)[0]
        is_part = [k not in self.runs[1 - a] for k in cross]
        return np.concatenate([figures[-MARGINS:], np.cumsum(figures[is_part])[-MARGINS:]])

    def _meetings(self, pair: Pair) -> np.ndarray:
        uses, inputs = self._sums(0, pair[0])[:, None], self._sums(1, pair[1])
        rounding = np.minimum(self.precision.unit * len(self.pairs) ** 0.5, 0.02 * uses)
        return (uses > 0) & (np.abs(uses - inputs) <= 2 * self.precision.slack * uses + rounding)

    @cached_property
    def _identity(self) -> np.ndarray:
        """Which sums of a row equal which sums of the column, for the first sectors."""
        first = self.pairs[: max(2, min(len(self.pairs) // 3, 6))]
        meetings = [each for each in map(self._meetings, first) if each.any()]
        return np.logical_and.reduce(meetings) if len(meetings) >= min(2, len(self.pairs)) else np.zeros(1, bool)

    def _balances(self, pair: Pair) -> bool | None:
        """Whether a row and a column have one output. None if that is not so for the first sectors either."""
        return bool((self._identity & self._meetings(pair)).any()) if self._identity.any() else None

    def fill_gaps(self) -> None:
        """A row and a column that are left over in the same place may be one sector, spelled in two ways."""
        if self.lines(1) != sorted(self.lines(1)):
            return
        loose = [[k for k in self._loose(a) if not words.names_a_margin(self.axes[a].labels(k))] for a in (0, 1)]
        found: list[Pair] = []
        for first, second in pairwise(self.pairs if all(loose) else []):
            gap = [[k for k in loose[a] if first[a] < k < second[a]] for a in (0, 1)]
            if len(gap[0]) == len(gap[1]):
                found += [pair for pair in zip(*gap, strict=True) if len(self.pairs) >= MANY or self._fits(pair)]
        before = [[k for k in self._loose(a)[::-1] if k < self.pairs[0][a]] for a in (0, 1)]
        ends = [min((k for k in self._running_totals(a) if k > self.pairs[-1][a]), default=np.inf) for a in (0, 1)]
        after = [[k for k in self._loose(a) if self.pairs[-1][a] < k < ends[a]] for a in (0, 1)]
        for gap in (before, after):
            for pair in zip(*gap, strict=False):
                if not (self._is_enclosed(pair) or self._fits(pair)):
                    break
                found.append(pair)
        self.guesses = [pair for pair in found if not self._agree(pair)]
        self._keep(self.pairs + found)

    def _fits(self, pair: Pair) -> bool:
        """By its names; or by its balance, if it delivers to itself or to a final use, as no primary input does."""
        labels = [self.axes[a].labels(pair[a]) for a in (0, 1)]
        if self._agree(pair) and not any(map(words.names_a_margin, labels)):
            return True
        uses = [j for j in self._loose(1) if j >= pair[1]]
        is_used = not self.flows or self.sheet.amounts([pair[0]], uses).any()
        if is_used and are_alike(*labels) and not all(map(words.names_a_margin, labels)):
            return True
        is_unknown = not any(map(words.names_a_margin, labels))
        return bool(self.flows and is_used and len(uses) > 1 and is_unknown and self._balances(pair))

    def _is_enclosed(self, pair: Pair) -> bool:
        """Whether the totals of intermediate inputs and uses both take the pair in, and as many other lines."""
        counts = []
        for a in (0, 1):
            ends = [line for line in self._running_totals(a) if line > self.pairs[-1][a]]
            loose = self._loose(a)
            if not ends or pair[a] not in self.runs[a][ends[0]] or loose[-1] < ends[0]:
                return False
            if words.names_a_margin(self.axes[a].labels(pair[a])):
                return False
            counts.append(len(set(self.runs[a][ends[0]]) & set(loose)))
        return counts[0] == counts[1] and bool(self.sheet.amounts([pair[0]], self._loose(1)).any())

    def block(self) -> Block:
        return Block(self.sheet, self._side(0), self._side(1), self.precision, self.guesses)

    def _side(self, a: int) -> Side:
        axis, sectors = self.axes[a], self.lines(a)
        last, own = max(sectors), set(sectors)
        rest = [line for line in axis.lines if line not in own]
        dropped = {pair[a] for pair in self.dropped}
        are_sums = {line for line in rest if line in self.runs[a] and own.issuperset(self.runs[a][line])}
        subtotals = [
            line
            for line in rest
            if (line in dropped and line < last)
            or (line in are_sums and (line in dropped or line < last or len(self.runs[a][line]) < len(own) > MANY))
        ]
        margins = [line for line in rest if line not in subtotals]
        sums = [line for line in margins if line in self.runs[a] or line in dropped]
        unknown = [
            line
            for line in margins
            if line not in sums
            and line not in self.others[a]
            and axis.sheet.amounts([line], self.lines(1 - a)).any()
            and not words.names_a_margin(axis.labels(line))
        ]
        following = next((line for line in rest if line > last), None)
        strays = [line for line in unknown if line < last]
        subtotals = sorted([*subtotals, *(pair[a] for pair in self.repeated)])
        return Side(axis, sectors, subtotals, margins, sums, strays, following if following in unknown else None)


def no_sectors(sheet: Sheet) -> InvalidValueError:
    return InvalidValueError(
        f"{sheet.source} needs the same sectors as its rows and as its columns, by code or by name. If the table is "
        "on another sheet, name that (sheet= in Python, book.xlsx:SHEET in the command)."
    )
