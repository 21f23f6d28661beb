"""Which formulas may depend on the decision cells. The others are never calculated, whatever they hold."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from lpmodel.errors import FileFormatError
from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.addresses import Area, Cell
from lpmodel.formats.workbook.book import Book
from lpmodel.formats.workbook.references import View
from lpmodel.formats.workbook.values import Budget, Refusal


def refused(book: Book, cell: Cell, refusal: Refusal) -> FileFormatError:
    formula = book.sheet(cell[0]).formulas[cell]
    is_own = formula.array is not None or formula.origin == cell[1:]  # a shared text has another cell's references
    shown = f" {quoted('=' + formula.text)}" if is_own else ""
    return FileFormatError(f"{book.place(cell)}: the formula{shown} {refusal}")


class CellIndex:
    """Some cells, to be found by area without a visit to the area's other cells."""

    def __init__(self, cells: Iterable[Cell], budget: Budget) -> None:
        self.budget = budget
        self.rows: dict[tuple[int, int], list[int]] = defaultdict(list)
        for sheet, row, column in sorted(cells):
            self.rows[sheet, column].append(row)
        self.columns = sorted(self.rows)

    def within(self, area: Area) -> Iterator[Cell]:
        first = bisect_left(self.columns, (area.sheet, area.left))
        for k in range(first, bisect_right(self.columns, (area.sheet, area.right))):
            self.budget.spend(1)
            rows = self.rows[self.columns[k]]
            for i in range(bisect_left(rows, area.top), bisect_right(rows, area.bottom)):
                yield area.sheet, rows[i], self.columns[k][1]


class Dependence:
    """A search back through the references, then forward from what it found. Circles do it no harm."""

    def __init__(self, book: Book, decisions: Collection[Cell], budget: Budget) -> None:
        self.book, self.budget = book, budget
        self.decisions = CellIndex(decisions, budget)
        self.formulas: dict[int, CellIndex] = {}
        self.known: dict[Cell | Area, bool] = {}

    def may_vary(self, cell: Cell) -> bool:
        if cell not in self.known:
            self._search(cell)
        return self.known[cell]

    def _search(self, start: Cell) -> None:
        known, users = self.known, defaultdict[Cell | Area, list[Cell | Area]](list)
        waiting: list[Cell | Area] = [start]
        varying, known[start] = [], False
        while waiting:
            node = waiting.pop()
            sources = self._of_area(node) if isinstance(node, Area) else self._of_formula(node)
            if sources is None or any(map(known.get, sources)):
                varying.append(node)
                continue
            for source in sources:
                users[source].append(node)
                if source not in known:
                    known[source] = False
                    waiting.append(source)
        while varying:
            known[node := varying.pop()] = True
            varying += users.pop(node, [])

    def _of_area(self, area: Area) -> list[Cell] | None:
        """The formulas in it; None if it holds a decision cell."""
        if next(self.decisions.within(area), None):
            return None
        if area.sheet not in self.formulas:
            self.formulas[area.sheet] = CellIndex(self.book.sheet(area.sheet).formulas, self.budget)
        cells = list(self.formulas[area.sheet].within(area))
        self.budget.spend(len(cells))
        return cells

    def _of_formula(self, cell: Cell) -> list[Area] | list[Cell] | None:
        """The areas that it mentions; None if only a calculation can tell them."""
        formula = self.book.sheet(cell[0]).formulas[cell]
        if formula.array and cell != formula.array.corner:
            return [formula.array.corner]
        try:
            mentions = list(View(self.book, cell, formula).mentions(self.budget))
        except Refusal as refusal:
            raise refused(self.book, cell, refusal) from None
        areas = [mention for mention in mentions if isinstance(mention, Area)]
        return areas if len(areas) == len(mentions) else None
