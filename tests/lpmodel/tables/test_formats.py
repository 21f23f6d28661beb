import csv
import io
import random

import numpy as np
import pytest

import lpmodel as lp
from lpmodel.tables.cells import tidy
from lpmodel.tables.numbers import read_block
from lpmodel.tables.sources import TableFile, read_grid, split_address
from tests.support.sheets import ods, ods_cell, ods_parts, ods_row, xls, xlsx, xlsx_parts, zipped


def text(rows):
    return "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in rows)


FORMATS = pytest.mark.parametrize("write", [text, xlsx, xls, ods])
ROWS = [["Food", "Cost", "Iron"], ["Crème", 0.18, None], ["Milk", -2, 121]]


@FORMATS
def test_every_format_gives_the_same_table(saved, write):
    table = lp.read_table(saved(write([["Prices"], [], *([None, *row] for row in ROWS)]), "t"))
    assert dict(table) == {"Crème": {"Cost": 0.18, "Iron": None}, "Milk": {"Cost": -2, "Iron": 121}}
    assert table.notes[0].startswith("Read B3:D5 of ")


@FORMATS
def test_an_error_stays_visible(saved, write):
    table = lp.read_table(saved(write([["k", "low", "high"], ["a", "#DIV/0!", 1], ["b", 2, "#N/A"]]), "t"))
    assert (table["a", "low"], table["b", "high"]) == ("#DIV/0!", "#N/A")
    with pytest.raises(lp.FileFormatError, match=r"cell C3 .* a spreadsheet's error"):
        table.column("high", blank=np.inf)


@FORMATS
def test_a_range_chooses_one_of_several_tables(saved, write):
    path = saved(write([*ROWS, [], ["x", "k", "v", "w"], [1, "a", 5, 6], [2, "b", None, 8], [3, "c", 9, 9]]), "t")
    table = lp.read_table(path, cells="$b$5:C7")
    assert dict(table) == {"a": {"v": 5}, "b": {"v": None}}
    with pytest.raises(lp.FileFormatError, match="cell C7"):
        table.to_numpy()
    assert lp.read_table(path, cells="1:3").rows == ("Crème", "Milk")
    for cells, message in [("X50:Y60", "nothing in the cells"), ("B5", "no range")]:
        with pytest.raises(lp.Error, match=message):
            lp.read_table(path, cells=cells)


@pytest.mark.parametrize(
    ("address", "parts"),
    [
        ("io.xlsx:IOT!A5:DF120", ("io.xlsx", "IOT", "A5:DF120")),
        ("io.XLS:'It''s 1.5'!A5:D9", ("io.XLS", "It's 1.5", "A5:D9")),
        ("io.xlsx:Tab 1.2!A5:D9", ("io.xlsx", "Tab 1.2", "A5:D9")),
        ("io.ods:Now!", ("io.ods", "Now!", None)),
        ("io.xlsx:A5:D9", ("io.xlsx", None, "A5:D9")),
        ("io.xlsx:Q1", ("io.xlsx", "Q1", None)),
        (r"C:\data\io.csv:A5:D9", (r"C:\data\io.csv", None, "A5:D9")),
        (r"C:\data\io.csv", (r"C:\data\io.csv", None, None)),
    ],
)
def test_addresses(address, parts):
    assert split_address(address) == parts


def test_cells_need_no_references_in_xlsx(saved):
    cells = (
        "<row><c t='str'><v>k</v></c><c t='str'><v>v</v></c></row><row><c><v>7</v></c><c t='e'><v>#N/A</v></c></row>"
    )
    assert lp.read_table(saved(zipped(xlsx_parts(cells)), "t"))[7, "v"] == "#N/A"


def test_repeats_and_comments_in_ods(saved):
    comment = ods_cell("k").replace("<text:p>", "<office:annotation><text:p>Hi</text:p></office:annotation><text:p>")
    rows = ods_row(comment + ods_cell(None, 2) + ods_cell("v")) + ods_row(ods_cell(3, 4), 2)
    grid = read_grid(TableFile(str(saved(zipped(ods_parts(rows)), "t"))))
    assert [grid.row(i) for i in range(3)] == [["k", None, None, "v"], [3] * 4, [3] * 4]


def test_fields_are_those_of_the_csv_module(saved):
    chance = random.Random(0)
    for _ in range(300):
        body = "".join(chance.choices(["a", "1", "07", ".", " ", ",", ",", '"', '""', "\n", "\r\n", "\r", "é"], k=20))
        try:
            grid = read_grid(TableFile(str(saved(f"sep=,\n{body}".encode(), "t"))))
        except lp.FileFormatError as error:
            assert "quotation mark" in str(error)
            continue
        rows = csv.reader(io.StringIO("\n" + body, ""), skipinitialspace=True)
        expected = {(i, j): tidy(cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if tidy(cell)}
        assert {(i, j): grid.cell(i, j) for i, j in np.argwhere(grid.filled).tolist()} == expected


def test_numbers_are_the_nearest_doubles(saved):
    chance = random.Random(0)
    texts = ["9007199254740993", "9007199254740992.5", "4503599627370497.5", "1e23", "9999999999999999999", "5e-324"]
    for _ in range(20_000):
        value = chance.uniform(-1, 1) * 10 ** chance.uniform(-70, 70) if chance.random() < 0.5 else chance.random()
        texts.append(f"{value:.{chance.randrange(5, 22)}g}")
    grid = read_grid(TableFile(str(saved("\n".join(f"a,{each}" for each in texts), "t"))))
    assert read_block(grid, columns=[1]).numbers[:, 0].tolist() == list(map(float, texts))


def published(head, line, between=""):
    return head + "\n" + "".join(line.format(k, min(k, 118)) + "\n" + between * (k == 50) for k in range(1, 121))


@pytest.mark.parametrize(
    ("content", "heading"),
    [
        (published("Code,Name,Iron (mg)\n,,FE\n,,Iron", "11-{0},Food {1},{0}"), "Iron (mg)"),
        (published("Foods\n\nID,Name,Fat,Source,Iron,Source", "{0},Food {1},tr.,12,{0},3a"), "Iron"),
        (published("Food ID;Food;Iron;Ref;Fat;Ref\n;;mg;;g;", "01.{0:03};F {1};{0},0;a;M;b", "2;Eggs;;;;\n"), "Iron"),
        (published("grp,Group,alim_code,Nom,Fer", '1,fruits,{0},Food {1},"{0},0"', "Vegetables\n"), "Fer"),
    ],
    ids=["three rows of headings", "a source after each value", "units and groups", "groups first"],
)
@pytest.mark.filterwarnings("ignore:.*text among numbers")
def test_the_layouts_of_national_food_tables(saved, content, heading):
    assert list(lp.read_table(saved(content, "t")).column(heading).values()) == list(range(1, 121))


def test_a_slip_in_a_published_table_is_a_warning_until_its_number_is_needed(saved):
    with pytest.warns(lp.ModelWarning, match="'7a' in cell C8"):
        table = lp.read_table(saved(published("k,v,w", "r{0},1,{0}").replace(",7\n", ",7a\n"), "t"))
    assert sum(table.column("v").values()) == 120
    with pytest.raises(lp.FileFormatError, match="cell C8"):
        table.column("w")
