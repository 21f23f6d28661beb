"""The column that names the rows of a table, and what to do where a name comes twice."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from lpmodel.tables.cells import Cell, folded, without_unit
from lpmodel.tables.grid import Grid
from lpmodel.tables.layout import KIND_OF_ROW, YEARS, label_of

LABEL_HEADINGS = ("name", "label", "year", "period", "quarter", "month", "week", "day")
CODE_HEADING = re.compile(r"(.*[ _.-])?(id|no\.?|nr\.?|number|key|sku|#)|.*(code|kode|nummer|(?-i:[a-z]I[Dd]))", re.I)
CODE = re.compile(r"\S*[0-9]\S*")
NAMING_COLUMNS = 100  # the leftmost, among which a heading is sought that suggests labels


class Candidates:
    """The columns of a table's body, as possible labels."""

    def __init__(self, grid: Grid, body: list[int], headings: dict[int, Cell]) -> None:
        self._grid, self._body, self._headings = grid, body, headings
        self._first = next(iter(headings))
        words = grid.wordy[body].sum(axis=0)
        self._texts = [j for j in np.flatnonzero(2 * words > len(body)).tolist() if j in headings]
        self._leftmost = list(headings)[:NAMING_COLUMNS]
        self._known: dict[int, list[Cell]] = {}

    def cells(self, j: int) -> list[Cell]:
        if j not in self._known:
            self._known[j] = self._grid.column(j, self._body)
        return self._known[j]

    def keys(self, likely: Sequence[str]) -> list[int]:
        """The column that names the rows, or several if only together they tell the rows apart."""
        names = {j: without_unit(self._headings[j]) for j in sorted({*self._leftmost, *self._texts})}
        named = [j for word in likely for j in names if names[j] in (word, word + "s")]
        usual = [j for j in names if folded(self._headings[j]) in LABEL_HEADINGS and self._are_distinct(j)]
        if named:
            return self._pair(named[0]) or named[:1]
        if self._first in usual or (self._first in self._texts and self._are_distinct(self._first)):
            return [self._first]
        leading = [j for k, j in enumerate(names) if self._texts[k : k + 1] == [j] or j in usual]
        may_lead = self._first in self._texts and 1 < len(leading) < len(self._headings)
        if may_lead and self._are_distinct(*leading) and not any(map(self._are_distinct, leading)):
            return leading
        if usual:
            return usual[:1]
        texts = [j for j in self._texts if 2 * len(set(self.cells(j))) >= len(self._body) or self.code == j]
        if pair := self._pair(self._first):
            return pair
        if texts and not self._are_distinct(texts[0]) and self.code is not None and not likely:
            return [self.code]
        distinct = [j for j in texts if self._are_distinct(j) and self._first not in texts and self.code is None]
        return (distinct or texts or ([] if self.code is None else [self.code]) or self._texts or [self._first])[:1]

    def names(self, j: int) -> list[Cell]:
        """A last row may have its name in another column of text, as limits below a list of foods often do."""
        names = list(self.cells(j))
        for k in range(len(names) - 1, 0, -1):
            if names[k] is not None:
                break
            cells = (self._grid.cell(self._body[k], each) for each in self._texts)
            names[k] = next((cell for cell in cells if cell is not None), None)
        return names

    @cached_property
    def code(self) -> int | None:
        """A column of codes: they differ, and their heading, form or place shows that they are no amounts."""
        for j in self._leftmost:
            is_headed = bool(CODE_HEADING.fullmatch(str(self._headings[j])))
            is_leading = bool(self._texts) and j < self._texts[0]
            if not (is_headed or is_leading or j in self._texts):
                continue
            cells = self.cells(j)[: 1 + max((k for k, cell in enumerate(self.cells(j)) if cell is not None), default=0)]
            texts = [str(label_of(cell)) for cell in cells]
            if None in cells or len(set(texts)) < len(texts) or 2 * len(cells) < len(self._body):
                continue
            counts_up = all(map(str.isdecimal, texts)) and texts == sorted(texts, key=lambda text: text.zfill(20))
            if is_headed or counts_up or (j in self._texts and all(map(CODE.fullmatch, texts))):
                return j
        return None

    def told_apart(self, labels: list[Hashable], j: int) -> list[Hashable]:
        """A name that comes twice gets its code, as in "Milk (12-315)"."""
        counts = Counter(labels)
        if len(counts) == len(labels) or self.code in (None, j):
            return labels
        codes = map(label_of, self.cells(self.code or 0))
        return [f"{name} ({code})" if counts[name] > 1 else name for name, code in zip(labels, codes, strict=True)]

    def _pair(self, j: int) -> list[int]:
        """The two columns that label a long table: each repeats itself, and no two rows agree in both."""
        if self._are_distinct(j) or not self._may_label(j):
            return []
        for other in self._leftmost:
            if other != j and self._may_label(other) and not self._are_distinct(other) and self._are_distinct(j, other):
                is_dense = 4 * len(set(self.cells(j))) <= 3 * len(self._body)  # or else a name merely comes twice
                return [j, other] if is_dense and (self.code is None or len(self._texts) <= 3) else []
        return []

    def _may_label(self, j: int) -> bool:
        """Text, or whole numbers that are years or stand under a heading such as Week or FoodID."""
        heading = str(self._headings[j])
        if j in self._texts:
            return folded(heading) not in ("unit", "units")
        labels = [label_of(cell) for cell in set(self.cells(j))]
        is_headed = KIND_OF_ROW.fullmatch(str(folded(heading))) or CODE_HEADING.fullmatch(heading)
        return all(isinstance(label, int) and (is_headed or label in YEARS) for label in labels)

    def _are_distinct(self, *columns: int) -> bool:
        cells = [self.names(j) if len(columns) == 1 and j in self._texts else self.cells(j) for j in columns]
        return not any(None in each for each in cells) and len(set(zip(*cells, strict=True))) == len(self._body)
