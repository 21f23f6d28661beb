"""Workbooks that would take all memory or time, each read in a child process that has little of either."""

import subprocess
import sys
import zipfile

import pytest

import lpmodel as lp
from lpmodel.files import limits
from tests.support.workbooks import F, array, parts_of, solver, write_parts

SHEET = "xl/worksheets/0.xml"
CHILD = """
import resource, sys
import lpmodel as lp
from lpmodel.files import limits

limits.CELLS_REFERRED //= 20  # which keeps the test short
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**29,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    try:
        print("coefficient", lp.read(path).solve().objective)
    except lp.FileFormatError as error:
        print(error)
"""


def model(formula, cells=(), names=(), **options):
    sheets = {"Model": {"A1": 1, "B1": formula} | dict(cells)}
    return parts_of(sheets, solver("A1", "B1", [("A1", "<=", 1)], **options) | dict(names))


def edited(old, new):
    parts = model("=A1")
    return parts | {SHEET: parts[SHEET].replace(old, new)}


def column(formula, count):
    return {f"C{row}": formula.format(row=row, before=row - 1) for row in range(2, count + 1)}


def cases():
    doubling = {f"n_{k}": f"n_{k + 1}+n_{k + 1}" for k in range(50)} | {"n_50": "Model!$C$1"}
    unions = {f"n_{k}": f"n_{k + 1},n_{k + 1}" for k in range(50)} | {"n_50": "Model!$A$1"}
    yield model("=" + "(" * 4000 + "A1" + ")" * 4000), "nested past the limit"
    yield model("=" + "-" * 8000 + "A1"), "nested past the limit"
    yield model("=" + "IF(1,1*" * 64 + "A1" + ")" * 64), "coefficient 1.0"
    yield model("=" + "+".join(["A1"] * 2700)), "coefficient 2700.0"
    yield model("=A1" + "+1" * 10_000), "longer than the limit"
    yield model("=n_0", names={f"n_{k}": f"n_{k + 1}" for k in range(5000)}), "nested past the limit"
    yield model("=n_0", {"C1": "=A1/2^50"}, doubling), "coefficient 1.0"
    yield model("=SUM(n_0)", names=unions), "areas"
    yield model("=A1+n_0", names={"n_0": "n_1", "n_1": "n_0"}), "circular"
    yield model("=C5000", column("=C{before}+1", 5000) | {"C1": "=A1+B1"}), "circular reference: B1 -> C5000"
    yield model("=C5000", column("=C{before}+1", 5000) | {"C1": "=A1"}), "coefficient 5000.0"
    yield model('=INDIRECT("B1")'), "circular"
    yield model("=A1+SUM(A2:XFD1048576)"), "coefficient 1.0"
    yield model("=A1+SUM(A2:XFD1048576)", {"XFD1048576": 1}), "array past the limit"
    yield model("=A1*SUMPRODUCT(C1:C9000*D1:ZZ1)"), "array past the limit"
    yield model("=SUM(C2:C3000)", column("=A1+SUM(C$1:C{before})/1E9", 3000)), "cells referred to"
    yield model("=C40", column("=C{before}&C{before}", 40) | {"C1": "ab"}), "#VALUE!"
    yield model(f'=A1+COUNTIF(C1,"{"*a" * 100}b")', {"C1": "a" * 5000}), "coefficient 1.0"
    yield model(array("A1", "B1:XFD1048576")), "array is past the limit"
    yield model("=A1", adj="Model!$A:$XFD"), "array past the limit"
    yield model("=A1", lhs1="Model!$C:$C"), "cells referred to"
    yield model("=A1", num=10**9), "solver_num"
    yield edited("<sheetData>", "<sheetData>" + " " * 20 * limits.MIB), "100 times its size"
    yield edited("<sheetData>", "<sheetData>" + "<a>" * 10**6), "nested past the limit"
    yield edited("</row>", "<c/>" * 10**6 + "</row>"), "16,384 columns"
    yield edited("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "damaged"


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_each_limit_holds_under_a_cap_on_memory_and_time(tmp_path):
    paths, messages = zip(
        *((write_parts(tmp_path / f"{k}.xlsx", parts), message) for k, (parts, message) in enumerate(cases())),
        strict=True,
    )
    child = subprocess.run([sys.executable, "-c", CHILD, *paths], capture_output=True, text=True, timeout=200)
    assert child.returncode == 0, child.stdout + child.stderr
    for line, message in zip(child.stdout.splitlines(), messages, strict=True):
        assert message in line


@pytest.mark.parametrize(("limit", "value", "message"), [("TABLE_CELLS", 1, "1 cells"), ("TABLE_BYTES", 1000, "MiB")])
def test_the_limits_of_tables_hold(tmp_path, monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(lp.FileFormatError, match=message):
        lp.read(write_parts(tmp_path / "m.xlsx", model("=A1")))


@pytest.mark.parametrize(
    "parts",
    [
        edited("</sheetData>", ""),
        edited("<v>1</v>", "<v>one</v>"),
        edited('r="A1"', 'r="A0"'),
        model(F("", None, 't="shared" si="3"')),
        model(array("A1", "B1:B2"), {"B2": array("A1", "B1:B2")}),
        {name: part for name, part in model("=A1").items() if name != SHEET},
    ],
)
def test_a_damaged_workbook(tmp_path, parts):
    with pytest.raises(lp.FileFormatError, match=r"m\.xlsx is damaged"):
        lp.read(write_parts(tmp_path / "m.xlsx", parts))


def test_files_that_are_no_xlsx(saved, tmp_path):
    for content, message in [(b"", "damaged"), (b"a,b\n1,2\n", "damaged"), (b"\xd0\xcf\x11\xe0", "password")]:
        with pytest.raises(lp.FileFormatError, match=message):
            lp.read(saved(content, "m.xlsx"))
    with pytest.raises(lp.FileFormatError, match="such as ods"):
        lp.read(write_parts(tmp_path / "m.xlsx", {"content.xml": "<a/>"}))


def test_macros_and_links_are_not_opened(tmp_path, monkeypatch):
    parts = model("=A1*C1", {"C1": F("[1]Prices!A1", 3)})
    path = write_parts(tmp_path / "m.xlsm", parts | {"xl/vbaProject.bin": "", "xl/externalLinks/externalLink1.xml": ""})
    opened, open_member = [], zipfile.ZipFile.open
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda self, name: opened.append(name) or open_member(self, name))
    assert lp.read(path).solve().objective == 3
    assert SHEET in opened and set(opened) <= set(parts)
