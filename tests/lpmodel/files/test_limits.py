import gzip
import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from lpmodel.errors import FileFormatError
from lpmodel.files import limits
from lpmodel.formats import read_program
from lpmodel.tables.reader import read_table

MIB = limits.MIB


def repeated(content, mebibytes):
    """A gzip file of many members, which is cheap to make."""
    return gzip.compress(content * (MIB // len(content))) * mebibytes


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"x", "m.lp.gz", "line longer than the limit"),
        (b"\n", "m.mps.gz", "expands past"),
        (b",\n", "t.csv", "expands"),
    ],
)
def test_a_bomb_is_refused_in_bounded_memory(saved, content, name, message):
    path = saved(repeated(content, 10_000), name)
    tracemalloc.start()
    try:
        with pytest.raises(FileFormatError, match=message):
            (read_table if name == "t.csv" else read_program)(path)
        assert tracemalloc.get_traced_memory()[1] < limits.TRUSTED_BYTES + 16 * MIB
    finally:
        tracemalloc.stop()


def test_a_large_file_is_measured_and_then_read(read, monkeypatch):
    text = "min x\n" + "\\ a comment\n" * 300_000 + "st\n x >= 1\nend"
    monkeypatch.setattr(limits, "TRUSTED_BYTES", MIB)
    assert read(text, "m.lp").row_lower.tolist() == [1]
    monkeypatch.setattr(limits, "MODEL_BYTES", 2 * MIB)
    with pytest.raises(FileFormatError, match="limit of 2 MiB"):
        read(text, "m.lp")


def test_too_many_cells(saved):
    with pytest.raises(FileFormatError, match="10,000,000 cells"):
        read_table(saved("k,v\na,1\n" + "," * limits.TABLE_CELLS, "t.csv"))


def test_a_very_wide_table_is_read(saved):
    table = read_table(saved("k" + "".join(f",c{j}" for j in range(50_000)) + "\na" + ",1" * 50_000, "t.csv"))
    assert table.to_numpy().sum() == 50_000


def edited_workbook(old, new):
    book, content, result = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["k", "v"])
    book.active.append(["a", 1])
    book.save(content)
    with zipfile.ZipFile(content) as source, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return result.getvalue()


@pytest.mark.parametrize("size", [b"A1:XFD1048576", b"A1:A1"])
def test_the_declared_size_of_a_sheet_is_ignored(saved, size):
    assert read_table(saved(edited_workbook(b"A1:B2", size), "t.xlsx")).column("v") == {"a": 1}


def test_a_formula_that_was_never_calculated_is_not_taken_for_0(saved):
    with pytest.raises(FileFormatError, match="cell B2: the formula has no stored result"):
        read_table(saved(edited_workbook(b"<v>1</v>", b"<f>2+3</f><v>0</v>"), "t.xlsx"))
    assert read_table(saved(edited_workbook(b"<v>1</v>", b"<f>2+3</f><v>5</v>"), "t.xlsx"))["a", "v"] == 5


def test_a_row_wider_than_a_sheet_is_refused_before_it_is_built(saved):
    with pytest.raises(FileFormatError, match="16,384 cells"):
        read_table(saved(edited_workbook(b"<v>1</v></c>", b"<v>1</v></c>" + b"<c/>" * 10**6), "t.xlsx"))


def test_a_workbook_past_the_limits(saved, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 1000)
    with pytest.raises(FileFormatError, match="1,000 rows"):
        read_table(saved(edited_workbook(b'<row r="2"', b'<row r="2000000000"'), "t.xlsx"))
    with pytest.raises(FileFormatError, match="100 times"):
        read_table(saved(edited_workbook(b"<sheetData>", b"<sheetData>" + b"<row/>" * 2 * MIB), "t.xlsx"))
    monkeypatch.setattr(limits, "TABLE_BYTES", MIB)
    with pytest.raises(FileFormatError, match="limit of 1 MiB"):
        read_table(saved(edited_workbook(b"<sheetData>", b" " * MIB + b"<sheetData>"), "t.xlsx"))
