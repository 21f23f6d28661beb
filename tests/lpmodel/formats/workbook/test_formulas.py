"""Each formula against coefficients worked out from Excel's documented rules, and against LibreOffice if it is here."""

import random
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

from lpmodel.errors import FileFormatError
from lpmodel.formats import read_program
from tests.support.workbooks import F, array, block, solver, write_workbook

SAVED = [1.5, -2.25, 7]
CELLS = block(
    "A1",
    ["Item", "Make", "Price", "Region", "Step", "Day"],
    ["Ash", SAVED[0], 10, "north", 0, 45000],
    ["Birch", SAVED[1], 20, "South", 5, 45365],
    ["Cedar", SAVED[2], 30, "North", 10, 45730],
) | block("A6", [1, 2, 3], [4, 5, 6], ["text", True, "12"], ["=B2*B3", "#N/A", "=SUBTOTAL(9,B2:B3)"])
OTHERS = {"Bob's data": {"A1": 4, "A2": "=Model!B2*2"}, "Next": {"A1": 1}, "Last": {"A1": 6, "A2": "=Model!B3"}}
NAMES = {"make": "Model!$B$2:$B$4", "price": "Model!$C$2:$C$4", "rate": "0.25", "twice": "2*Model!$B$3"}
NAMES |= {
    ("Model", "local"): "3",
    "local": "5",
    "grown": "OFFSET(Model!$B$2,0,0,COUNT(price)-1,1)",
    "beside": "Model!$B1",
}
TABLE = ("Items", "A1:F4", ["Item", "Make", "Price", "Region", "Step", "Day"])

# The formula stands in H3. Then come the coefficients of B2, B3 and B4, and the constant. Braces mark an array formula.
LINEAR = {
    "B2+2*B3-B4/4+1": (1, 2, -0.25, 1),
    "-2^2*B2": (4, 0, 0, 0),
    "B2-2^2*B3": (1, -4, 0, 0),
    "2^3^2*B2+2^-1*B3": (64, 0.5, 0, 0),
    "B2/2/4-B3-B4--1": (0.125, -1, -1, 1),
    "50%*B2+B3%+4^50%*B4": (0.5, 0.01, 2, 0),
    "+ ( B2 + B3 ) *\n3": (3, 3, 0, 0),
    "B2^1+(B3-B3)*B4+0*B2*B3": (1, 0, 0, 0),
    "B2*(1+2&3)+B3*(1+1=2)": (33, 1, 0, 0),
    "B2*B8+B3*C8+B4*Z99": (1, 12, 0, 0),
    "B2*(0.1+0.2=0.3)+B3*(D2=D4)+B4*(A8>99)": (1, 1, 1, 0),
    'B2*(Z9="")+B3*(Z9=0)': (1, 1, 0, 0),
    "SUM(B2:B4,5,A8,C8)": (1, 1, 1, 5),
    "sum($B$2:B3,,B3)": (1, 2, 0, 0),
    "SUM(A1:C2)": (1, 0, 0, 10),
    "SUM(B2:C3 B3:C4)": (0, 1, 0, 20),
    "SUM((B2,B4))": (1, 0, 1, 0),
    "SUM(B2:INDEX(make,2))": (1, 1, 0, 0),
    "AVERAGE(B1:B5,3)": (0.25, 0.25, 0.25, 0.75),
    "PRODUCT(B2,C2:C3)": (200, 0, 0, 0),
    "SUMPRODUCT(B1:B4,C1:C4)": (10, 20, 30, 0),
    "SUMPRODUCT(make*(price-5))": (5, 15, 25, 0),
    'SUMPRODUCT(--(D2:D4="north"),make,price)': (10, 0, 30, 0),
    "SUMPRODUCT(make*A6:C6)": (6, 6, 6, 0),
    "SUMPRODUCT(make,{1;-2;3})": (1, -2, 3, 0),
    "SUMPRODUCT(make/(1+rate)^(ROW(make)-2))": (1, 0.8, 0.64, 0),
    "SUMPRODUCT(SUMIF(D2:D4,D2:D3,make),C2:C3)": (10, 20, 10, 0),
    "{SUM(make*price)}": (10, 20, 30, 0),
    "{SUM(IF(price>10,make))}": (0, 1, 1, 0),
    "{SUM(IFERROR(make/E2:E4,0))}": (0, 0.2, 0.1, 0),
    "{SUM(MMULT(A6:C7,make))}": (5, 7, 9, 0),
    "{MMULT(TRANSPOSE(make),price)}": (10, 20, 30, 0),
    "{SUMPRODUCT(A7:C7,TRANSPOSE(make))}": (4, 5, 6, 0),
    "make*price": (0, 20, 0, 0),
    "SUM(make*2)": (0, 2, 0, 0),
    'SUMIF(D2:D4,"NORTH",B2:B4)': (1, 0, 1, 0),
    'SUMIF(D2:D4,"<>north",B2)': (0, 1, 0, 0),
    'SUMIF(price,">="&C3,make)': (0, 1, 1, 0),
    'SUMIF(price,"20",make)+SUMIF(price,10,make)': (1, 1, 0, 0),
    'SUMIF(A2:A4,"?e*r",make)+SUMIF(A2:A4,"*h",make)*2': (2, 2, 1, 0),
    'SUMIF(D:D,"south",B:B)': (0, 1, 0, 0),
    'SUMIF(G2:G4,"",make)+SUMIF(D2:D4,"<>",make)': (2, 2, 2, 0),
    'SUMIFS(make,D2:D4,"north",price,"<30")': (1, 0, 0, 0),
    'SUM(SUMIFS(make,A2:A4,{"Ash","Birch"}))': (1, 1, 0, 0),
    'AVERAGEIF(D2:D4,"north",make)+AVERAGEIFS(make,price,20)': (0.5, 1, 0.5, 0),
    'B2*COUNTIF(D2:D4,"north")+B3*COUNTA(A1:A5)+B4*COUNT(make)': (2, 4, 3, 0),
    'VLOOKUP("birch",A2:C4,2,FALSE)*VLOOKUP("south",D:E,2,0)': (0, 5, 0, 0),
    "B2*VLOOKUP(7,E2:F4,2)+B3*HLOOKUP(2,A6:C7,2,)": (45365, 5, 0, 0),
    "LOOKUP(25,price,make)": (0, 1, 0, 0),
    'INDEX(make,MATCH("c*",A2:A4,0))+B2*INDEX(A6:C6,2)+B3*MATCH(5,{9,6,3},-1)': (2, 2, 1, 0),
    "SUM(INDEX(B2:C4,0,1))+SUM(INDEX(B2:C4,2,))": (1, 2, 1, 20),
    "SUM(OFFSET(A1,2,1,2))+OFFSET(H3,-1,-6)": (1, 1, 1, 0),
    'INDIRECT("B"&ROW())+SUM(INDIRECT("make"))': (1, 2, 1, 0),
    "CHOOSE(A6+1,A9,B3,B4)+SUM(CHOOSE(2,price,make))": (1, 2, 1, 0),
    "IF(C2>5,B2,A9)+IF(C2>50,A9)+IF(AND(C2=10,NOT(OR(C3=1,FALSE))),B4,)": (1, 0, 1, 0),
    'IFERROR(B2*VLOOKUP("x",A2:C4,3,0),B3)+IFERROR(B4,0)+_xlfn.IFNA(B9,2)': (0, 1, 1, 2),
    '_xlfn.IFS(C2>10,B2,TRUE,B3)+_xlfn.SWITCH(A2,"Oak",B2,"Ash",B4,0)': (0, 1, 1, 0),
    "IF(ISNUMBER(B2),B2,0)+N(B3)+N(A8)": (1, 1, 0, 0),
    "NPV(rate,make)": (0.8, 0.64, 0.512, 0),
    "NPV(1,8,B1:B2,B3)": (0.25, 0.125, 0, 4),
    "XNPV(rate,make,F2:F4)": (1, 0.8, 0.64, 0),
    "FV(1,2,B2,B3)+PV(1,1,0,B4)": (-3, -4, -0.5, 0),
    "PMT(1,2,B2)+PMT(0,4,B3)+FV(1,2,B4,0,1)": (-4 / 3, -0.25, -6, 0),
    "SUBTOTAL(109,make,C9:C10)": (1, 1, 1, 0),
    "B2*ROUND(2.675,2)+B3*ROUNDUP(-1.21,1)+B4*ROUND(25,-1)": (2.68, -1.3, 30, 0),
    "B2*MOD(-1,3)+B3*INT(-1.5)+B4*MAX(price)/SQRT(ABS(-9))": (2, -2, 10, 0),
    'B2*VALUE(RIGHT("ab12",2))+B3*LEN(LEFT(A3,3))+B4*ROWS(make)*COLUMNS($A3:H3)': (12, 3, 24, 0),
    "'Bob''s data'!A2*'bob''s data'!$A$1": (8, 0, 0, 0),
    "SUM(Next:Last!A1:A2)": (0, 1, 0, 7),
    "twice+local*B2+SUM(grown)": (4, 3, 0, 0),
    "beside": (0, 1, 0, 0),
    "SUMPRODUCT(Items[Make],Items[Price])": (10, 20, 30, 0),
    "Items[[#This Row],[Make]]+SUM(Items[[Make]:[Price]])": (1, 2, 1, 60),
}
# LibreOffice 7 does not read these.
NEWER = {
    "SUM(B2~B4)": (1, 0, 1, 0),
    "SUM('Bob''s data:Last'!A1:A2)": (2, 1, 0, 11),
    '_xlfn.XLOOKUP("Birch",A2:A4,make)+_xlfn.XLOOKUP("x",A2:A4,make,B2)': (1, 1, 0, 0),
    '_xlfn.XLOOKUP(21,price,make,,1)+B2*_xlfn.XMATCH("north",D2:D4,0,-1)': (3, 0, 1, 0),
    "_xlfn.LET(_xlpm.a,B2+B3,_xlpm.b,2,_xlpm.a*_xlpm.b)": (2, 2, 0, 0),
    "{_xlfn.SINGLE(make)}": (0, 1, 0, 0),
}
REFUSED = {
    "B2*B3": "not linear: it multiplies",
    "SUMPRODUCT(make,make)": "not linear: it multiplies",
    "1/B2": "not linear: it divides",
    "B2^2": "not linear",
    "2^B2": "not linear",
    "IFERROR(B2/B3,0)": "not linear",
    "IF(B2>0,B3,0)": "not linear: it compares",
    "IF(B2,1,0)": "not linear: it tests",
    "ABS(B2)": "not linear: it takes ABS",
    "MAX(0,make)": "not linear: it takes MAX",
    "ROUND(B2,0)": "not linear",
    'SUMIF(make,">0")': "not linear",
    "SUMIF(price,B2,price)": "not linear",
    "COUNTIF(make,1)": "not linear",
    "INDEX(price,B2)": "not linear",
    "OFFSET(C2,B2,0)": "not linear",
    "VLOOKUP(B2,E2:F4,2)": "not linear",
    "MATCH(7,make,0)": "not linear",
    "NPV(B2,price)": "not linear",
    '(B2&"")+0': "not linear",
    "IRR(make)": "not linear: it applies IRR",
    "MyMacro(B2)": "not linear: it applies MYMACRO",
    "IFERROR(B2*MyMacro(C2),0)": "macros are never run",
    "IFERROR(B2*[1]Prices!A1,0)": "links are not followed",
    'IFERROR(B2*"1,5",0)': "regional settings",
    'SUMIF(F2:F4,">1/2/2024",make)': "regional settings",
    'B2*MATCH("p",D2:D4)': "not sorted",
    "SUMPRODUCT(IF(price>10,make,0))": "Ctrl.Shift.Enter",
    'B2*SUMPRODUCT(--(G:G=""))': "blank cells of a whole",
    "B2+H3": "circular reference: H3 -> H3",
    "B2+": "cannot be read at its end",
    "B2*Nothing": "#NAME",
    "B2+#REF!": "#REF",
    "B2*A8": "#VALUE",
    "B2/Z1": "#DIV/0",
    "SUMPRODUCT(make,A6:C6)": "#VALUE",
    "B2*1E300*1E300": "too large",
}


def entered(formula, cell="H3"):
    return array(formula[1:-1], cell) if formula.startswith("{") else F(formula)


def translated(tmp_path, formula, cells=(), **details):
    sheets = {"Model": CELLS | {"H3": entered(formula)} | dict(cells), **OTHERS}
    path = write_workbook(tmp_path / "f.xlsx", sheets, NAMES | solver("B2:B4", "H3"), table=TABLE, **details)
    program = read_program(path)
    return [*program.c, program.offset]


@pytest.mark.parametrize(("formula", "expected"), (LINEAR | NEWER).items())
def test_a_linear_formula(tmp_path, formula, expected):
    assert translated(tmp_path, formula) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(("formula", "cause"), REFUSED.items())
def test_a_formula_is_refused_with_its_cell(tmp_path, formula, cause):
    with pytest.raises(FileFormatError, match=f"f.xlsx, sheet 'Model', cell H3: .*{cause}"):
        translated(tmp_path, formula)


def test_the_cell_that_is_not_linear_is_named_and_not_its_user(tmp_path):
    with pytest.raises(FileFormatError, match=r"cell A9: the formula '=B2\*B3' is not linear"):
        translated(tmp_path, "1+SUM(A9)")


def test_shared_formulas_move_with_their_cell(tmp_path):
    shared = {"J2": F("B2*C$2+$C3", None, 't="shared" ref="J2:J4" si="0"')}
    shared |= dict.fromkeys(["J3", "J4"], F("", None, 't="shared" si="0"'))
    assert translated(tmp_path, "SUM(J2:J4)", shared) == [10, 10, 10, 50]


def test_an_array_formula_fills_its_cells(tmp_path):
    cells = {"J1": array("MMULT(A6:C7,make)", "J1:J2", 18), "J2": 36.75}
    assert translated(tmp_path, "J2", cells) == [4, 5, 6, 0]
    assert translated(tmp_path, "SUM(_xlfn.ANCHORARRAY(J1))", cells) == [5, 7, 9, 0]
    with pytest.raises(FileFormatError, match=r"cell J2: .* gives 36.75 here, but the workbook stores 36\."):
        translated(tmp_path, "J1", cells | {"J2": 36})


@pytest.mark.parametrize(
    "constant",
    ["MyMacro(C2)", "[1]Prices!A1", "RAND()", "J1+1", "GEOMEAN(OFFSET(C2,0,0,2))", 'IF(C2,GAMMA(INDIRECT("C2")))'],
)
def test_other_cells_have_their_stored_values(tmp_path, constant):
    assert translated(tmp_path, "B2*J1", {"J1": F(constant, 42)}) == [42, 0, 0, 0]


@pytest.mark.parametrize(
    "hiding",
    [
        F("GEOMEAN(OFFSET(C2,0,-1))", 1.5),
        F('GAMMA(2)*INDIRECT("B2")', 1.5),
        F("IF(MyMacro(),0,twice)", 0),
        F("GEOMEAN(A2:INDEX(C2:C4,1))", 3),
        F("Doubled(1)", 3),
        F("2*Unheard", 3),
        F("GEOMEAN(Gone!B2)", 3),
    ],
)
def test_no_dependence_hides_behind_a_stored_value(tmp_path, hiding, monkeypatch):
    monkeypatch.setitem(NAMES, "Doubled", "_xlfn.LAMBDA(_xlpm.k,2*_xlpm.k*Model!$B$2)")
    with pytest.raises(FileFormatError, match="cell J1"):
        translated(tmp_path, "B3+J1", {"J1": hiding})


@pytest.mark.parametrize("tested", ["C2:C4", "price"])
def test_sumif_reaches_decision_cells_that_it_does_not_mention(tmp_path, tested):
    assert translated(tmp_path, "J1", {"J1": F(f"SUMIF({tested},20,B1)", 1.5)}) == [1, 0, 0, 0]


def test_a_data_table_of_the_decision_cells_is_refused(tmp_path):
    cells = {"K1": "=B2*C2", "J2": 3, "K2": F("", 4.5, 't="dataTable" ref="K2:K2" r1="C2"')}
    with pytest.raises(FileFormatError, match="cell K2: .* not linear"):
        translated(tmp_path, "K2", cells)


def test_a_stored_value_that_disagrees_is_refused(tmp_path):
    assert translated(tmp_path, "J1", {"J1": F("B2*C2", 15)}) == [10, 0, 0, 0]
    with pytest.raises(FileFormatError, match="cell J1: .* gives 15 here, but the workbook stores 15.0001. Recalc"):
        translated(tmp_path, "J1", {"J1": F("B2*C2", 15.0001)})


def test_the_rounding_of_millions_that_cancel_is_no_disagreement(tmp_path):
    cells = block("J1", [123456789.1, 0.2, 123456789.3, F("J1+K1+B2/1E6-L1", 123456789.1 + 0.2 + 1.5e-6 - 123456789.3)])
    assert translated(tmp_path, "M1", cells) == pytest.approx([1e-6, 0, 0, 0])


def test_the_zeros_of_a_library_that_cannot_calculate_are_not_values(tmp_path):
    cells = {"J1": F("C2+C3", 0), "H3": F("B2*J1", 0)}
    assert translated(tmp_path, "", cells, settings='fullCalcOnLoad="1"') == [30, 0, 0, 0]


def test_decision_cells_that_were_saved_blank_count(tmp_path):
    cells = {"B2": None, "B3": None, "H3": F("AVERAGE(make)", 7)}
    assert translated(tmp_path, "", cells) == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0])


def test_hidden_rows_in_a_subtotal(tmp_path):
    assert translated(tmp_path, "SUBTOTAL(109,make)", hidden=[2]) == [0, 1, 1, 0]
    with pytest.raises(FileFormatError, match="hidden rows"):
        translated(tmp_path, "SUBTOTAL(9,make)", hidden=[2])


def test_random_arithmetic_agrees_with_python(tmp_path):
    chance = random.Random(0)

    def constant(depth):
        if not depth:
            return str(chance.randint(1, 9))
        return f"({constant(depth - 1)}{chance.choice('+*/')}{constant(depth - 1)})"

    def linear(depth):
        if not depth:
            return chance.choice(["B2", "B3", "B4", "3"])
        a, b, k = linear(depth - 1), linear(depth - 1), constant(chance.randint(0, 2))
        return chance.choice([f"{a}+{b}", f"{a}-{b}", f"-({a})*{k}", f"{k}*({a}-{b})", f"{b}-({a})/{k}"])

    for formula in (linear(4) + "+B2/7" for _ in range(30)):
        point = np.array([chance.uniform(-5, 5) for _ in range(3)] + [1])
        expected = eval(formula, dict(zip(["B2", "B3", "B4"], point, strict=False)))
        assert translated(tmp_path, formula) @ point == pytest.approx(expected)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_calculates_the_same_and_its_copy_is_the_same_model(tmp_path):
    places = [f"{openpyxl.utils.get_column_letter(column)}3" for column in range(30, 30 + len(LINEAR))]
    formulas = [formula for formula in LINEAR if "H3" not in formula]
    cells = CELLS | {place: entered(formula, place) for place, formula in zip(places, formulas, strict=False)}
    names = NAMES | solver("B2:B4", "B2", [(f"{places[0]}:{places[len(formulas) - 1]}", "<=", 0)])
    path = write_workbook(tmp_path / "f.xlsx", {"Model": cells, **OTHERS}, names, table=TABLE)
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
    subprocess.run([*command, "xlsx", "--outdir", tmp_path / "again", path], check=True, timeout=120)
    sheet = openpyxl.load_workbook(tmp_path / "again/f.xlsx", data_only=True)["Model"]
    found = {formula: sheet[place].value for place, formula in zip(places, formulas, strict=False)}
    assert found == pytest.approx({formula: np.dot(LINEAR[formula], [*SAVED, 1]) for formula in formulas})
    program = read_program(tmp_path / "again/f.xlsx")
    expected = np.array([LINEAR[formula] for formula in formulas])
    assert np.c_[program.A.toarray(), -program.row_upper] == pytest.approx(expected)
