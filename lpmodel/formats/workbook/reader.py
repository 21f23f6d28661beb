"""From Solver's dialog and the formulas behind it to a `Program`."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from lpmodel.caption import Caption, Rectangle
from lpmodel.errors import FileFormatError
from lpmodel.files.opening import quoted
from lpmodel.formats.workbook import dialog as codes
from lpmodel.formats.workbook.addresses import Area, Cell
from lpmodel.formats.workbook.book import Book
from lpmodel.formats.workbook.calculation import Calculation
from lpmodel.formats.workbook.dialog import Dialog
from lpmodel.formats.workbook.labels import Labels
from lpmodel.formats.workbook.references import areas_in
from lpmodel.formats.workbook.substitution import substitute
from lpmodel.formats.workbook.values import (
    Amount,
    Areas,
    Budget,
    Fault,
    Linear,
    Refusal,
    Scalar,
    combination,
    spelled_number,
    text,
)
from lpmodel.program import Program

SIGNS = {codes.AT_MOST: "<=", codes.EQUAL: "=", codes.AT_LEAST: ">="}
REARRANGED = "A constraint's value is the part that depends on the decision cells; all fixed parts are in its limit."
ROW_COST = 10  # of a variable or a row, in cells read


@dataclass(frozen=True)
class Row:
    name: str
    excess: Amount  # of the left side over the right
    relation: int


def read_workbook(name: str, sheet: str | None = None) -> Program:
    """The Solver model of a sheet, which need not be named if only one has a model."""
    book = Book(name)
    dialog = Dialog(book, sheet)
    try:
        return Reader(book, dialog).program()
    except Refusal as refusal:
        raise dialog.error(f"a formula {refusal}") from None
    except RecursionError:  # the caller was deep already
        raise dialog.error("a formula is nested too deeply. Spread it over several cells.") from None


class Reader:
    def __init__(self, book: Book, dialog: Dialog) -> None:
        self.book, self.dialog, self.budget = book, dialog, Budget()
        self.labels, self.rows = Labels(book, dialog.sheet), list[Row]()
        self.calculation = Calculation(book, [], self.budget)
        self.decisions: dict[Cell, Area] = {}
        for area in self._areas("adj", "the list of decision cells"):
            self.decisions |= {cell: area for cell in area.cells() if cell not in self.decisions}
        self.columns = {cell: column for column, cell in enumerate(self.decisions)}
        self.calculation = Calculation(book, list(self.decisions), self.budget)
        self.lower, self.upper = np.full(len(self.columns), -np.inf), np.full(len(self.columns), np.inf)
        self.integer = np.zeros(len(self.columns), bool)
        self.headline = ""

    def program(self) -> Program:
        dialog = self.dialog
        count = dialog.code("num", range(len(self.book.names))) if dialog.has("num") or dialog.has("lhs1") else 0
        for k in range(1, count + 1):  # later numbers are the remains of deleted constraints
            self._add_constraint(k)
        objective, maximize = self._objective()
        self._apply_options()
        return self._assembled(objective, maximize)

    def _areas(self, key: str, what: str) -> tuple[Area, ...]:
        with self.dialog.reading(key, what) as formula:
            reference = self.calculation.value(self.dialog.sheet, formula)
            if not isinstance(reference, Area | Areas):
                raise Refusal("refers to no cells, or to deleted ones. Choose them again in Solver.")
            for area in areas_in(reference):
                self.budget.spend_on_array(area.size)
                self.budget.spend(ROW_COST * area.size)
            return areas_in(reference)

    def _amounts(self, area: Area) -> list[Amount]:
        values = self.calculation.values(area)
        return [self._amount(value, cell) for cell, value in zip(area.cells(), values, strict=True)]

    def _amount(self, value: Scalar, cell: Cell | None) -> Amount:
        if isinstance(value, str) and (spelled := spelled_number(value)) is not None:
            return spelled
        if not isinstance(value, str | Fault):
            return value if isinstance(value, Linear) else float(value or 0)
        content = f"the error {quoted(str(value))}" if isinstance(value, Fault) else f"the text {quoted(value)}"
        if cell is None:
            raise Refusal(f"is {content}, not a number. Enter it again in Solver.")
        raise FileFormatError(f"{self.book.place(cell)}: the model needs a number, but finds {content}. Correct it.")

    def _add_constraint(self, k: int) -> None:
        areas = self._areas(f"lhs{k}", f"the left side of constraint {k}")
        relation = self.dialog.code(f"rel{k}", range(codes.AT_MOST, codes.ALL_DIFFERENT + 1))
        if relation == codes.ALL_DIFFERENT:
            raise FileFormatError(
                f"{self.book.place(areas[0].corner)}: the constraint that the cells from here on be all different is "
                "not linear. Restate it with a binary cell for each cell and value."
            )
        for area in areas:
            if relation in (codes.INTEGER, codes.BINARY):
                self._make_whole(area, relation == codes.BINARY)
                continue
            sides = zip(area.cells(), self._amounts(area), self._right_sides(k, area, len(areas) > 1), strict=True)
            for cell, left, (right, source) in sides:
                if cell in self.columns and relation != codes.EQUAL and not isinstance(right, Linear):
                    bounds, tighter = (self.upper, min) if relation == codes.AT_MOST else (self.lower, max)
                    bounds[self.columns[cell]] = tighter(bounds[self.columns[cell]], right)
                else:
                    self._add_row(self.labels.name(cell, area, f" {SIGNS[relation]} {source}"), left, relation, right)

    def _add_row(self, name: str, left: Amount, relation: int, right: Amount) -> None:
        self.rows.append(Row(name, combination([(1.0, left), (-1.0, right)], self.budget), relation))

    def _make_whole(self, area: Area, is_binary: bool) -> None:
        for cell in area.cells():
            if cell not in self.columns:
                raise FileFormatError(
                    f"{self.book.place(cell)}: it is to be a whole number, but is no decision cell. Add it to the "
                    "decision cells, or take it out of the constraint."
                )
            column = self.columns[cell]
            self.integer[column] = True
            if is_binary:
                self.lower[column], self.upper[column] = max(self.lower[column], 0), min(self.upper[column], 1)

    def _right_sides(self, k: int, left: Area, must_be_single: bool) -> list[tuple[Amount, str]]:
        """For each cell on the left, the amount and where it comes from."""
        with self.dialog.reading(f"rhs{k}", f"the right side of constraint {k}") as formula:
            value = self.calculation.value(self.dialog.sheet, formula)
            right = value if isinstance(value, Area) else self.calculation.cells.grid(value)
            are_lines = min(left.height, left.width) == min(right.height, right.width) == 1
            fits = right.size == left.size and (are_lines or right.height == left.height)
            if right.size > 1 and (must_be_single or not fits):
                raise Refusal(
                    f"has {right.height} by {right.width} cells, and the left side {left.height} by {left.width}. "
                    "Give it one cell, or the same shape."
                )
            if isinstance(right, Area):
                sides = list(zip(self._amounts(right), map(self.labels.address, right.cells()), strict=True))
            else:
                amounts = [self._amount(element, None) for element in right.values]
                sides = [(each, "formula" if isinstance(each, Linear) else text(each)) for each in amounts]
        return sides * (left.size // right.size)

    def _objective(self) -> tuple[Amount, bool]:
        dialog = self.dialog
        if not dialog.has("opt") or not dialog.entry("opt").text.strip('="'):
            return 0.0, False
        area, *others = self._areas("opt", "the objective")
        if others or area.size > 1:
            raise dialog.error(f"the objective, {quoted(dialog.entry('opt').text)}, is not one cell. Choose one.")
        (objective,) = self._amounts(area)
        if not isinstance(objective, Linear):
            dialog.warn(f"the objective {self.labels.address(area.corner)} does not depend on the decision cells.")
        if not dialog.has("typ"):
            dialog.warn("Solver's model does not say whether to maximize or minimize. It is maximized.")
        sense = dialog.code("typ", range(codes.MAXIMIZE, codes.TARGET + 1)) if dialog.has("typ") else codes.MAXIMIZE
        extreme = {codes.MAXIMIZE: "highest possible", codes.TARGET: "target"}.get(sense, "lowest possible")
        self.headline = f"The {extreme} value of {self.labels.name(area.corner, area)} is {{}}"
        if sense == codes.TARGET:
            target = self._target()
            self._add_row(self.labels.name(area.corner, area, f" = {text(target)}"), objective, codes.EQUAL, target)
        return objective, sense == codes.MAXIMIZE

    def _target(self) -> float:
        if not self.dialog.has("val"):
            return 0.0
        with self.dialog.reading("val", "the value that the objective is to have") as formula:
            if (target := spelled_number(formula.text.strip('="'))) is None:
                raise Refusal("is not a number. Enter it again in Solver.")
            return target

    def _apply_options(self) -> None:
        dialog, is_open = self.dialog, self.lower == -np.inf
        if dialog.has("neg"):
            self.lower[is_open] = 0 if dialog.code("neg", range(3)) == 1 else -np.inf
        elif is_open.any():
            are_free = bool((np.array(self.calculation.saved[: len(is_open)])[is_open] < 0).any())
            self.lower[is_open] = -np.inf if are_free else 0
            reading = "They may, since one is." if are_free else "They are taken to be 0 or more."
            dialog.warn(f"Solver's model does not say whether the decision cells may be negative. {reading}")
        if dialog.has("rlx") and dialog.code("rlx", range(3)) == 1 and self.integer.any():
            self.integer[:] = False
            dialog.warn('Solver\'s option "Ignore Integer Constraints" is on, so the plan may have fractions.')
        if self.book.settings.get("calcMode") == "manual" and self.book.settings.get("calcOnSave") in ("0", "false"):
            dialog.warn("the workbook is calculated only on demand, so its stored values may be out of date.")

    def _assembled(self, objective: Amount, maximize: bool) -> Program:
        amounts = [objective, *(row.excess for row in self.rows)]
        written = substitute(amounts, len(self.columns), self.calculation.definitions)
        kept = [self.calculation.symbols[symbol] for symbol in written.kept]
        variables = [self.labels.name(cell, area) for cell, area in self.decisions.items()]
        variables += [self.labels.name(cell, Area.of(cell)) for cell in kept]
        names = [row.name for row in self.rows] + [self.labels.name(c, Area.of(c), " = its formula") for c in kept]
        relations = np.array([row.relation for row in self.rows] + [codes.EQUAL] * len(kept))
        matrix, constants = _matrix(written.amounts + written.equations, len(variables))
        sides, free = 0.0 - constants[1:], np.full(len(kept), np.inf)
        return Program(
            matrix[[0]].toarray().ravel(),
            matrix[1:].tocsc(),
            np.where(relations == codes.AT_MOST, -np.inf, sides),
            np.where(relations == codes.AT_LEAST, np.inf, sides),
            np.r_[self.lower, -free],
            np.r_[self.upper, free],
            np.r_[self.integer, np.zeros(len(kept), bool)],
            _distinct(variables),
            _distinct(names),
            name=self.book.titles[self.dialog.sheet],
            offset=float(constants[0]),
            maximize=maximize,
            caption=self._caption(),
        )

    def _caption(self) -> Caption:
        areas = Counter(self.decisions.values())  # one that overlaps an earlier one has fewer cells than its size
        rectangles = tuple(
            Rectangle(f"Cells {self.labels.span(area)}", self.columns[area.corner], *self.labels.edges(area))
            for area, count in areas.items()
            if count == area.size and min(area.height, area.width) > 1
        )
        return Caption(
            self.headline,
            impossible="No values of the decision cells meet all of Solver's constraints",
            sources=(f"{self.book.name}, sheet {quoted(self.book.titles[self.dialog.sheet])}",),
            notes=(REARRANGED,) if self.rows else (),
            rectangles=rectangles,
        )


def _matrix(amounts: list[Amount], width: int) -> tuple[csr_array, np.ndarray]:
    """A row of coefficients and a constant for each amount."""
    rows = [amount if isinstance(amount, Linear) else Linear({}, amount) for amount in amounts]
    starts = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)
    columns = np.fromiter(chain.from_iterable(row.terms for row in rows), np.int32)
    factors = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), float)
    return csr_array((factors, columns, starts), shape=(len(rows), width)), np.array([row.constant for row in rows])


def _distinct(names: list[str]) -> list[str]:
    """A constraint may have been entered twice."""
    counts, distinct = Counter[str](), []
    for name in names:
        counts[name] += 1
        distinct.append(name if counts[name] == 1 else f"{name} #{counts[name]}")
    return distinct
