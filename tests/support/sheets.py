"""Small workbooks in each format, written byte by byte. An error is a text that begins with #."""

import io
import struct
import zipfile
from xml.sax.saxutils import escape

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
OPEN = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text", "calc")
)
ERROR_CODES = {"#DIV/0!": 7, "#N/A": 42}
END, FREE, OF_TABLE = -2, -1, -3  # marks of a compound file's sectors


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def xlsx_parts(cells, strings="", declared=""):
    return {
        "[Content_Types].xml": "<Types/>",
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{OFFICE}">'
        '<sheets><sheet name="Data" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="a" Type="{OFFICE}/worksheet" '
        'Target="worksheets/s.xml"/></Relationships>',
        "xl/sharedStrings.xml": f"<sst {MAIN} {declared}>{strings}</sst>",
        "xl/worksheets/s.xml": f"<worksheet {MAIN}><sheetData>{cells}</sheetData></worksheet>",
    }


def xlsx(rows):
    def cell(value, name):
        if not isinstance(value, str):
            return f'<c r="{name}"/>' if value is None else f'<c r="{name}"><v>{value}</v></c>'
        return f'<c r="{name}" t="{"e" if value in ERROR_CODES else "str"}"><v>{escape(value)}</v></c>'

    lines = ("".join(cell(value, f"{chr(65 + j)}{i}") for j, value in enumerate(row)) for i, row in enumerate(rows, 1))
    return zipped(xlsx_parts("".join(f'<row r="{i}">{line}</row>' for i, line in enumerate(lines, 1))))


def ods_parts(rows):
    table = f'<table:table table:name="Data">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return {"content.xml": f"<office:document-content {OPEN}>{body}</office:document-content>"}


def ods_row(cells, copies=1):
    return f'<table:table-row table:number-rows-repeated="{copies}">{cells}</table:table-row>'


def ods_cell(value, copies=1):
    start = f'<table:table-cell table:number-columns-repeated="{copies}"'
    if not isinstance(value, str):
        return start + ("/>" if value is None else f' office:value-type="float" office:value="{value}"/>')
    error = 'calc:value-type="error" office:value-type="float" office:value="0"'  # as LibreOffice has written them
    kind = error if value in ERROR_CODES else 'office:value-type="string"'
    return f"{start} {kind}><text:p>{escape(value)}</text:p></table:table-cell>"


def ods(rows):
    """Padded to the full size of a sheet, as spreadsheet programs do."""
    lines = [ods_row("".join(map(ods_cell, row)) + ods_cell(None, 16_000)) for row in rows]
    return zipped(ods_parts("".join(lines) + ods_row(ods_cell(None, 16_384), 1_048_000)))


def record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def xls_cell(i, j, value):
    place = struct.pack("<HHH", i, j, 0)
    if not isinstance(value, str):
        return b"" if value is None else record(0x203, place + struct.pack("<d", value))
    if value in ERROR_CODES:
        return record(0x205, place + bytes([ERROR_CODES[value], 1]))
    return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))


def xls_of(records):
    """A compound file that holds one sheet in BIFF8."""

    def begin(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 6))

    def entry(name, kind, child, first, size):
        head = struct.pack("<64sHBBiii", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, FREE, FREE, child)
        return head + bytes(36) + struct.pack("<iQ", first, size)

    head = begin(5) + record(0x42, struct.pack("<H", 1200)) + record(0xE0, bytes(20))
    head += record(0x85, struct.pack("<IBBBB", len(head) + 20, 0, 0, 4, 0) + b"Data") + record(0xA)
    stream = head + begin(16) + records + record(0xA)
    count = max(8, -(-len(stream) // 512))
    tables = (count + 1) // 127 + 1
    chain = [*range(1, count), END, END, *[OF_TABLE] * tables]
    places = [*range(count + 1, count + 1 + tables), *[FREE] * (109 - tables)]
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + struct.pack("<5H10x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<117i", tables, count, 0, 4096, END, 0, END, 0, *places)
    directory = entry("Root Entry", 5, 1, END, 0) + entry("Workbook", 2, FREE, 0, 512 * count)
    table = struct.pack(f"<{len(chain)}i", *chain).ljust(512 * tables, b"\xff")
    return header + stream.ljust(512 * count, b"\0") + directory.ljust(512, b"\0") + table


def xls(rows):
    return xls_of(b"".join(xls_cell(i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row)))
