"""Input-output tables as people and statistics offices lay them out. Each is read rightly, or refused."""

import csv
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

import lpmodel as lp
from lpmodel.applications import leontief
from tests.support.data import path_of
from tests.support.offices import MANNERS, mixed_manner, publish, word

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

MULTIPLIERS = [30 / 13, 27.5 / 13]  # of the flows 20, 30, 40, 20 and outputs of 100
HEAD, FARMS, MILLS = "Sector,Farms,Mills", "Farms,20,30", "Mills,40,20"
PUBLIC = ["oecd_bel2020.csv", "ons_2019.xlsx", "chile_2013.xlsx", "germany_1995.csv", "nl_2006.csv", "brazil_2020.xlsx"]


@pytest.fixture
def read(tmp_path):
    """The economy of a table whose lines are apart by bars."""

    def read(table, flows=True, **options):
        path = tmp_path / "table.csv"
        path.write_text(table.replace("|", "\n"), encoding="utf-8")
        return leontief(path, flows=flows, **options)

    return read


@pytest.mark.parametrize(
    "table",
    [
        f"{HEAD},Final demand|{FARMS},150|{MILLS},140|Total output,100,100,",
        f"{HEAD},Summe,Final demand|{FARMS},50,50|{MILLS},60,40|Summe,60,50,110,90",
        f"{HEAD},Households,Government,Final consumption,Exports|{FARMS},20,10,30,20|{MILLS},10,10,20,20",
        f"{HEAD},Households,Gross capital formation,Total output|{FARMS},40,10,100|{MILLS},30,10,100|"
        "Compensation of employees,40,50,,,",
        ",D01,D02,Final demand|TTL_01,20,30,50|TTL_02,40,20,40",
        f",,01,02,|Code,{HEAD},Final demand|01,{FARMS},50|02,{MILLS},40",
        f",,A,B,F|,,Farms,Mills,Final demand|A,{FARMS},50|B,{MILLS},40",
        f",,1,2,3|,,Farms,Mills,Final demand|1,{FARMS},50|2,{MILLS},40|3,Value added,40,50,",
        ",1,2,3,4|1,20,30,50,100|2,40,20,40,100|3,40,50,,|4,100,100,,",
        "from,to,value|Farms,Farms,20|Farms,Mills,30|Farms,Final demand,50|Mills,Farms,40|Mills,Mills,20|"
        "Mills,Final demand,40",
        "Year,To,From,Value|2020,F,F,20|2020,Exports,F,50|2020,M,F,30|2020,F,M,40|2020,M,M,20|2020,Exports,M,40",
        "a,b,c|F,F,20|M,F,30|Exports,F,50|F,M,40|M,M,20|Exports,M,40",
        "Sector,Mills,Final demand,Farms|Farms,30,50,20|Imports,5,,5|Mills,20,40,40",
        f"{HEAD},Forbrug,Eksport,I alt|{FARMS},30,20,100|{MILLS},25,15,100",
        f"{HEAD},Forbrug|{FARMS},50|{MILLS},40|Løn,25,20,|Overskud,15,30,",
        f"{HEAD},Forbrug,Eksport,Einfuhr|{FARMS},45,20,-15|{MILLS},30,15,-5|Einfuhr,5,5,,,|Løn,35,45,,,",
        f"{HEAD},Forbrug|{FARMS},150|{MILLS},140|Løn,40,50,|Værdi,100,100,|Import,100,100,|Tilgang,200,200,",
        f"{HEAD},Final demand|{FARMS},50|{MILLS},40|Beskæftigede,3,4,",
        f"{HEAD},Final demand|Farms,20*,30 p,50|Mills,40 (a),20,40",
        "Final demand,Mills,Farms,Sector|50,30,20,Farms|40,20,40,Mills",
        "Farms,Sector,Mills,Final demand|20,Farms,30,50|40,Mills,20,40",
        f"{HEAD},Total output|{FARMS},100|{MILLS},100",
        f"Title||{HEAD},Final demand|Domestic|{FARMS},50|{MILLS},40|Imported|Farms,3,1,4|Mills,2,6,1|Output,100,100,",
    ],
)
def test_small_tables(read, table):
    assert read(table).multipliers().to_numpy() == approx(MULTIPLIERS)


def test_what_was_read_is_said(read):
    notes = " ".join(
        read(f"{HEAD},Summe,Final demand|{FARMS},50,150|{MILLS},60,140|Summe,60,50,110,|Output,100,100").notes
    )
    for part in ("2 sectors", "cells B2:C3", "the row 'Output'", "prevails", "left out as totals", "'Summe'"):
        assert part in notes


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (
            "Sector,Farms,Primary metal,Final demand,Total output|Farms,20,30,50,100|Primary metals,40,20,40,100",
            "the row 'Primary metals' and the column 'Primary metal' are taken as one",
        ),
        (
            "Sector,Farms,Steel,Final demand|Farms,20,30,50|Metal,40,20,40|Value added,40,50,",
            "the row 'Metal' and the column 'Steel'",
        ),
        ("von,nach,Wert|F,F,20|F,M,30|F,Rest,50|M,F,40|M,M,20|M,Rest,40|Lohn,F,40|Lohn,M,50", "from 'von' to 'nach'"),
    ],
)
def test_a_guess_gives_a_warning(read, table, warning):
    with pytest.warns(lp.ModelWarning, match=warning):
        assert read(table).multipliers().to_numpy() == approx(MULTIPLIERS)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"{HEAD},Forbrug|{FARMS},150|{MILLS},140|Værdi,100,100,", "'Værdi' (100, 100) or the 'row sums' (200, 200)"),
        (f"Sector,Farms,Steel,Final demand,Total|{FARMS},50,100|Metal,40,20,40,100", "the row 'Metal'"),
        (",a,b,c,Demand|a,1,2,3,9|b,4,1,2,8|z,1,1,2,7", "rows with no column ('z') or columns with no row ('c')"),
        (f"{HEAD},Households,Total output|{FARMS},70,100|{MILLS},40,100", "cell E2"),
        (f"{HEAD},Final demand|{FARMS},50|Mills,40,#N/A,40", "cell C3"),
        (f"{HEAD},Final demand|{FARMS},50|{MILLS},n/a", "cell D3"),
        (f"{HEAD},Demand|{FARMS},50|{MILLS},40||{HEAD},Demand|Farms,1,2,3|{MILLS},5", "same sectors, in A1:D3, A5:D7"),
        ("from,to,value|a,a,1|a,b,2|b,a,3|a,b,4", "cell C5 (row 'a', column 'b'): this flow is listed before"),
        ("Product,Farms,Mills|Corn,1,2|Flour,3,4", "needs the same sectors"),
        (",a,b,Demand|a,1,0,5|b,0,4,0", "'b' uses 1 for a unit"),
    ],
)
def test_what_is_in_doubt_is_refused(read, table, message):
    with pytest.raises(lp.Error, match=re.escape(message)):
        read(table).multipliers()


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [
        ([3], [], "A sector may be missing"),
        ([], [3], "rows with no column ('d')"),
        ([5], [], "A sector may be missing"),
        (["Ud"], [], "it may be the sums of the columns"),
        (["Løn", "Ud", "Ind", "Til"], ["Brug", "Salg"], "'Alt' may be the output or the final demand"),
    ],
)
def test_a_table_that_lacks_a_line_is_refused(rows, columns, message):
    flows, names = np.random.default_rng(0).integers(1, 99, (6, 6)).astype(float), list("abcdef")
    output, imports = np.arange(900, 1500, 100), np.array([500, 300, 700, 40, 0, 0])
    sales = output + imports - flows.sum(axis=1)
    frame = pd.DataFrame(flows, names, names).assign(Brug=0.75 * sales, Salg=0.25 * sales, Alt=output + imports)
    below = {"Løn": output - flows.sum(axis=0), "Ud": output, "Ind": imports, "Til": output + imports}
    frame = pd.concat([frame, pd.DataFrame(below, names).T])
    assert leontief(frame, flows=True).coefficients.to_numpy() == approx(flows / output)
    rows, columns = ([names[k] if isinstance(k, int) else k for k in lines] for lines in (rows, columns))
    with pytest.raises(lp.Error, match=re.escape(message)):
        leontief(frame.drop(index=rows, columns=columns), flows=True)


def test_the_user_overrules(read):
    table = f"{HEAD},Forbrug,Fremstillet|{FARMS},150,100|{MILLS},140,100|Værdi,100,100,"
    for output in ("værdi", "Fremstillet"):
        assert read(table, output_row=output).multipliers().to_numpy() == approx(MULTIPLIERS)
    assert read(table, output_row="row sums", cells="A1:D4").output().to_numpy() == approx([200, 200])
    stacked = f"{HEAD},Demand|Farms,1,2,3|{MILLS},5||{HEAD},Demand|{FARMS},50|{MILLS},40"
    assert read(stacked, cells="A5:D7").multipliers().to_numpy() == approx(MULTIPLIERS)


def test_negative_coefficients(read):
    economy = read(",a,b|a,0.5,-0.000003|b,0,0.5", flows=False)
    assert economy.multipliers().to_numpy() == approx([2, 2 - 12e-6], abs=1e-12)
    with pytest.warns(lp.ModelWarning, match="negative"):
        read(",a,b|a,0.5,-0.3|b,0,0.5", flows=False)


@pytest.mark.parametrize("flows", [np.full((4, 4), 0.1), np.outer([1, 1, 2], [1, 1, 2]) / 10, np.zeros((3, 3))])
def test_sectors_that_happen_to_be_alike_are_kept(flows):
    assert len(leontief(flows).sectors) == len(flows)


def test_frames_and_tables_are_read_as_their_file():
    path = path_of("input-output/germany_1995.csv")
    expected = leontief(path, flows=True).multipliers().to_numpy()
    assert leontief(pd.read_csv(path), flows=True).multipliers().to_numpy() == approx(expected)
    frame = pd.read_csv(path, index_col="iotables_row").iloc[:, 4:]
    for table in (frame, frame.stack().dropna().rename_axis(["from", "to"]).reset_index()):
        assert leontief(table, flows=True).multipliers().to_numpy() == approx(expected)


def outcome(path, expected, rel=3e-3):
    """Whether a table was read; a wrong reading fails."""
    try:
        with warnings.catch_warnings(action="ignore"):
            multipliers = leontief(path, flows=True).multipliers().to_numpy()
    except lp.Error:
        return False
    assert multipliers == approx(expected, rel=rel)
    return True


@pytest.mark.parametrize("office", MANNERS)
def test_the_manner_of_each_office(tmp_path, office):
    path = tmp_path / "table.csv"
    assert outcome(path, publish(path, np.random.default_rng(0), 12, MANNERS[office]))


def test_mixed_manners_are_mostly_read_and_never_misread(tmp_path):
    path, outcomes = tmp_path / "table.csv", []
    for rng in map(np.random.default_rng, range(20)):
        outcomes.append(outcome(path, publish(path, rng, rng.choice([3, 6, 12]), mixed_manner(rng))))
    assert np.mean(outcomes) >= 0.8


def expectation(name):
    with open(path_of("input-output/expected.csv"), encoding="utf-8", newline="") as file:
        return next(row for row in csv.DictReader(file) if row["file"] == name)


def published(name):
    row, path = expectation(name), path_of(f"input-output/{name}")
    return leontief(path, sheet=row["sheet"] or None, cells=row["range"] or None, flows=row["kind"] == "flows")


@pytest.mark.parametrize("name", [*PUBLIC, "croatia_2010.xlsx", "ibge_67.xls"])
def test_published_tables(name):
    row, found = expectation(name), published(name).multipliers().to_numpy()
    expected = [float(row[key]) for key in ("sectors", "first", "last", "mean")]
    assert [len(found), found[0], found[-1], found.mean()] == approx(expected, rel=1e-8)


def test_stacked_tables_are_shown():
    with pytest.raises(lp.Error, match=r"8 tables .* A520:CF598"):
        leontief(path_of("input-output/croatia_2010.xlsx"), flows=True)


def cells_of(name):
    row, path = expectation(name), path_of(f"input-output/{name}")
    if row["sheet"]:
        return CalamineWorkbook.from_path(path).get_sheet_by_name(row["sheet"]).to_python(skip_empty_area=False)
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines(), delimiter=";" if "nl" in name else ","))


def scrambled(rows, path):
    """With each word put into a made-up language."""
    rng, words = np.random.default_rng(0), {}

    def translated(found):
        if found[0].lower() not in words:
            words[found[0].lower()] = word(rng).replace(" ", "")
        return words[found[0].lower()]

    with open(path, "w", encoding="utf-8", newline="") as file:
        cells = [[re.sub(r"[^\W\d_]{4,}|^P1$", translated, c) if isinstance(c, str) else c for c in r] for r in rows]
        csv.writer(file).writerows(cells)
    return path


@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.parametrize("removed", [None, r"(?i)total|TTL_INT|intermediate|output|P1$|producci.n pre|GVP"])
def test_published_tables_in_another_language_and_without_rows_of_totals(tmp_path, name, removed):
    rows = cells_of(name)
    is_total = [bool(removed and any(re.search(removed, str(cell)) for cell in row[:2])) for row in rows]
    rows = [row for k, row in enumerate(rows) if k < 6 or not is_total[k]]
    rel = 0.02 if removed and "oecd" in name else 1e-3  # there, 59 rounded figures add up to an output of 11
    is_read = outcome(scrambled(rows, tmp_path / "table.csv"), published(name).multipliers().to_numpy(), rel)
    assert is_read or (removed and name == "nl_2006.csv")  # its last two rows are wages, and value added with them


@pytest.mark.parametrize(("first", "last"), [(520, 598), (429, 512)])
def test_the_output_is_told_from_the_supply_in_any_language(tmp_path, first, last):
    expected = leontief(path_of("input-output/croatia_2010.xlsx"), cells=f"{first}:{last}", flows=True)
    assert "Output at basic prices" in expected.notes[1]
    path = scrambled(cells_of("croatia_2010.xlsx")[first - 1 : last], tmp_path / "table.csv")
    assert outcome(path, expected.multipliers().to_numpy())
