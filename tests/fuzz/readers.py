"""Fuzz a reader with atheris (`pip install atheris`). This is not part of the test run.

    python -m tests.fuzz.readers mps -max_total_time=60 -timeout=5

The first argument is a key of SEEDS, and the others go to libFuzzer. Whatever the input, a reader must raise
FileFormatError or give a sound result, and a model must survive a round trip. Make each finding a test.

Atheris sees the branches of Python code by itself. To guide it through the kernels too, and to check their memory,
build them with clang and CFLAGS="-fsanitize=address,fuzzer-no-link", and preload atheris's asan_with_fuzzer.so.
"""

import io
import random
import re
import sys
import tempfile
import warnings
import zipfile
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import atheris
import numpy as np
import openpyxl
import scipy.sparse  # noqa: F401  (loaded first, so that it is not instrumented)

from tests.support.sheets import ods, xls, zipped
from tests.support.workbooks import F, array, block, parts_of, solver, write_parts

with atheris.instrument_imports(include=["lpmodel.formats", "lpmodel.tables"]):
    from lpmodel.errors import FileFormatError
    from lpmodel.files.opening import Source
    from lpmodel.formats import read_program, write_program
    from lpmodel.formats.lp.reader import LpReader
    from lpmodel.formats.mps.reader import MpsReader
    from lpmodel.formats.quadratic import quadratics_of
    from lpmodel.formats.workbook.addresses import Area
    from lpmodel.formats.workbook.book import Book, Formula
    from lpmodel.formats.workbook.dialog import Dialog
    from lpmodel.formats.workbook.evaluation import FUNCTIONS, SPECIAL_FORMS
    from lpmodel.formats.workbook.reader import Reader
    from lpmodel.tables.reader import read_table

WHOLE_WAY_EVERY = 20  # the other inputs meet the kernel alone, which is a hundred times as fast


def workbook_parts():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Food", "Cost", 2024], ["Corn", 0.18, True], ["Milk", "1,5", None]):
        book.active.append(row)
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "theme" not in name}


PARTS = workbook_parts()
ROWS = [["Food", "Cost", 2024], ["Corn", 0.18, "#N/A"], ["Milk", "1,5", None]]
TABLES = (".csv", ".xlsx", ".xls", ".ods")
CELLS = block(
    "A1", ["a", 1, 10, "=B1*C1"], ["b", 2, 20, array("B2:B3*C2:C3", "D2:D3", 40)], [True, 3, "5", 15], ["#N/A"]
)
NAMES = {"x": "Model!$B$1:$B$3", "k": "2*Model!A1"} | solver(
    "B1:B3", "F2", [("D1:D3", "<=", "C1:C3"), ("B1", "int", 0)]
)


def solver_parts(formula):
    sheets = {"Model": CELLS | {"F2": formula}, "Other one": {"A1": F("Model!B1+1", 2, 't="shared" si="0"')}}
    return parts_of(sheets, NAMES, table=("T", "A1:C3", ["a", "b", "c"]))


SOLVER_PARTS = solver_parts(F("SUM(T[b])+'Other one'!A1", 7))
SEEDS = {
    "formula": [
        b"-2^2*B1+(B2-$B$3)/4%+SUM(x,D:D,1:1 B:C,(B1,B2),Model:Model!B1)+'Other one'!A1",
        b"SUMPRODUCT(x*{1;-2;3},C1:C3)+SUM(MMULT(TRANSPOSE(x),x*0))+AVERAGE(x)+SUBTOTAL(9,x)+NPV(.1,x)+FV(1,2,B1)",
        b'SUMIF(A1:A3,"<>a*",x)+SUMIFS(x,C1:C3,">="&C2)+COUNTIF(A:A,"?")*AVERAGEIF(C1:C3,5,x)+XNPV(1,x,{1,2,3})',
        b'VLOOKUP("a",A1:C3,2,0)+INDEX(x,MATCH(15,C1:C2))+OFFSET(A1,1,1,-1)+XLOOKUP(2,C1:C3,x,0,1)+LOOKUP(11,C1:D2)',
        b'IF(AND(C1>1,ISNA(A4)),B1,k)+IFERROR(#REF!,CHOOSE(2,[1]S!A1,T[[#This Row],[b]]))+INDIRECT("B"&ROW())',
        b"LET(a,B1,a*ROUND(MAX(C1:C2),1))+IFS(0,1,1,B2)+SWITCH(1,1,N(B1))+LEN(MID(A1,1,2))+SUM(ANCHORARRAY(D2))",
    ],
    "xlsm": [bytes([k]) + part.encode() for k, part in enumerate(SOLVER_PARTS.values())],
    "mps": [
        b'* lpmodel: ["range", "a", "b"]\n* lpmodel: ["row", "a", "z"]\nNAME m\nOBJSENSE\n MAX\nOBJNAME c\nROWS\n N c\n'
        b" G a\n L b\n E e\nCOLUMNS\n M 'MARKER' 'INTORG'\n x c 1 a 2D-1\n x b .25\n M 'MARKER' 'INTEND'\n y e 1e3\n"
        b"RHS\n B a 1 c -2\n b 1e30\nRANGES\n R e -4\nBOUNDS\n UP B x -6\n MI y\n BV B y\n FX C x 1\nSOS\nENDATA\n",
        b"ROWS\n N c\n L r\nCOLUMNS\n x r 1\n y r 1\n b c 1\nBOUNDS\n BV B b\n SC B x 4\n SI B y\n"
        b"SOS\n S2 s\n x 1\n s y 2\nINDICATORS\n IF r b 0\nENDATA\n",
        b"ROWS\n N c\n L a\nCOLUMNS\n x c 1\n y a 1\nQUADOBJ\n x x 2 y 1\nQCMATRIX a\n x y 1\n y x 1\nENDATA\n",
        b"NAME\nROWS\n N  COST      $ remark\n G  ROW 1\nCOLUMNS\n    COL 1     COST               1.5\n"
        b"              ROW 1              2.0   $ remark\nRHS\n              ROW 1              5.0\nENDATA\n",
    ],
    "lp": [
        b'\\ lpmodel: ["brackets"]\n\\Problem name: m\nMaximize\n obj: 2 x(1) - 3e1 y[a b]+4\nSubject To\n'
        b" a: x(1) + bin - 4 >= 1\n -2<=3*z<=1e30\n c: 0 = 0\nBounds\n -inf <= z <= 5\n bin free\nGenerals\n bin\n"
        b"Binary\n z\nSemi-Continuous\nEnd\n",
        b"min x st x>=1 end",
        b"\\* m *\\\nMaximize\nOBJ: 2nd + 3 a-b\nSubject To\n_C1: 2nd + 7 <= 3\nSemi-continuous\nEnd\n",
        b"Min\n x\nst\n r: b = 1 -> x + y <= 3\nBinary\n b\nSemis\n x\nSOS\n s: S2:: x:1 y:2\n S1:: b:1\nEnd\n",
        b'\\ lpmodel: ["constant", "k"]\nMinimize\n x + 2 k\nSubject To\nBounds\n k = 1\nEnd\n',
        b"min x + [ 2 x^2 - x * y ] / 2 st r: - [ y ^ 2 ] + x >= 1\n -1 <= [ x*x ]/3 <= 2\nend",
    ],
    "dat-s": [b'"title\n2 = m\n2\n(-1, 2)\n{1.0, 2e0}\n0 2 1 2 1\n1 2 1 1 1D0\n2 1 1 1 2\n*INTEGER\n*1\n'],
    "cbf": [
        b"VER\n3\nOBJSENSE\nMAX\nPSDVAR\n1\n2\nVAR\n4 2\nQR 3\nL- 1\nINT\n1\n0\nPSDCON\n1\n2\nCON\n3 2\nL= 1\nQ 2\n"
        b"OBJFCOORD\n1\n0 1 0 1\nOBJACOORD\n1\n2 1\nOBJBCOORD\n7\nFCOORD\n1\n0 0 1 1 1\nACOORD\n1\n2 1 1\n"
        b"BCOORD\n1\n0 -2\nHCOORD\n1\n0 0 1 1 1\nDCOORD\n1\n0 0 1 3\n"
    ],
    "csv": [
        b'Prices\n\nFood,Cost ($),Iron\n,$,mg\nCorn,$0.18,"1,234.5"\nMilk,(2),5%\nTotal,-1.82,1234.55\n\nSource: us\n',
        b"sep=;\n;2024;2025\nCr\xe8me;1.234,5;1 000\nb;1e3;-\n",
        b"from\tto\tv\na\tx\t1\na\ty\tinf\nb\tx\tn/a\n",
    ],
    "xlsx": [bytes([k]) + part for k, part in enumerate(PARTS.values())],  # the first byte chooses the part
    "xls": [xls(ROWS)],
    "ods": [zipfile.ZipFile(io.BytesIO(ods(ROWS))).read("content.xml")],
}
OPERANDS = [
    "",
    "0",
    "-1",
    "2",
    "1E308",
    '""',
    '"*"',
    "#N/A",
    "x",
    "x*2",
    "A:A",
    "1:1",
    "A1:D3",
    "{1,2}",
    "(B1,C1)",
    "T",
]
CALLS = [f"{name}({arguments})" for name in FUNCTIONS | SPECIAL_FORMS for arguments in ("x", "C1,2", "1,x,1")]
FORMULA_PARTS = [
    (rb"[A-Z.]+(?=\()", [*FUNCTIONS, *SPECIAL_FORMS]),
    (rb"(?<=[(,])[^(),]*(?=[,)])", OPERANDS),
    (rb"(?<=[(,])[^(),]*(?=[,)])|^[^(]*$", CALLS),
    (rb"\)[-+*][^,]*\(.*", [")"]),
    (rb"^[^+]*\+", [""]),
]


def check_model(path):
    program = read_program(path)
    assert np.isfinite(np.r_[program.c, program.A.data, program.offset]).all()
    assert (np.r_[program.lower, program.row_lower] < np.inf).all()
    assert (np.r_[program.upper, program.row_upper] > -np.inf).all()
    assert (len(set(program.row_names)), len(set(program.variable_names))) == program.A.shape
    if path.suffix not in (".mps", ".lp"):
        return check_convex_parts(program)
    if any(row >= 0 and program.row_lower[row] > -np.inf < -program.row_upper[row] for row in quadratics_of(program)):
        return None  # no convex model has a quadratic row with two sides, and the writers may split it
    try:
        write_program(program, path)
        again = read_program(path)
    except FileFormatError as error:
        raise AssertionError("the round trip fails") from error
    for field in ("c", "row_lower", "row_upper", "lower", "upper", "integer", "offset"):
        assert np.array_equal(getattr(again, field), getattr(program, field)), field
    assert (again.A != program.A).nnz == 0
    assert (again.variable_names, again.row_names) == (program.variable_names, program.row_names)
    for row, Q in quadratics_of(program).items():
        assert abs(Q.data).min() < 1e-300 or (quadratics_of(again)[row] != Q).nnz == 0  # halving rounds a subnormal


def check_convex_parts(program):
    for part in (*program.convex.terms, *program.convex.matrix_inequalities) if program.convex else ():
        assert part.F.shape == (len(part.g), len(program.c)) and np.isfinite(np.r_[part.F.data, part.g]).all()


def check_table(path):
    table = read_table(path)
    assert len(set(table.rows)) == len(table) and table == table.T.T and repr(table)


def run_kernel(suffix, data):
    source = Source("f", b"\n" + data.replace(b"\0", b" "))
    for reader in ((LpReader if suffix == ".lp" else MpsReader)(source, mode) for mode in (False, True)):
        with suppress(FileFormatError):
            reader.read()


@cache
def open_book(folder):
    return Book(str(write_parts(folder / "open.xlsx", SOLVER_PARTS)))


def run_formula(folder, data):
    """As the objective of a workbook that is open already."""
    book, cell = open_book(folder), (0, 2, 6)
    book.sheet(0).values.pop(cell, None)
    book.sheet(0).formulas[cell] = Formula(data.decode("latin-1"), cell[1:], Area.of(cell) if len(data) % 2 else None)
    with suppress(FileFormatError):
        program = Reader(book, Dialog(book, None)).program()
        assert np.isfinite(np.r_[program.c, program.offset]).all()


def attempt(path, data):
    if path.suffix == ".formula" and zlib.crc32(data) % WHOLE_WAY_EVERY:
        return run_formula(path.parent, data)
    if path.suffix in (".mps", ".lp") and zlib.crc32(data) % WHOLE_WAY_EVERY:
        return run_kernel(path.suffix, data)
    if path.suffix == ".formula":
        text = "".join(filter(str.isprintable, data.decode(errors="ignore")))
        path = write_parts(path.with_suffix(".xlsm"), solver_parts(array(text, "F2") if len(data) % 2 else F(text)))
    elif path.suffix == ".xlsm":
        write_parts(path, SOLVER_PARTS | {list(SOLVER_PARTS)[sum(data[:1]) % len(SOLVER_PARTS)]: data[1:]})
    elif path.suffix == ".xlsx":
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in (PARTS | {list(PARTS)[sum(data[:1]) % len(PARTS)]: data[1:]}).items():
                archive.writestr(name, part)
    else:
        path.write_bytes(zipped({"content.xml": data}) if path.suffix == ".ods" else data)
    try:
        (check_table if path.suffix in TABLES else check_model)(path)
    except FileFormatError as error:
        assert str(path) in str(error)


def mutate_xml(data, size, seed):
    """Mostly change one value or text, since any other change is refused at once as malformed XML."""
    chance, values = random.Random(seed), list(re.finditer(rb'(?<==")[^"/]*(?=")|(?<=>)[^<]+', data))
    if not values or chance.random() < 0.1:
        return atheris.Mutate(data, size)
    old = chance.choice(values)
    new = chance.choice([atheris.Mutate(old[0] or b"0", 20), chance.choice(values)[0]])
    return (data[: old.start()] + new + data[old.end() :])[:size]


def mutate_formula(data, size, seed):
    """Mostly exchange a function or an operand for another, so that the formula still gets past the parser."""
    chance = random.Random(seed)
    pattern, choices = chance.choice(FORMULA_PARTS)
    found = list(re.finditer(pattern, data))
    if not found or chance.random() < 0.3:
        return atheris.Mutate(data, size)
    old = chance.choice(found)
    return (data[: old.start()] + chance.choice(choices).encode() + data[old.end() :])[:size]


def main():
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    kind, folder = sys.argv[1], Path(tempfile.mkdtemp())
    (folder / "corpus").mkdir()
    for k, seed in enumerate(SEEDS[kind]):
        (folder / "corpus" / str(k)).write_bytes(seed)
    flags, options = [], {}
    if kind in ("xlsx", "xlsm", "ods"):  # all its seeds take one path through our code, so most would be dropped
        flags, options = ["-keep_seed=1", "-reduce_inputs=0"], {"custom_mutator": mutate_xml}
    if kind == "formula":
        options = {"custom_mutator": mutate_formula}
    arguments = [sys.argv[0], str(folder / "corpus"), *flags, *sys.argv[2:]]
    atheris.Setup(arguments, lambda data: attempt(folder / f"f.{kind}", data), **options)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
