import csv
import json
import os

import numpy as np
import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

import lpmodel as lp
from lpmodel.cli import main
from lpmodel.formats import read_program
from lpmodel.formats.workbook import substitution
from tests.support import data
from tests.support.workbooks import F, block, parts_of, solver, stock_plan, write_parts, write_workbook

FURNITURE = block(
    "A1",
    [None, "Tables", "Chairs", "Used", None, "Stock"],
    ["Make", 1, 1],
    ["Profit", 16, 10, F("SUMPRODUCT(B2:C2,B3:C3)", 26)],
    ["Small", 2, 2, F("SUMPRODUCT(B2:C2,B4:C4)", 4), "<=", 8],
    ["Large", 2, 1, F("SUMPRODUCT(B2:C2,B5:C5)", 3), "<=", 6],
)
STOCK = ("D4:D5", "<=", "F4:F5")


@pytest.fixture
def furniture(tmp_path):
    def write(*constraints, cells=(), name="plan.xlsx", **options):
        names = solver("B2:C2", "D3", [STOCK, *constraints], **options)
        return write_workbook(tmp_path / name, {"Notes": {}, "Model": FURNITURE | dict(cells)}, names)

    return write


def published():
    if data.ROOT is None:
        return [pytest.param(None, marks=pytest.mark.skip(reason=data.UNSET))]
    with open(data.ROOT / "workbooks/expected.csv", newline="", encoding="utf-8") as table:
        return [pytest.param(row, id=f"{row['file']}:{row['sheet']}") for row in csv.DictReader(table)]


@pytest.mark.parametrize("row", published())
def test_a_published_workbook(row):
    path = data.path_of(f"workbooks/{row['file']}")
    if row["expected"] == "refused":
        with pytest.raises(lp.FileFormatError, match=r"cell [A-Z]+\d+: .*not linear"):
            lp.read(path, sheet=row["sheet"])
        return
    m = lp.read(path, sheet=row["sheet"])
    assert len(m.variable_names) == int(row["variables"])
    assert any(m[name].integer for name in m.variable_names) == (row["integer"] == "yes")
    assert m.solve().objective == pytest.approx(float(row["expected"]), rel=1e-8, abs=1e-7)


@pytest.mark.parametrize("name", ["plan.xlsx", "PLAN.XLSM"])
def test_a_workbook_gives_an_ordinary_model(furniture, name):
    m = lp.read(furniture(name=name))
    assert list(m.variable_names) == ["Make, Tables (B2)", "Make, Chairs (C2)"]
    s = m.solve()
    assert s.objective == 52
    assert s.to_dict()["duals"] == {"Small (D4 <= F4)": 2, "Large (D5 <= F5)": 6}
    m["Make, Chairs (C2)"].upper = 1
    assert m.solve().objective == 50


@pytest.mark.parametrize(
    ("constraints", "options", "objective"),
    [
        ([], {"typ": 2}, 0),
        ([], {"typ": 3, "val": 30}, 30),
        ([], {"opt": None}, 0),
        ([("B2", "<=", 1)], {"num": 1}, 52),  # the remains of a deleted constraint
        ([("B2", "<=", 1.5), ("B2:C2", "int", "=entier")], {}, 46),
        ([("B2:C2", "bin", '="binary"')], {}, 26),
        ([("B2:C2", "<=", "C5")], {}, 26),
        ([("B2:C2", "<=", "C4:C5")], {}, 42),
        ([("B2", "<=", "Z9")], {}, 40),
        ([("C2", ">=", "=3*Model!$B$2")], {}, 46),
        ([("C2", "=", 1)], {}, 50),
        ([("B2", ">=", -2)], {"typ": 2}, -32),
        ([("D3", ">=", -50)], {"typ": 2}, 0),  # a bound through a formula leaves the bounds of 0
        ([("B2", ">=", "=Model!$C$2-5")], {"typ": 2}, 0),
        ([("D3", ">=", -50)], {"typ": 2, "neg": 2}, -50),
        ([], {"adj": "Model!$B$2,Model!$B$2:$C$2"}, 52),
        ([STOCK], {}, 52),
    ],
)
def test_what_the_dialog_can_say(furniture, constraints, options, objective):
    assert lp.read(furniture(*constraints, **options)).solve().objective == pytest.approx(objective)


@pytest.mark.parametrize(
    ("constraints", "options", "warning", "objective"),
    [
        ([], {"typ": None}, "It is maximized", 52),
        ([], {"typ": 2, "neg": None}, "0 or more", 0),
        ([("B2", "<=", 1.5), ("B2", "int", 0)], {"rlx": 1}, "Ignore Integer", 49),
        ([], {"opt": "Model!$F$4"}, "F4 does not depend", 8),
    ],
)
def test_a_doubtful_setting_is_a_warning(furniture, constraints, options, warning, objective):
    with pytest.warns(lp.ModelWarning, match=warning):
        assert lp.read(furniture(*constraints, **options)).solve().objective == objective


@pytest.mark.parametrize(
    ("constraints", "options", "message"),
    [
        ([("B2:C2", "dif", 0)], {}, "cell B2: .*all different is not linear"),
        ([("D4", "int", 0)], {}, "cell D4: .*no decision cell"),
        ([("D3:D5", "<=", "F4:F5")], {}, "constraint 2.* has 2 by 1 cells, and the left side 3 by 1"),
        ([("D4", "<=", "E4")], {}, "cell E4: .*finds the text '<='"),
        ([("D4", "<=", "=Model!#REF!")], {}, "right side of constraint 2.*#REF!"),
        ([("D4", "<=", "=Model!$B$2*Model!$C$2")], {}, "right side of constraint 2.*not linear"),
        ([], {"lhs1": "#REF!"}, "left side of constraint 1.*deleted"),
        ([], {"adj": "Model!$B$2,Model!#REF!"}, "decision cells.*deleted"),
        ([], {"opt": "[1]Model!$D$3"}, "objective.*another workbook"),
        ([], {"opt": "Model!$D$3:$D$4"}, "not one cell"),
        ([], {"rel1": 7}, "solver_rel1 is '7'"),
        ([], {"num": 2}, "solver_lhs2 is missing"),
        ([], {"num": None}, "solver_num is missing"),
        ([], {"adj1": "Model!$F$4"}, "several lists"),
        ([], {"adj": None}, "holds no Solver model"),
    ],
)
def test_a_model_that_cannot_be_taken_is_refused(furniture, constraints, options, message):
    with pytest.raises(lp.FileFormatError, match=message):
        lp.read(furniture(*constraints, **options))


def test_a_constraint_between_constants_still_counts(furniture):
    assert lp.read(furniture(("F4", "<=", "F5"))).solve().status == "infeasible"


def test_choosing_the_sheet(tmp_path, capsys):
    names = solver("B2:C2", "D3", [STOCK]) | solver("B2:C2", "D3", [("B2:C2", "<=", 1)], sheet="a!b=$")
    path = write_workbook(tmp_path / "two.xlsx", {"Model": FURNITURE, "a!b=$": FURNITURE, "Notes": {}}, names)
    assert [lp.read(path, sheet=sheet).solve().objective for sheet in ("model", "a!b=$")] == [52, 26]
    for sheet, message in [(None, "Choose one"), ("Notes", "no Solver model on"), ("x", "no sheet 'x'")]:
        with pytest.raises(lp.FileFormatError, match=message):
            lp.read(path, sheet=sheet)
    with pytest.raises(ValueError, match="sheet= is for"):
        lp.read("model.lp", sheet="Model")
    assert main(["solve", f"{path}:a!b=$", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 26
    for target in (tmp_path / "m.lp", tmp_path / "m.mps"):
        assert main(["convert", f"{path}:Model", str(target)]) == 0
        assert lp.read(target).solve()["Make, Tables (B2)"] == 2


def test_a_workbook_from_openpyxl(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Model"
    for address, value in (FURNITURE | {"F4": "=2*4"}).items():
        book.active[address] = f"={value.text}" if isinstance(value, F) else value
    for (_, name), text in solver("B2:C2", "D3", [STOCK]).items():
        book.defined_names[name] = DefinedName(name, attr_text=str(text))
    book.save(tmp_path / "plan.xlsx")
    assert lp.read(tmp_path / "plan.xlsx").solve()["Make, Chairs (C2)"] == 2


def test_other_spellings_of_the_xml(tmp_path):
    parts = parts_of({"Model": FURNITURE}, solver("B2:C2", "D3", [STOCK]))
    sheet = parts["xl/worksheets/0.xml"].replace("<t>Make</t>", "<r><t>Ma</t></r><r><t>ke</t></r><rPh><t>x</t></rPh>")
    sheet = sheet.replace(' r="B2"', "").replace(' r="C2"', "").replace('<row r="3"', "<row")
    sheet = sheet.replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x=")
    path = write_parts(tmp_path / "plan.xlsx", parts | {"xl/worksheets/0.xml": sheet})
    assert lp.read(path).solve()["Make, Chairs (C2)"] == 2


def test_the_output_has_the_plan_and_its_sensitivity(furniture, tmp_path):
    path = furniture(cells={"A2": "+cmd|x"})
    before = path.read_bytes()
    assert main(["solve", f"{path}:Model", "--output", str(tmp_path / "solved.xlsx")]) == 0
    book = openpyxl.load_workbook(tmp_path / "solved.xlsx")
    assert list(book["variables"].values)[1] == ("+cmd|x, Tables (B2)", 2, 0, 16, 10, 20)
    assert list(book["constraints"].values)[2] == ("Large (D5 <= F5)", 6, 0, 6, 6, 4, 8)
    assert path.read_bytes() == before


def test_the_output_of_an_integer_model_has_the_plan(furniture, tmp_path):
    assert main(["solve", str(furniture(("B2:C2", "bin", 0))), "-o", str(tmp_path / "solved.xlsx")]) == 0
    assert list(openpyxl.load_workbook(tmp_path / "solved.xlsx")["variables"].values)[1][:2] == ("Make, Tables (B2)", 1)


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
@pytest.mark.parametrize("sheet", ["", ":Model"])
def test_the_original_is_never_written(furniture, tmp_path, capsys, link, sheet):
    path = furniture()
    before, target = path.read_bytes(), f"{tmp_path}/./{'other' if link else 'plan'}.xlsx"
    if link:
        link(path, target)
    assert main(["solve", f"{path}{sheet}", "--output", target]) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert main(["convert", f"{path}{sheet}", target]) == 2
    assert path.read_bytes() == before


def test_an_infeasible_sheet_is_explained_by_its_cells(furniture, capsys):
    assert main(["solve", str(furniture(("B2", ">=", 3.5)))]) == 3
    text = capsys.readouterr().out
    assert "Large (D5 <= F5)" in text and "Make, Tables (B2)" in text and "D4" not in text


def test_a_short_chain_is_written_out_and_a_long_one_stays_sparse(tmp_path, monkeypatch):
    short = lp.read(stock_plan(tmp_path / "short.xlsx", 40))
    assert len(short.variable_names) == 80 and short.solve().objective == pytest.approx(20 * 28.5)
    monkeypatch.setattr(substitution, "FREE_TERMS", 1000)
    path = stock_plan(tmp_path / "long.xlsx", 200)
    assert read_program(path).A.nnz < 15 * 200
    long = lp.read(path)
    s = long.solve()
    assert s.objective == pytest.approx(100 * 28.5)
    assert long.variable_names[400] == "week 9 (E11)" and s["week 9 (E11)"] == pytest.approx(5)
    assert np.allclose(s.x[:4], [10, 0, 10, 2])
