"""Names for cells, from the text to their left and above them."""

import re
from bisect import bisect_left
from collections import defaultdict

from lpmodel.formats.workbook.addresses import Area, Cell, address
from lpmodel.formats.workbook.book import Book

LONGEST = 40
NEAR = 2  # rows between a heading and its column
WORD = re.compile(r"[^\W_]")  # which "<=" lacks


class Labels:
    def __init__(self, book: Book, home: int) -> None:
        self.book, self.home = book, home
        self._texts: dict[Cell, str] = {}
        self._in_row: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._in_column: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._indexed: set[int] = set()

    def address(self, cell: Cell) -> str:
        """With its sheet, if that is not the model's."""
        return ("" if cell[0] == self.home else f"{self.book.titles[cell[0]]}!") + address(*cell[1:])

    def name(self, cell: Cell, area: Area, remark: str = "") -> str:
        """Such as "Odense, Kiel (C4)", for a cell of this area. The remark follows the address."""
        beside, above, top = self._around(cell, area)
        # Text far above tells the columns of a block apart, but over a single column it heads something else.
        if area.width == 1 and beside and area.top - top > (NEAR if area.height > 1 else 1):
            above = None
        label = ", ".join(dict.fromkeys(filter(None, [beside, above])))
        return f"{label} ({self.address(cell)}{remark})" if label else self.address(cell) + remark

    def span(self, area: Area) -> str:
        return f"{self.address(area.corner)}:{address(area.bottom, area.right)}"

    def edges(self, area: Area) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The labels of the rows of an area, such as "Odense (4)", and of its columns, such as "Kiel (C)"."""
        rows = [(self._around(cell, area)[0], str(cell[1])) for cell in area.part(0, 0, area.height, 1).cells()]
        tops = area.part(0, 0, 1, area.width).cells()
        columns = [(self._around(cell, area)[1], address(1, cell[2])[:-1]) for cell in tops]
        down, across = (tuple(f"{text} ({at})" if text else at for text, at in edge) for edge in (rows, columns))
        return down, across

    def _around(self, cell: Cell, area: Area) -> tuple[str | None, str | None, int]:
        """The nearest texts to the left of the area and above it, in line with this cell; and the row of the second."""
        self._index(cell[0])
        sheet, row, column = cell
        left, top = _before(self._in_row[sheet, row], area.left), _before(self._in_column[sheet, column], area.top)
        return self._texts.get((sheet, row, left)), self._texts.get((sheet, top, column)), top

    def _index(self, number: int) -> None:
        if number in self._indexed:
            return
        self._indexed.add(number)
        values = self.book.sheet(number).values
        texts = {cell: value[: 4 * LONGEST] for cell, value in values.items() if isinstance(value, str)}
        for cell, text in sorted(texts.items()):
            if WORD.search(text) and not text.startswith("="):  # a formula on show is no label
                words = "".join(letter if letter.isprintable() else " " for letter in text).split()
                self._texts[cell] = " ".join(words)[:LONGEST].rstrip(": =")
                self._in_row[number, cell[1]].append(cell[2])
                self._in_column[number, cell[2]].append(cell[1])


def _before(places: list[int], limit: int) -> int:
    """The last one before the limit, or 0."""
    k = bisect_left(places, limit)
    return places[k - 1] if k else 0
