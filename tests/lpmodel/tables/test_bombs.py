"""Small workbooks that declare far more than they hold, each read in a child process with little memory and time."""

import struct
import subprocess
import sys

import pytest

from tests.support.sheets import ods_cell, ods_parts, ods_row, record, xls_cell, xls_of, xlsx_parts, zipped

CHILD = """
import resource, sys
from lpmodel.errors import FileFormatError
from lpmodel.tables.sources import TableFile, read_grid

size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 400 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
try:
    print(read_grid(TableFile(sys.argv[1])).shape)
except FileFormatError as error:
    print(error)
"""
ONE = '<c r="A1"><v>1</v></c>'
LONG = f"<si><t>{'x' * 10**6}</t></si>"
ENTITIES = '<!DOCTYPE a [<!ENTITY b "bb">]>'


def xlsx(cells, *more):
    return zipped(xlsx_parts(cells, *more))


def ods(rows):
    return zipped(ods_parts(rows))


BOMBS = {
    "xlsx far corner": (xlsx(f'<row>{ONE}<c r="XFD1048576"><v>1</v></c></row>'), "past the limit"),
    "xlsx odd spelling": (xlsx(f"<row>{ONE}<c s='0'\nr = 'xfd1048576'><v>1</v></c></row>"), "past the limit"),
    "xlsx no references": (
        xlsx(f'<row>{"<c/>" * 16_000}<c><v>1</v></c></row><row r="999999"><c><v>1</v></c></row>'),
        "past the limit",
    ),
    "xlsx empty far corner": (xlsx(f'<row>{ONE}<c r="XFD1048576"/></row>'), "(1, 1)"),
    "xlsx one text in many cells": (xlsx('<row><c r="A1" t="s"><v>0</v></c></row>' * 5000, LONG), "letters"),
    "xlsx the same, spelled oddly": (xlsx("<row><c t='s'><v>0</v></c></row>" * 5000, LONG), "letters"),
    "xlsx declared texts": (xlsx(f"<row>{ONE}</row>", "", 'uniqueCount="4000000000"'), "(1, 1)"),
    "ods repeated cells": (ods(ods_row(ods_cell(1, 10**9))), "past the limit"),
    "ods repeated rows": (ods(ods_row(ods_cell(1, 16_000), 10**6)), "past the limit"),
    "ods far corner": (ods(ods_row("", 10**12) + ods_row(ods_cell(1))), "past the limit"),
    "ods repeated spaces": (ods(ods_row(ods_cell("a?b").replace("?", '<text:s text:c="4000000000"/>'))), "(1, 1)"),
    "ods one text in many cells": (ods(ods_row(ods_cell("x" * 10**6, 300), 300)), "(300, 300)"),
    "ods entities": (zipped({"content.xml": ENTITIES + ods_parts("")["content.xml"]}), "not plain XML"),
    "xls far corner": (xls_of(xls_cell(0, 0, 1) + xls_cell(65535, 255, 1)), "past the limit"),
    "xls beyond the format": (xls_of(b"".join(xls_cell(i, 65535, 1) for i in range(9000))), "damaged"),
    "xls declared size": (
        xls_of(record(0x200, struct.pack("<IIHHH", 0, 2**31 - 1, 0, 65535, 0)) + xls_cell(0, 0, 1)),
        "(1, 1)",
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("bomb", BOMBS)
def test_what_a_workbook_declares_is_never_expanded(saved, bomb):
    content, expected = BOMBS[bomb]
    child = subprocess.run(
        [sys.executable, "-c", CHILD, saved(content, "t")], capture_output=True, text=True, timeout=120
    )
    assert (child.returncode, child.stderr) == (0, "")
    assert expected in child.stdout
