"""The parts of an xlsx archive that a model needs: names, tables, and each cell's formula and stored value.

openpyxl gives either the formulas or the values of a pass, and turns numbers into dates, so the XML is read here.
Macros and links to other files are parts too, and are never opened.
"""

import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeAlias
from urllib.parse import unquote
from xml.parsers import expat

from lpmodel.errors import Error, FileFormatError
from lpmodel.files import limits
from lpmodel.files.archives import open_archive, read_member
from lpmodel.files.opening import quoted, read_bytes
from lpmodel.formats.workbook.addresses import COLUMNS, ROWS, Area, Cell, address, area_of, position
from lpmodel.formats.workbook.syntax import Node, parse
from lpmodel.formats.workbook.values import Fault, Scalar

Attributes: TypeAlias = dict[str, str]
TRUE = ("1", "true")
ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError, LookupError, ValueError)


@dataclass(eq=False)
class Formula:
    """Its relative references are as seen from `origin`, so that many cells can share it."""

    text: str
    origin: tuple[int, int] = (1, 1)
    array: Area | None = None  # the cells that an array formula fills

    @cached_property
    def tree(self) -> Node:
        return parse(self.text)


@dataclass(frozen=True)
class Table:
    area: Area
    headings: list[str]
    header_rows: int
    total_rows: int


@dataclass(eq=False)
class Sheet:
    values: dict[Cell, Scalar] = field(default_factory=dict)  # a formula with no stored result has no entry
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)


class Book:
    """A sheet is read when it is first needed."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.titles: list[str] = []
        self.names: dict[tuple[int | None, str], Formula] = {}  # by the sheet that they belong to, and in lower case
        self.settings: Attributes = {}
        self._paths: list[str] = []
        self._sheets: dict[int, Sheet] = {}
        self._cells_left, self._bytes_left = limits.TABLE_CELLS, 2 * limits.TABLE_BYTES
        data = read_bytes(name, limits.TABLE_BYTES)
        if data.startswith(COMPOUND_FILE):
            raise FileFormatError(f"{name} has a password, or is in the old format xls. Save it as xlsx, without one.")
        with self._reading():
            self._archive = open_archive(name, data)
            self._members = {member.lower(): member for member in self._archive.namelist()}
            parts = [part for part in self._related("", "officeDocument") if part.lower().endswith(".xml")]
            if not parts:
                raise FileFormatError(
                    f"{name} is no xlsx workbook, but an archive such as ods or xlsb. Save it as xlsx."
                )
            self._read_workbook(parts[0])
        self.numbers = {title.lower(): number for number, title in enumerate(self.titles)}

    def sheet(self, number: int) -> Sheet:
        if number not in self._sheets:
            with self._reading():
                reader = SheetReader(self, number)
                self._walk(self._paths[number], reader.close, reader.open)
                self._sheets[number] = reader.finished()
        return self._sheets[number]

    def definition(self, sheet: int, name: str) -> Formula | None:
        """A sheet's own name hides the workbook's."""
        return self.names.get((sheet, name.lower())) or self.names.get((None, name.lower()))

    @cached_property
    def tables(self) -> dict[str, Table]:
        """By their names in lower case."""
        tables = {}
        with self._reading():
            sheets = {path: number for number, path in enumerate(self._paths)}
            parts = {part: number for path, number in sheets.items() for part in self._related(path, "table")}
            for part, number in parts.items():
                *columns, (table, _) = self._elements(part, "tableColumn", "table")
                tables[table["displayName"].lower()] = Table(
                    area_of(number, table["ref"]),
                    [_unescaped(column["name"]).lower() for column, _ in columns],
                    int(table.get("headerRowCount", 1)),
                    int(table.get("totalsRowCount", 0)),
                )
        return tables

    def place(self, cell: Cell) -> str:
        return f"{self.name}, sheet {quoted(self.titles[cell[0]])}, cell {address(*cell[1:])}"

    def count_cells(self, count: int) -> None:
        self._cells_left -= count
        if self._cells_left < 0:
            raise FileFormatError(f"{self.name} holds more than the limit of {limits.TABLE_CELLS:,} cells.")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except Error:
            raise
        except (*DAMAGE, OverflowError) as error:
            raise FileFormatError(
                f"{self.name} is damaged, or is not an xlsx workbook: {quoted(str(error))}."
            ) from error

    def _read_workbook(self, path: str) -> None:
        targets = {key: target for key, _, target in self._relations(path)}

        def close(tag: str, attributes: Attributes, text: str) -> None:
            if tag == "sheet":
                self.titles.append(_unescaped(attributes["name"]))
                keys = [value for key, value in attributes.items() if key.endswith(":id")]
                self._paths.append(targets.get(keys[0], ""))
            elif tag == "definedName" and "name" in attributes:
                scope = int(attributes["localSheetId"]) if "localSheetId" in attributes else None
                self.names[scope, attributes["name"].lower()] = Formula(text)
            elif tag in ("calcPr", "workbookPr"):
                self.settings |= attributes

        self._walk(path, close)
        self.strings = [
            text for part in self._related(path, "sharedStrings")[:1] for _, text in self._elements(part, "si")
        ]

    def _relations(self, path: str) -> list[tuple[str, str, str]]:
        """The key, the kind and the path of each part that this one points to."""
        folder, file = posixpath.split(path)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        return [
            (each["Id"], each["Type"].rpartition("/")[2], _joined(folder, each["Target"]))
            for each, _ in (self._elements(listing, "Relationship") if listing.lower() in self._members else [])
            if each.get("TargetMode") != "External"
        ]

    def _related(self, path: str, kind: str) -> list[str]:
        return [target for _, its_kind, target in self._relations(path) if its_kind == kind]

    def _elements(self, path: str, *tags: str) -> list[tuple[Attributes, str]]:
        found: list[tuple[Attributes, str]] = []

        def close(tag: str, attributes: Attributes, text: str) -> None:
            if tag in tags:
                self.count_cells(1)
                found.append((attributes, text))

        self._walk(path, close)
        return found

    def _walk(
        self,
        path: str,
        close: Callable[[str, Attributes, str], None],
        open: Callable[[str, Attributes], None] | None = None,
    ) -> None:
        """Report each element as it opens and closes. No tree is built. The runs of a rich text come as one text."""
        stack: list[tuple[str, Attributes]] = []
        pieces: list[str] = []
        runs: list[str] = []

        def start(tag: str, attributes: Attributes) -> None:
            stack.append((tag := tag.rpartition(":")[2], attributes))
            pieces.clear()
            if len(stack) > limits.XML_DEPTH:
                raise ValueError(f"its XML is nested past the limit of {limits.XML_DEPTH}")
            if open:
                open(tag, attributes)

        def end(_: str) -> None:
            (tag, attributes), text = stack.pop(), "".join(pieces)
            pieces.clear()
            if tag == "t" and stack and stack[-1][0] != "rPh":  # which only gives the pronunciation
                runs.append(text)
            elif tag in ("si", "is"):
                text = _unescaped("".join(runs))
                runs.clear()
            close(tag, attributes, text)

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = pieces.append
        xml = read_member(self._archive, self._members[path.lower()])
        self._bytes_left -= len(xml)
        if self._bytes_left < 0:
            raise ValueError("it uses the same part again and again")
        parser.Parse(xml, True)


class SheetReader:
    def __init__(self, book: Book, number: int) -> None:
        self.book, self.number, self.sheet = book, number, Sheet()
        self.row = self.column = 0
        self.kind: str | None = None  # of the open cell
        self.shared: dict[str, Formula] = {}
        self.sharing: dict[Cell, str] = {}
        self.arrays: list[Formula] = []

    def open(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.row, self.column = position(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
            if not (1 <= self.row <= ROWS and self.column <= COLUMNS):
                raise ValueError(f"a cell is past {ROWS:,} rows or {COLUMNS:,} columns")
            self.kind = attributes.get("t", "n")
            self.book.count_cells(1)
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if attributes.get("hidden") in TRUE:
                self.sheet.hidden_rows.add(self.row)

    def close(self, tag: str, attributes: Attributes, text: str) -> None:
        if tag == "c" or self.kind is None:
            self.kind = None
        elif tag == "is" or (tag == "v" and (text or self.kind == "str")):
            self.sheet.values[self.number, self.row, self.column] = self._value(text)
        elif tag == "f":
            self._add_formula((self.number, self.row, self.column), attributes, text)

    def finished(self) -> Sheet:
        sheet = self.sheet
        sheet.formulas |= {cell: self.shared[key] for cell, key in self.sharing.items()}
        for formula in self.arrays:
            assert formula.array is not None
            owners = {sheet.formulas[cell] for cell in formula.array.cells()}
            if owners != {formula} or formula.array.corner[1:] != formula.origin:
                raise ValueError(f"the array formula in {address(*formula.origin)} is out of place")
        # A library that cannot calculate, such as XlsxWriter, stores 0 and asks the next reader to mend that.
        if self.book.settings.get("fullCalcOnLoad") in TRUE:
            for cell in [cell for cell in sheet.formulas if sheet.values.get(cell) in (0, "")]:
                del sheet.values[cell]
        return sheet

    def _value(self, text: str) -> Scalar:
        if self.kind == "n":
            return float(text) if math.isfinite(float(text)) else Fault("#NUM!")
        if self.kind == "s":
            return self.book.strings[int(text)]
        if self.kind == "b":
            return text in TRUE
        if self.kind == "d":
            epoch = datetime(1904, 1, 1) if self.book.settings.get("date1904") in TRUE else datetime(1899, 12, 30)
            moment = datetime.fromisoformat(text if "-" in text else f"{epoch.date()}T{text.removeprefix('T')}")
            return (moment.replace(tzinfo=None) - epoch) / timedelta(days=1)
        return Fault(text) if self.kind == "e" else _unescaped(text)

    def _add_formula(self, cell: Cell, attributes: Attributes, text: str) -> None:
        kind = attributes.get("t")
        if kind in ("array", "dataTable"):
            area = area_of(self.number, attributes["ref"]) if "ref" in attributes else Area.of(cell)
            if area.size > limits.ARRAY_CELLS:
                raise FileFormatError(
                    f"{self.book.place(cell)}: the array is past the limit of {limits.ARRAY_CELLS:,} cells."
                )
            self.book.count_cells(area.size * limits.TABLE_CELLS // limits.ARRAY_CELLS)  # they cost the file no bytes
            formula = Formula(text if kind == "array" else _data_table(area), cell[1:], area)
            self.arrays.append(formula)
            self.sheet.formulas |= dict.fromkeys(area.cells(), formula)
        elif kind == "shared":
            self.sharing[cell] = attributes["si"]
            if text:
                self.sheet.formulas[cell] = self.shared[attributes["si"]] = Formula(text, cell[1:])
                del self.sharing[cell]
        elif text:
            self.sheet.formulas[cell] = Formula(text, cell[1:])


def _data_table(area: Area) -> str:
    """A what-if table repeats the formulas in the row above it and in the column to its left."""
    corner = address(area.top - 1, area.left - 1)
    return f"TABLE({corner}:{address(area.top - 1, area.right)},{corner}:{address(area.bottom, area.left - 1)})"


def _joined(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(folder, unquote(target))).lstrip("/")


def _unescaped(text: str) -> str:
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
