"""The values of cells as a formula sees them, with a symbol for each one that varies."""

from collections.abc import Iterable, Sequence

from lpmodel.formats.workbook.addresses import COLUMNS, Area, Cell
from lpmodel.formats.workbook.book import Book
from lpmodel.formats.workbook.dependence import Dependence
from lpmodel.formats.workbook.values import Areas, Budget, Fault, Grid, Linear, Refusal, Scalar, Value

# A range this tall, such as A:A, or as wide as the sheet, is read only as far as the sheet has data.
TALL = 60_000


class Pending(Exception):
    """These formulas must be calculated first. The one that needs them is then tried again, so nothing recurses."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells = cells


class Cells:
    def __init__(self, book: Book, decisions: Sequence[Cell], budget: Budget) -> None:
        self.book, self.budget, self.decisions = book, budget, decisions
        self.known: dict[Cell, Scalar] = {cell: Linear({symbol: 1.0}) for symbol, cell in enumerate(decisions)}
        # Whether the formula in hand has counted a decision cell that was saved blank, and that Solver would fill.
        self.counted_a_blank = False
        self._dependence = Dependence(book, decisions, budget)
        self._grids: dict[Area, Grid] = {}
        self._ends: dict[int, tuple[int, int]] = {}

    def values(self, cells: Iterable[Cell]) -> list[Scalar]:
        known, values, pending = self.known, [], []
        for cell in cells:
            if cell in known:
                values.append(known[cell])
                continue
            sheet = self.book.sheet(cell[0])
            if cell in sheet.formulas and (cell not in sheet.values or self._dependence.may_vary(cell)):
                pending.append(cell)
            values.append(sheet.values.get(cell))
        if pending:
            raise Pending(pending)
        return values

    def grid(self, value: Value) -> Grid:
        if isinstance(value, Areas):
            raise Refusal("has several areas where one is needed. Refer to each by itself.")
        if not isinstance(value, Area):
            return value if isinstance(value, Grid) else Grid(1, 1, [value])
        if value.size == 1:
            return Grid(1, 1, self.values([value.corner]))
        if value not in self._grids:
            area = self.trimmed(value)
            self.budget.spend_on_array(area.size)
            self._grids[value] = Grid(area.height, area.width, self.values(area.cells()), area != value)
        return self._grids[value]

    def trimmed(self, area: Area) -> Area:
        """A long range keeps one blank row or column after the data."""
        if area.height < TALL and area.width < COLUMNS:
            return area
        if area.sheet not in self._ends:
            sheet = self.book.sheet(area.sheet)
            used = [(0, 0, 0), *sheet.values, *sheet.formulas, *(c for c in self.decisions if c[0] == area.sheet)]
            self._ends[area.sheet] = max(cell[1] for cell in used), max(cell[2] for cell in used)
        row, column = self._ends[area.sheet]
        bottom = min(area.bottom, max(row, area.top) + 1) if area.height >= TALL else area.bottom
        right = min(area.right, max(column, area.left) + 1) if area.width >= COLUMNS else area.right
        return area._replace(bottom=bottom, right=right)

    def note_counted(self, values: Iterable[Scalar]) -> None:
        for value in values:
            if isinstance(value, Linear):
                cells = [self.decisions[symbol] for symbol in value.terms if symbol < len(self.decisions)]
                self.counted_a_blank |= any(cell not in self.book.sheet(cell[0]).values for cell in cells)


def block(value: Value) -> Area | Grid:
    """An argument whose shape matters, and whose cells may not all be needed."""
    if isinstance(value, Fault | Areas):
        raise Fault(*value.args) if isinstance(value, Fault) else Fault("#VALUE!")
    return value if isinstance(value, Area | Grid) else Grid(1, 1, [value])
