"""The sheets of an OpenDocument workbook.

A cell or a row may ask to be repeated any number of times, so nothing is expanded until the size is known. That
takes a walk through the XML, which may as well keep the cells, with the errors that calamine would hide.
"""

import zipfile
from typing import TypeAlias
from xml.parsers import expat

from lpmodel.files.archives import read_member
from lpmodel.tables.cells import UNCALCULATED
from lpmodel.tables.grid import check_size

Run: TypeAlias = tuple[int, int, object]  # where equal cells begin, how many they are, and their value

CELLS = ("table-cell", "covered-table-cell")
NUMBERS = ("float", "percentage", "currency")
ASIDES = ("annotation", "frame", "custom-shape", "shapes", "dde-links", "tracked-changes")  # not the text of a cell


class Ods:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.sheets: dict[str, bool] = {}
        self._tables: dict[str, list[tuple[int, int, list[Run]]]] = {}
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._aside = self._row = self._column = self._row_count = 0
        self._runs: list[Run] = []
        self._rows: list[tuple[int, int, list[Run]]] = []  # runs of equal rows
        self._cell: dict[str, str] = {}
        self._words: list[str] = []
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.CharacterDataHandler = self._add_text
        self._parser.Parse(read_member(archive, "content.xml"), True)

    def rows(self, sheet: str, source: str) -> list[list[object]]:
        table = self._tables[sheet]
        height = max((first + count for first, count, _ in table), default=0)
        width = max((runs[-1][0] + runs[-1][1] for _, _, runs in table), default=0)
        check_size(source, height, height * width)
        rows: list[list[object]] = [[]] * height
        for top, copies, runs in table:
            row: list[object] = [None] * width
            for left, count, value in runs:
                row[left : left + count] = [value] * count
            rows[top : top + copies] = [row] * copies
        return rows

    def _start(self, tag: str, qualified: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        if self._aside or tag in ASIDES:
            self._aside += 1
            return
        attributes = {key.rpartition(" ")[2]: value for key, value in qualified.items()}
        if tag in CELLS:
            if any(key.endswith(" value-type") and value == "error" for key, value in qualified.items()):
                attributes["value-type"] = "error"  # LibreOffice says so in an attribute of its own
            self._cell, self._words = attributes, []
        elif tag == "table-row":
            self._row_count, self._column, self._runs = _count(attributes, "number-rows-repeated"), 0, []
        elif tag == "table":
            self._row, self._rows = 0, []
            self._tables[attributes["name"]] = self._rows
            self.sheets[attributes["name"]] = attributes.get("style-name") not in self._hidden_styles
        elif tag in ("p", "s", "tab", "line-break"):
            self._words.append(" ")
        elif tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)

    def _add_text(self, text: str) -> None:
        if not self._aside:
            self._words.append(text)

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if self._aside:
            self._aside -= 1
        elif tag in CELLS:
            count = _count(self._cell, "number-columns-repeated")
            if (value := _value(self._cell, "".join(self._words).strip())) != "":
                self._runs.append((self._column, count, value))
            self._column += count
        elif tag == "table-row":
            if self._runs:
                self._rows.append((self._row, self._row_count, self._runs))
            self._row, self._runs = self._row + self._row_count, []


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 1:
        raise ValueError(f"{name} is {count}")
    return count


def _value(cell: dict[str, str], shown: str) -> object:
    kind = cell.get("value-type")
    if kind in NUMBERS:
        return float(cell["value"]) if "value" in cell else UNCALCULATED
    if kind == "date":
        return cell["date-value"].replace("T", " ").removesuffix(" 00:00:00")
    if kind == "error":
        return shown if shown.startswith("#") else "#" + (shown or "N/A")
    if kind is None and "formula" in cell and not shown:
        return UNCALCULATED
    return cell.get("string-value") or shown
