"""Which cells a reference means, as seen from the cell whose formula holds it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.addresses import COLUMNS, ROWS, Area, Cell
from lpmodel.formats.workbook.book import Book, Formula
from lpmodel.formats.workbook.syntax import Call, Edge, Name, Node, Operation, Range, TablePart
from lpmodel.formats.workbook.values import Areas, Budget, Fault, Refusal

# These yield cells that the formula does not mention.
COMPUTED_REFERENCES = ("OFFSET", "INDIRECT", "ANCHORARRAY", "EVALUATE")
# These give their third argument the shape of an earlier one, and so may read beyond it.
STRETCHING = {"SUMIF": 0, "AVERAGEIF": 0, "LOOKUP": 1}
BRACKETED = re.compile(r"\[((?:'.|[^\[\]'])*)\]", re.DOTALL)


class View(NamedTuple):
    """A formula, or the definition of a name, as it applies to one cell."""

    book: Book
    cell: Cell
    formula: Formula

    def resolved(self, node: Range | TablePart) -> Area | Areas | Fault:
        if isinstance(node, TablePart):
            return self._table_part(node)
        top, bottom = _moved(node.rows, self.cell[1] - self.formula.origin[0], ROWS)
        left, right = _moved(node.columns, self.cell[2] - self.formula.origin[1], COLUMNS)
        areas = [Area(sheet, top, left, bottom, right) for sheet in self._sheets(node.sheet)]
        return areas[0] if len(areas) == 1 else Areas(tuple(areas)) if areas else Fault("#REF!")

    def meaning(self, node: Name) -> Formula | Area | Fault:
        for sheet in self._sheets(node.sheet)[:1]:
            if definition := self.book.definition(sheet, node.name):
                return definition
        return self._table_part(TablePart(node.name, "")) if node.name.lower() in self.book.tables else Fault("#NAME?")

    def mentions(self, budget: Budget) -> Iterator[Area | tuple["View", Node]]:
        """Every area in the formula and in the names that it uses, and every part whose cells are not plain.

        Such a part computes a reference, or names something that is not found, and so might stand for any cell.
        """
        waiting, seen = [(self, self.formula.tree)], {self.formula}
        while waiting:
            view, node = waiting.pop()
            budget.spend(1)
            found: Formula | Area | Areas | Fault | None = None
            if isinstance(node, Range | TablePart):
                found = view.resolved(node)
            elif isinstance(node, Name):
                found = view.meaning(node)
            elif isinstance(node, Call):
                waiting += [(view, argument) for argument in node.arguments]
                sheet, _, name = node.name.rpartition("!")
                found = view.meaning(Name(sheet.strip("'") or None, name))  # a LAMBDA
                if node.name in COMPUTED_REFERENCES:
                    yield view, node
                elif node.name in STRETCHING and len(node.arguments) == 3:
                    yield view._stretched(node.arguments[STRETCHING[node.name]], node.arguments[2]) or (view, node)
            elif isinstance(node, Operation):
                waiting += [(view, operand) for operand in node.operands]
                if node.operators[0] == ":":
                    yield view, node
            if isinstance(found, Fault) and (isinstance(node, Range) or _is_defined_name(node)):
                yield view, node
            elif isinstance(found, Area | Areas):
                for area in areas_in(found):
                    budget.spend(1)
                    yield area
            elif isinstance(found, Formula) and found not in seen:
                seen.add(found)
                waiting.append((self._replace(formula=found), found.tree))

    def _stretched(self, shape: Node, start: Node) -> Area | None:
        if isinstance(shape, Range | TablePart) and isinstance(start, Range | TablePart):
            like, area = self.resolved(shape), self.resolved(start)
            if isinstance(like, Area) and isinstance(area, Area):
                return area.part(0, 0, like.height, like.width)
        return None

    def _sheets(self, title: str | None) -> range:
        if title is None:
            return range(self.cell[0], self.cell[0] + 1)
        ends = [self.book.numbers.get(end, -1) for end in title.lower().split(":")]
        return range(min(ends), max(ends) + 1) if min(ends) >= 0 else range(0)

    def _table_part(self, node: TablePart) -> Area | Fault:
        """Such as Sales[Units], Sales[[#This Row],[Units]] or Sales[[#Totals],[Jan]:[Mar]]."""
        table = self.book.tables.get(node.table.lower())
        if table is None:
            raise Refusal(f"refers to the table {quoted(node.table)}, which the workbook lacks. Enter it again.")
        text = node.columns.lower()
        items = BRACKETED.findall(text) if text.lstrip().startswith("[") else [text] * bool(text)
        whole, row = table.area, self.cell[1]
        first, last = whole.top + table.header_rows, whole.bottom - table.total_rows
        spans = {"#all": (whole.top, whole.bottom), "#data": (first, last), "#headers": (whole.top, first - 1)}
        spans |= {"#totals": (last + 1, whole.bottom), "#this row": (max(row, first), min(row, last))}
        rows = [spans[item] for item in items if item in spans] or [spans["#data"]]
        headings = [re.sub("'(.)", r"\1", item) for item in items if item not in spans]
        if missing := [heading for heading in headings if heading not in table.headings]:
            raise Refusal(f"refers to the column {quoted(missing[0])}, which its table lacks. Enter it again.")
        columns = [whole.left + table.headings.index(heading) for heading in headings] or [whole.left, whole.right]
        top, bottom = min(span[0] for span in rows), max(span[1] for span in rows)
        return Area(whole.sheet, top, min(columns), bottom, max(columns)) if top <= bottom else Fault("#REF!")


def areas_in(reference: Area | Areas) -> tuple[Area, ...]:
    return reference.areas if isinstance(reference, Areas) else (reference,)


def _is_defined_name(node: Node) -> bool:
    """Unlike a parameter of LET or LAMBDA."""
    return isinstance(node, Name) and not node.name.lower().startswith(("_xlpm.", "_xlop.", "_xleta."))


def _moved(edges: tuple[Edge, Edge], distance: int, count: int) -> list[int]:
    """A relative reference wraps around the sheet, which is how a name points up or to the left."""
    return sorted([(edge.number + distance - 1) % count + 1 if edge.moves else edge.number for edge in edges])
