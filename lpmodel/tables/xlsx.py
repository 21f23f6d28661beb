"""The sheets of an xlsx or xlsm workbook, read by calamine.

Calamine shows an error or a formula without a result as a blank, and ends the process if a sheet does not fit in
memory. So a sheet is surveyed first, unless a glance shows that it has neither and is small enough.
"""

import io
import posixpath
import re
import string
import zipfile
from xml.etree import ElementTree
from xml.parsers import expat

from lpmodel.errors import FileFormatError
from lpmodel.files import limits
from lpmodel.files.archives import read_member
from lpmodel.tables.cells import UNCALCULATED, cell_name
from lpmodel.tables.grid import check_size, column_number

BOOK, LINKS, STYLES, STRINGS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml", "xl/sharedstrings.xml"
ROOT_LINKS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="rId1" '
    f'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="{BOOK}"/>'
    "</Relationships>"
)
# A library that cannot calculate, such as XlsxWriter, stores 0 for each formula and asks the next reader to mend that.
STALE = b'fullCalcOnLoad="1"'
STRING_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")
DECLARED_COUNT = re.compile(rb"""\suniqueCount\s*=\s*["'][^"'<>]*["']""")
REFERENCE = re.compile(r"([A-Za-z]{1,9})([0-9]{1,18})")
ROW = re.compile(rb'<row r="([0-9]{1,18})"')
PREFIXED = re.compile(rb":[cf][\s/>]")
FORMULA = re.compile(rb"<f[\s/>]")
CALCULATED = re.compile(rb"<f(?: [^<>]*)?(?:/>|>[^<]*</f>)<v>([^<]+)</v>")


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {member.lower().replace("\\", "/"): member for member in archive.namelist()}
        self._common = {part: self._part(part) for part in (BOOK, LINKS, STYLES, STRINGS) if part in self._members}
        targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(self._common[LINKS])}
        self._paths: dict[str, str] = {}
        self.sheets: dict[str, bool] = {}
        for sheet in ElementTree.fromstring(self._common[BOOK]).iterfind("{*}sheets/{*}sheet"):
            target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
            if "chartsheets/" not in target:
                self._paths[sheet.attrib["name"]] = posixpath.join("" if target[:3] == "xl/" else "xl", target)
                self.sheets[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
        if STRINGS in self._common:  # calamine would set aside as much memory as is declared
            self._common[STRINGS] = DECLARED_COUNT.sub(b"", self._common[STRINGS])
        self._lengths = list(map(len, STRING_END.split(self._common.get(STRINGS, b""))))

    def rows(self, sheet: str, source: str) -> list[list[object]]:
        path = self._paths[sheet].lstrip("/").lower()
        xml, is_stale = self._part(path), STALE in self._common[BOOK]
        unseen = {} if self._is_plain(xml, is_stale) else Survey(source, self._lengths, is_stale).unseen_cells(xml)
        rows = _calamine_rows(self._common | {path: xml}, sheet)
        for (i, j), text in unseen.items():
            rows.extend([] for _ in range(i + 1 - len(rows)))
            rows[i].extend([None] * (j + 1 - len(rows[i])))
            rows[i][j] = text
        return rows

    def _part(self, path: str) -> bytes:
        return read_member(self._archive, self._members[path])

    def _is_plain(self, xml: bytes, is_stale: bool) -> bool:
        """Whether all cells are written in the usual way, lie within the limits, and have a value that is no error."""
        height = max([1, *map(int, ROW.findall(xml))])
        if b't="e"' in xml or PREFIXED.search(xml) or height > limits.TABLE_ROWS:
            return False
        if (formulas := len(FORMULA.findall(xml))) and (is_stale or formulas != len(CALCULATED.findall(xml))):
            return False
        last = cell_name(0, min(limits.SHEET_COLUMNS, limits.TABLE_CELLS // height) - 1)[:-1]
        reference = _up_to(last, string.ascii_uppercase) + "(?!0)" + _up_to(str(height), string.digits)
        unusual = rf'<c(?! r="{reference}"(?: [a-qs-z]\w?="\w++")*+ ?/?>)[\s/>]'
        letters = xml.count(b't="s"') * max(self._lengths)
        return letters <= limits.SHEET_LETTERS and re.search(unusual.encode(), xml) is None


def _up_to(last: str, alphabet: str) -> str:
    """A pattern for the numerals up to this one: any that is shorter, or is less at its first difference, or equal."""
    any_sign = f"[{alphabet}]"
    shorter = [f"{any_sign}{{1,{len(last) - 1}}}"] * (len(last) > 1)
    less = [
        f"{last[:k]}[{alphabet.partition(sign)[0]}]{any_sign * (len(last) - k - 1)}"
        for k, sign in enumerate(last)
        if sign != alphabet[0]
    ]
    return f"(?:{'|'.join([*shorter, *less, last])})"


class Survey:
    """A walk through the XML of a sheet, which holds it to the limits and finds the cells that calamine hides."""

    def __init__(self, source: str, lengths: list[int], is_stale: bool) -> None:
        self._source, self._lengths, self._is_stale = source, lengths, is_stale
        self._unseen: dict[tuple[int, int], str] = {}
        self._row = self._column = self._height = self._width = self._letters = 0
        self._next_row = self._next_column = 0
        self._type, self._value, self._has_formula, self._is_filled = "n", "", False, False

    def unseen_cells(self, xml: bytes) -> dict[tuple[int, int], str]:
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.Parse(xml, True)
        return self._unseen

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._row, self._column = self._next_row, self._next_column
            if "r" in attributes:
                if not (reference := REFERENCE.fullmatch(attributes["r"])):
                    raise ValueError(f"a cell is named {attributes['r']}")
                self._row, self._column = int(reference[2]) - 1, column_number(reference[1])
            if self._column >= limits.SHEET_COLUMNS:
                raise FileFormatError(f"{self._source} has a row past the limit of {limits.SHEET_COLUMNS:,} cells.")
            self._type, self._value, self._has_formula, self._is_filled = attributes.get("t", "n"), "", False, False
        elif tag == "row":
            self._next_row = int(attributes.get("r", self._next_row + 1)) - 1
            check_size(self._source, self._next_row + 1, 0)
        elif tag in ("v", "is", "f"):
            self._has_formula, self._is_filled = self._has_formula or tag == "f", True
            self._parser.CharacterDataHandler = self._add_to_value if tag == "v" else None

    def _add_to_value(self, text: str) -> None:
        self._value += text

    def _end(self, tag: str) -> None:
        self._parser.CharacterDataHandler = None
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self._next_row, self._next_column = self._next_row + 1, 0
        elif tag == "c":
            self._next_column = self._column + 1
            if self._is_filled:
                self._count_cell()

    def _count_cell(self) -> None:
        if self._row < 0:
            raise ValueError("a row has a number below 1")
        if self._row >= self._height or self._column >= self._width:
            self._height, self._width = max(self._height, self._row + 1), max(self._width, self._column + 1)
            check_size(self._source, self._height, self._height * self._width)
        value = self._value.strip()
        if self._type == "s" and value:
            self._letters += self._lengths[int(value)]
            if self._letters > limits.SHEET_LETTERS:
                raise FileFormatError(f"{self._source} is past the limit of {limits.SHEET_LETTERS:,} letters.")
        elif self._type == "e":
            self._unseen[self._row, self._column] = value or "#N/A"
        elif self._type == "n" and self._has_formula and (not value or (self._is_stale and float(value) == 0)):
            self._unseen[self._row, self._column] = UNCALCULATED


def _calamine_rows(parts: dict[str, bytes], sheet: str) -> list[list[object]]:
    """Calamine gets an archive of just the parts that were checked."""
    from python_calamine import CalamineWorkbook

    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("_rels/.rels", ROOT_LINKS)
        for path, xml in parts.items():
            archive.writestr(path, xml)
    content.seek(0)
    try:
        cells = CalamineWorkbook.from_filelike(content).get_sheet_by_name(sheet)
        rows: list = cells.to_python(skip_empty_area=False)
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # Rust's, which is no Exception
            raise ValueError(str(error)) from error
        raise
    return rows
