"""The rows of an input-output table, or its columns. Whatever holds for the one holds for the other."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from lpmodel.applications.input_output import matching
from lpmodel.applications.input_output.sheet import Sheet
from lpmodel.applications.input_output.sums import SAMPLED, Precision, Runs, totals
from lpmodel.errors import InvalidValueError, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import folded
from lpmodel.tables.table import listing

LABEL_DEPTH = 6  # cells before the figures of a line that may name it


@dataclass(frozen=True)
class Axis:
    """The `lines` that hold figures, as rows of `sheet`. The columns `heads` label them, the main one first."""

    kind: str
    sheet: Sheet
    lines: list[int]
    heads: list[int]

    @classmethod
    def around(cls, kind: str, sheet: Sheet, own: Sequence[int], cross: Sequence[int], corner: matching.Pair) -> "Axis":
        """From the matched lines of this axis and of the other, and the cell in which their labels meet."""
        header, stub = corner
        sample = np.array(cross[:: 1 + len(cross) // 200], int)
        words, figures = (cells[:, sample].sum(axis=1) for cells in (sheet.is_word, sheet.is_figure))
        numbers, last = sheet.numbers[:, sample], max(own)
        are_labels = (len(sample) > 2) & (np.diff(numbers, axis=1) == 1).all(axis=1)  # running numbers
        for i in range(max(header - LABEL_DEPTH, 0), min(own)):  # or a row of codes, printed once more
            if figures[i] > 2 and (i <= header or ((np.diff(numbers[i]) > 0).all() and (numbers[i] % 1 == 0).all())):
                are_labels |= (numbers == numbers[i]).all(axis=1)
        is_data = (figures > 0) & (figures >= words) & ~are_labels
        is_data[: header + 1] = False
        is_data[: min(own)] &= (sheet.is_word | sheet.is_figure)[: min(own), stub]  # codes, under the names
        if kind == "row" and len(sample) > 1:  # another table begins with its headings
            is_data[next((i for i in np.flatnonzero(2 * words > len(sample)) if i > last), len(words)) :] = False
        is_data[list(own)] = True
        before = range(min(cross) - 1, -1, -1)
        has_labels = (sheet.is_word | sheet.is_figure)[:, : min(cross)][is_data].any(axis=0)
        heads = [
            j for j in before if has_labels[j] and (j <= stub or sheet.is_word[list(own), j].any() or kind != "row")
        ]
        heads = [stub, *(j for j in heads[:LABEL_DEPTH][::-1] if j != stub)]
        return cls(kind, sheet, np.flatnonzero(is_data).tolist(), heads)

    def labels(self, line: int) -> list[Hashable]:
        return [label for j in self.heads if (label := self.sheet.label(line, j)) is not None]

    def label(self, line: int) -> Hashable:
        """The main label; but words tell more than a number."""
        labels = self.labels(line)
        return next((label for label in labels if isinstance(label, str)), labels[0] if labels else "")

    def title(self, line: int) -> str:
        """Such as 'P1 Total output'."""
        words = [str(label) for label in self.labels(line) if not isinstance(label, int)] or [str(self.label(line))]
        longest = max(words, key=len)
        return f"{words[0]} {longest}" if len(words[0]) < 10 and not longest.startswith(words[0]) else longest

    def listing(self, lines: Sequence[int]) -> str:
        return listing([self.title(line) for line in lines])

    def find(self, wanted: Hashable, lines: Sequence[int]) -> list[int]:
        """Those with this label; or else with this code or name, or with a label that begins so."""
        labels = {line: [*self.labels(line), self.title(line)] for line in lines}
        text = matching.plain(wanted)
        for fits in (
            lambda label: folded(label) == folded(wanted),
            lambda label: text in (matching.plain(label), matching.code(label), matching.name(label)),
            lambda label: len(text) > 3 and matching.plain(label).startswith(text),
        ):
            if text and (found := [line for line in lines if any(map(fits, labels[line]))]):
                return found
        return []

    def named(self, wanted: Hashable, lines: Sequence[int]) -> int:
        """The one line that the user means."""
        found = self.find(wanted, lines)
        start = f"{self.sheet.source} has"
        if not found:
            raise UnknownNameError(f"{start} no {self.kind} {quoted(str(wanted))}. It has {self.listing(lines)}.")
        if len(found) > 1:
            raise InvalidValueError(f"{start} several {self.kind}s {quoted(str(wanted))}: {self.listing(found)}.")
        return found[0]

    def totals(self, cross: Sequence[int], precision: Precision) -> Runs:
        """The lines that are sums of their neighbours, over these lines of the other axis."""
        blanks = (~self.sheet.is_figure[self.lines[-SAMPLED:]]).sum(axis=0)[list(cross)]
        # A final use that is numbered like a sector is blank in most rows of totals.
        cross = np.array(cross)[blanks <= blanks[: 2 + len(cross) // 3].max()].tolist()
        return totals(self.lines, len(cross), lambda lines, part: self.sheet.amounts(lines, cross[part]), precision)
