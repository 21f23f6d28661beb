"""Calculating the formulas that a model needs, in order, and checking each against its stored result.

A formula that varies becomes a symbol, defined by the symbols that it reads, so a chain takes linear time.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from lpmodel.errors import FileFormatError
from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.addresses import Area, Cell, address
from lpmodel.formats.workbook.book import Book, Formula
from lpmodel.formats.workbook.cells import Cells, Pending
from lpmodel.formats.workbook.dependence import refused
from lpmodel.formats.workbook.evaluation import Evaluation, varies
from lpmodel.formats.workbook.references import View
from lpmodel.formats.workbook.values import Budget, Fault, Linear, Refusal, Scalar, Uncomputable, Value, text

T = TypeVar("T")

# How far a result may be from the stored one, relative to its terms. Some programs store only 15 digits.
AGREEMENT = 1e-9
# Beside a number that cancels, the allowance is this much smaller.
ROUNDING = 1e-5
SHOWN_OF_A_CIRCLE = 6


class Calculation:
    def __init__(self, book: Book, decisions: Sequence[Cell], budget: Budget) -> None:
        self.book, self.budget, self.cells = book, budget, Cells(book, decisions, budget)
        self.symbols = list(decisions)  # the cell of each
        self.definitions: list[Linear] = []  # of those after the decision cells
        # The value of each symbol when the workbook was saved; NaN if that is unknown.
        self.saved = [_saved_number(book.sheet(cell[0]).values.get(cell, 0.0)) for cell in decisions]

    def value(self, sheet: int, formula: Formula) -> Value:
        """That of one of the model's names."""
        view = View(self.book, (sheet, 1, 1), formula)
        return self._when_ready(lambda: Evaluation(self.cells, view, True).value(formula.tree, True, 0))

    def values(self, area: Area) -> list[Scalar]:
        return self._when_ready(lambda: self.cells.values(area.cells()))

    def _when_ready(self, attempt: Callable[[], T]) -> T:
        while True:
            try:
                return attempt()
            except Pending as pending:
                cells = pending.cells
            self._calculate(cells)

    def _calculate(self, cells: list[Cell]) -> None:
        """Depth first, on a stack of our own."""
        stack = cells[::-1]
        path: dict[Cell, None] = {}  # the formulas that were begun, each waiting for the next
        while stack:
            if stack[-1] in self.cells.known:
                stack.pop()
                continue
            cell = self._anchor(stack[-1])
            path[cell] = None
            try:
                self._settle(cell)
                del path[cell]
            except Pending as pending:
                for needed in filter(path.__contains__, map(self._anchor, pending.cells)):
                    raise self._circle([*path][[*path].index(needed) :]) from None
                stack += reversed(pending.cells)
            except Refusal as refusal:
                raise refused(self.book, cell, refusal) from None

    def _anchor(self, cell: Cell) -> Cell:
        """The cell that holds its formula."""
        formula = self.book.sheet(cell[0]).formulas[cell]
        return (cell[0], *formula.origin) if formula.array else cell

    def _settle(self, cell: Cell) -> None:
        sheet = self.book.sheet(cell[0])
        formula = sheet.formulas[cell]
        view, area = View(self.book, cell, formula), formula.array or Area.of(cell)
        filled = [each for each in area.cells() if each not in self.cells.known and sheet.formulas[each] is formula]
        self.cells.counted_a_blank = False
        try:
            result = Evaluation(self.cells, view, formula.array is not None).result()
        except Uncomputable:
            if not all(each in sheet.values for each in filled) or self._may_read_a_symbol(view):
                raise
            self.cells.known |= {each: sheet.values[each] for each in filled}
            return
        for each in filled:
            value = result.at(each[1] - area.top, each[2] - area.left)
            self._record(view, each, 0.0 if value is None else value, sheet.values.get(each))

    def _may_read_a_symbol(self, view: View) -> bool:
        for mention in view.mentions(self.budget):
            value = (
                mention
                if isinstance(mention, Area)
                else Evaluation(self.cells, mention[0], True).value(mention[1], True, 0)
            )
            if isinstance(value, Fault) or varies(self.cells, value):
                return True
        return False

    def _record(self, view: View, cell: Cell, value: Scalar, stored: Scalar) -> None:
        now, size = value, 0.0
        if isinstance(value, Linear):
            terms = [value.constant, *(factor * self.saved[symbol] for symbol, factor in value.terms.items())]
            now, size = sum(terms), sum(map(abs, terms))
        is_comparable = stored is not None and not self.cells.counted_a_blank and math.isfinite(size)
        if is_comparable and not _agree(now, stored, size) and not _agree(now, stored, ROUNDING * self._largest(view)):
            raise self._disagreement(cell, now, stored)
        if isinstance(value, Linear):
            self.definitions.append(value)
            value = Linear({len(self.symbols): 1.0})
            self.symbols.append(cell)
            self.saved.append(_saved_number(now if stored is None else stored))
        self.cells.known[cell] = value

    def _largest(self, view: View) -> float:
        """The largest stored number that a formula mentions. Constants that cancel leave their rounding behind."""
        areas = [self.cells.trimmed(mention) for mention in view.mentions(self.budget) if isinstance(mention, Area)]
        self.budget.spend(sum(area.size for area in areas))
        stored = (self.book.sheet(area.sheet).values.get(cell) for area in areas for cell in area.cells())
        return max((abs(value) for value in stored if isinstance(value, float)), default=0.0)

    def _disagreement(self, cell: Cell, now: Scalar, stored: Scalar) -> FileFormatError:
        found, expected = (quoted(str(each)) if isinstance(each, Fault | str) else text(each) for each in (now, stored))
        is_rounded = self.book.settings.get("fullPrecision") in ("0", "false")
        remedy = 'Turn off "Set precision as displayed"' if is_rounded else "Recalculate the workbook"
        cause = f"gives {found} here, but the workbook stores {expected}. {remedy} and save it"
        return refused(self.book, cell, Refusal(f"{cause}; if they still differ, write the formula more simply."))

    def _circle(self, cells: list[Cell]) -> FileFormatError:
        shown = [address(*cell[1:]) for cell in cells[:SHOWN_OF_A_CIRCLE]] + ["..."] * (len(cells) > SHOWN_OF_A_CIRCLE)
        cause = f"is part of a circular reference: {' -> '.join([*shown, shown[0]])}"
        return refused(self.book, cells[0], Refusal(f"{cause}. Make one of them a decision cell, with an equation."))


def _saved_number(value: Scalar) -> float:
    return value if isinstance(value, float) else math.nan


def _agree(found: Scalar, stored: Scalar, size: float) -> bool:
    if isinstance(found, float | bool) and isinstance(stored, float | bool):
        return abs(found - stored) <= AGREEMENT * max(size, abs(stored), 1e-3)
    return found == stored or (isinstance(found, Fault) and isinstance(stored, Fault))
