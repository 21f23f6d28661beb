import csv
import datetime
import io
import json
import pickle
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpmodel.errors import FileFormatError, UnknownNameError
from lpmodel.tables.reader import read_table
from lpmodel.tables.writer import write_tables

CLEAN = "Food,Cost,Energy (kJ)\nCrème,0.18,1234.5\nMilk,2,121\nBread,0.05,65\n"
EXPECTED = {
    "Crème": {"Cost": 0.18, "Energy (kJ)": 1234.5},
    "Milk": {"Cost": 2, "Energy (kJ)": 121},
    "Bread": {"Cost": 0.05, "Energy (kJ)": 65},
}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)


@pytest.fixture
def table(saved):
    return lambda content, **options: read_table(saved(content, "table.csv"), **options)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


ROWS = [["Food", "Cost", "Energy (kJ)"], *([food, *values.values()] for food, values in EXPECTED.items())]
SAVED = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]},
    "decomposed accent": CLEAN.replace("è", "e\u0300"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "currency": CLEAN.replace("0.18", "$0.18").replace(",2,", ",$ 2.00,"),
    "units": CLEAN.replace("121", "121 kJ"),
    "percent and exponent": CLEAN.replace("0.05", "5%").replace("121", "1.21E+02"),
    "separator line": "sep=;\n" + GERMAN,
    "title": "Prices, spring 2024\n\n" + CLEAN,
    "title with commas": "Prices, spring, Odense\nBy us, again\n" + GERMAN,
    "padded title": "Prices,,\n,,\n" + CLEAN,
    "export details": "Report,Prices\nRows,3\n" + CLEAN,
    "group names": ",Market,Content\n" + CLEAN,
    "row of units": f"{HEADER}\n,$,kJ\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "margins": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " ,\xa0").replace("Milk", '" Milk "'),
    "total": CLEAN + "Total,2.23,1420.5\n",
    "footnote": CLEAN + "\nPrices of May\n",
    "footnote with a comma": CLEAN + "Source: Stigler, 1945\n",
    "footnote as a sentence": CLEAN + "Prices are those of May.\n",
    "remarks under no heading": HEADER + "\n" + BODY.replace("\n", ",fresh\n"),
    "merged headings": "Food,Cost,\n,,Energy (kJ)\n" + BODY,
    "round price": GERMAN.replace(";2;", ";2,-;"),
    "fence": f"```csv\n{CLEAN}```\n",
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "row numbers": "\n".join(f"{k or ''},{line}" for k, line in enumerate(CLEAN.splitlines())),
    "workbook": workbook(data=ROWS),
    "workbook with a cover": workbook(cover=[["About"]], data=[["Prices"], [], *([None, *row] for row in ROWS)]),
    "workbook of text": workbook(data=[line.split(";") for line in GERMAN.splitlines()]),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(table, way):
    assert dict(table(SAVED[way])) == EXPECTED


def test_letter_case_does_not_matter(table):
    shouted = table(CLEAN.upper())
    assert (shouted == table(CLEAN), shouted["milk", "cost"]) == (True, 2)
    assert shouted != table(CLEAN.replace("65", "66"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("k;v\na;1.234\nb;0,5", 1234),
        ("k;v\na;1.234\nb;0.5", 1.234),
        ("k;v;w\na;1,234;0,5", 1.234),
        ("k,v\na,1.234", 1.234),
        ('k,v\na,"2,000"\nb,70', 2000),
        ('k,v\na,"12,34,567"', 1234567),
        ("k;v\na;1'234.5", 1234.5),
        ("k,v\na,-$5.00", -5),
        ("k,v\na,(5.00)", -5),
        ("k,v\na,5.00-", -5),
        ("k;v\na;1 234,567", 1234.567),
        ("k,v\na,\N{MINUS SIGN}5", -5),
        ("k,v\na,\uff11\uff12", 12),
        ("k,v\na,inf", np.inf),
    ],
)
def test_numbers(table, text, expected):
    assert table(text)["a", "v"] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("k;v\na;1.234\nb;7", "cell B2 (row 'a', column 'v'): '1.234' may be 1.234 or 1234"),
        ('k,v\na,"1,234"', "may be 1234 or 1.234"),
        (CLEAN.replace("121", "about 121"), "cell C3 (row 'Milk', column 'Energy (kJ)'): 'about 121' is not a number"),
        (CLEAN.replace("121", "10²"), "cell C3"),
        (CLEAN.replace("121", "121 kcal"), "cell C3"),
        (CLEAN.replace("0.18", "$1").replace("0.05", "€1"), "cell B4"),
        (CLEAN.replace("1234.5", "1,234.5"), "cell D2: this number has no heading"),
        (CLEAN.replace("Bread", "Milk"), "cell A4: 'Milk' is also in cell A3"),
        (CLEAN.replace("Milk", ""), "cell A3: the row has no name"),
        (CLEAN.replace("Energy (kJ)", "Cost"), "cell C1: 'Cost' is also in cell B1"),
        (CLEAN.replace("Milk", '"Milk'), "row 3: a quotation mark is opened"),
        ('k,v\n"a,1\nb,2\n"c",3\nd,4', "row 2: one cell takes in the rows below it"),
        ("k,v\na,50\N{CENT SIGN}\nb,2", "cell B2"),
        (CLEAN + "Total,9,9\n", "cell B5"),
        (CLEAN + "\nNutrient,Low,High\nIron,1,2\n", "cell B6"),
        (BODY, "cell B1: a number stands where a heading"),
        (HEADER, "no data below"),
        ("", "is empty"),
        ("Food,Cost\nМолоко,1".encode("cp1251"), "cell A2: the text is not UTF-8"),  # noqa: RUF001
        ("Food,Cost\n牛奶,1".encode("gbk"), "cell A2: the text is not UTF-8"),
        (workbook(data=[["k", "v"], ["a", "=1+1"]]), "cell B2: the formula has no stored result"),
        (workbook(data=[["k", "v"], ["a", 1], ["b", datetime.datetime(2024, 5, 1)]]), "'2024-05-01' is not a number"),
        (workbook(data=ROWS)[:-40], "damaged"),
        (workbook(data=ROWS).replace(b"Content_Types", b"Another_Parts"), "another archive"),
        (b"\xd0\xcf\x11\xe0", "xls"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_doubt_is_an_error_that_names_the_cell(table, content, message):
    with pytest.raises(FileFormatError, match=re.escape(message)):
        table(content)


def test_options_settle_doubts(table):
    assert table("k;v\na;1.234", decimal=",")["a", "v"] == 1234
    assert table("k,v\nЩи,1".encode("cp1251"), encoding="cp1251").rows == ("Щи",)
    assert table("size,5,10\na,1,2", header=1).columns == (5, 10)
    assert table("code,food,v\nA,x,1\nB,y,2", labels="Food").rows == ("x", "y")
    assert table(workbook(one=ROWS, two=[["k", "v"], ["a", 1]]), sheet="Two").rows == ("a",)


@pytest.mark.parametrize(
    ("text", "rows", "columns"),
    [
        ("Year,A,Note\n2024,1,dry\n2025,2,wet", (2024, 2025), ("A", "Note")),
        ("Plan\n\nProject,1,2,3\na,4,5,6\nb,1,2,3", ("a", "b"), (1, 2, 3)),
        (",a,b\na,1,\nb,,2", ("a", "b"), ("a", "b")),
        (",v\na,1\nb,2", ("a", "b"), ("v",)),
        ("from,to,v\na,x,1\na,y,2\nb,x,3", (("a", "x"), ("a", "y"), ("b", "x")), ("v",)),
        ("k,low,high\na,1,\nb,2,\nc,,", ("a", "b", "c"), ("low", "high")),
        ("Country,2024\nDK,3", ("DK",), (2024,)),
        ("Vare,2024,2025\na,1,2", ("a",), (2024, 2025)),
        ("Product / Week,1,2\na,1,2", ("a",), (1, 2)),
        ("Year,5,10\n2020,1,2", (2020,), (5, 10)),
        ("Cereal,v\nTrix,1\nTotal,5\nKix,2", ("Trix", "Total", "Kix"), ("v",)),
        ("Report,Needs\nBy,us\n\nk,v\n007,1\n7,2", ("007", 7), ("v",)),
    ],
)
def test_labels(table, text, rows, columns):
    assert (table(text).rows, table(text).columns) == (rows, columns)


def test_access(table):
    foods = table(CLEAN.replace("121", ""))
    assert foods.column("cost") == {"Crème": 0.18, "Milk": 2, "Bread": 0.05}
    assert foods.row("Milk", blank=0) == {"Cost": 2, "Energy (kJ)": 0}
    assert foods.T["Cost", "Milk"] == foods.to_pandas().loc["Milk", "Cost"] == 2
    assert foods.select(["Bread"]).to_numpy().tolist() == [[0.05, 65]]
    assert pickle.loads(pickle.dumps(foods)) == foods
    assert repr(foods).splitlines()[1].split() == ["Crème", "0.18", "1234.5"]
    with pytest.raises(FileFormatError, match=r"cell C3 .* blank"):
        foods.T.to_numpy()
    with pytest.raises(UnknownNameError, match="no column 'Price'. It has 'Cost'"):
        foods.column("Price")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_come_back(tmp_path_factory, cents, marks):
    path = tmp_path_factory.getbasetemp() / "grouped.csv"
    lines = [f"r{k};" + f"{value / 100:,.2f}".translate(str.maketrans(",.", marks)) for k, value in enumerate(cents)]
    path.write_text("\n".join(["k;v", *lines]))
    assert list(read_table(path).column("v").values()) == [value / 100 for value in cents]


@pytest.mark.parametrize("heading", ["Fat (%)", "Fat %"])
@pytest.mark.parametrize(("other", "expected"), [("2%", [0.05, 0.02]), ("0", [0.05, 0]), ("2", [5, 2])])
def test_a_column_of_percentages_has_one_scale(table, heading, other, expected):
    assert table(f"k,{heading}\na,5%\nb,{other}").to_numpy()[:, 0].tolist() == expected


def test_whole_labels_may_have_a_point(table):
    assert table("Year;v\n2024.0;1\n2025,00;2\n1.000;3\n1.10;4").rows == (2024, 2025, "1.000", "1.10")


NAMES = ["=1+1", "+x", "-x", "@x", "<b>", 'a,"b";=c', "#N/A", "Crème"]
RESULTS = {"values": (["name", "value"], [[name, np.float64(k / 7)] for k, name in enumerate(NAMES)])}


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "csv.gz"])
def test_written_tables_read_back(tmp_path, suffix):
    write_tables(tmp_path / f"t.{suffix}", RESULTS)
    assert read_table(tmp_path / f"t.{suffix}").column("value") == dict(RESULTS["values"][1])


def test_a_names_own_apostrophe_survives_in_csv(tmp_path):
    write_tables(tmp_path / "t.csv", {"t": (["name", "value"], [["'=1", 1], ["=1", 2], ["'t Hooft", 3]])})
    assert read_table(tmp_path / "t.csv").rows == ("'=1", "=1", "'t Hooft")


def test_text_never_becomes_a_formula(tmp_path):
    write_tables(tmp_path / "t.xlsx", RESULTS | {"a/b": (["name"], [["bell\a"]])})
    write_tables(tmp_path / "t.csv", RESULTS)
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["values"]["A"][1:]] == [(name, "s") for name in NAMES]
    with open(tmp_path / "t.csv", encoding="utf-8-sig", newline="") as file:
        assert not [row for row in csv.reader(file) if row[0][0] in "=+-@"]


def test_several_tables_and_missing_numbers(tmp_path):
    tables = {"x": (["name", "value"], [["a", -np.inf]]), "y": (["row", "dual"], [["b", np.nan]])}
    write_tables(tmp_path / "t.json", tables)
    write_tables(tmp_path / "t.csv", tables)
    records = {"x": [{"name": "a", "value": "-inf"}], "y": [{"row": "b", "dual": None}]}
    assert json.loads((tmp_path / "t.json").read_text()) == records
    rows = list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))
    assert rows == [["table", "name", "value", "dual", "text"], ["x", "a", "-inf", "", ""], ["y", "b", "", "", ""]]


@pytest.mark.parametrize("text", ['"Cost","Fat"\n"A",1,2\n"B",3,4\n', "Food,Cost\nA,0,18\nB,0,23\n"])
def test_headings_that_are_one_short_are_not_taken_for_a_title(table, text):
    with pytest.raises(FileFormatError, match="cell C2: this row has one cell more than the headings"):
        table(text)


@pytest.mark.parametrize("row", ["A,1,2", "Energy,2000", "Energy,2000,2100", "Corn,fresh,72", ",Corn,0.18", "1,2,3"])
@pytest.mark.parametrize("title", ["", "Plan\n\n"])
def test_data_is_never_taken_for_the_headings(table, title, row):
    below = re.sub("[1-9]", "7", row).replace("r", "l").replace("A", "B")
    with pytest.raises(FileFormatError, match=r"where a heading is expected.*--header [13] "):
        table(f"{title}{row}\n{below}\n")


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1250", "Vepřové Kuře Čočka Pečivo Třešně Řepa Hovězí Mięso Wiśnia Masło Żur Słoń Fűszer Szőlő Ştiucă"),
        ("cp1254", "Yoğurt Şeker"),
        ("cp850", "Café Crème Müsli Käse"),
        ("mac_roman", "Café Crème Müsli Käse"),
    ],
)
def test_another_latin_code_page_is_not_taken_for_western(table, code_page, names):
    for name in names.split():
        content = f"Food,Cost\nRice,1\n{name},2".encode(code_page)
        with pytest.raises(FileFormatError, match=r"cell A3: .*cp1250"):
            table(content)
        assert table(content, encoding=code_page).rows == ("Rice", name)


def test_western_names_need_no_option(table):
    names = [
        "Crème brûlée",
        "Gruyère",
        "Œufs",
        "Crêpe",
        "Ragoût",
        "Jalapeño",
        "Pão",
        "Limões",
        "Maçã",
        "Pêssego",
        "Tiramisù",
        "Caffè",
        "Weißbier",
        "Jäätelö",
        "Smørrebrød",
        "Æbleskiver",
        "Påskeøl",
        "Frøer",
        "Økologisk",
        "Høy",
        "£bn",
        "µg",
        "m³",
        "½ cup",
        "“Raw”",
    ]
    assert table("\n".join(["Food,Cost", *(f"{name},1" for name in names)]).encode("cp1252")).rows == tuple(names)
