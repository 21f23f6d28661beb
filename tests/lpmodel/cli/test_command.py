import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import lpmodel as lp
from lpmodel.cli import main
from lpmodel.cli.running import EXIT_CODES
from tests.support.data import path_of, problems

ROOT = Path(lp.__file__).parents[1]
FILES = {
    "m.lp": "max 16 t + 10 c\nst\n small: 2 t + 2 c <= 8\n large: 2 t + c <= 6\nend",
    "infeasible.lp": "min x\nst\n low: x + y >= 4\n high: x + y <= 3\nend",
    "unbounded.lp": "max x + y\nst\n y <= 4\nend",
    "whole.lp": "max x\nst\n 2 x <= 3\ngeneral\n x\nend",
    "broken.lp": "min x\nst\n x >= y\nend",
    "warns.lp": "min x\nst\n x >= 1\nbounds\n z <= 1\nend",
    "foods.csv": "Food,Cost,Iron\n=1+1,2,1\n<b>Crème,9,1",
    "needs.csv": "Nutrient,Minimum\nIron,3",
    "doubt.csv": "Nutrient;Minimum\nIron;1.500",
    "weeks.csv": "Plan\nRange,1,2\nTables,0,9\nChairs,0,0",
    "coded.csv": "Code,Article,Cost,Iron\nx,a,2,1\nx,b,9,1",
    "amounts.csv": ",a,Households\na,5,5",
    "products.csv": "Product,Profit,Small,Large\nTables,16,2,2\nChairs,10,2,1",
    "resources.csv": "Resource,Capacity\nSmall,8\nLarge,6",
    "orders.csv": "Product,May,June\nTables,0,9\nChairs,0,0",
    "flows.csv": "Year,A,B,Budget\n1,-10,-10,15\n2,22,16.5,0",
    "sectors.csv": ",a,b\na,0.5,0\nb,0.25,0.5",
    "demand.csv": "Sector,Demand\nb,1\na,2",
    "closed.csv": ",a,b\na,1,3\nb,3,1",
    "ways.csv": "Technique,Sector,Cost,a,b\nold,a,5,,\nnew,a,1,,1\nonly,b,2,,",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        return code, *capsys.readouterr()

    return run


def test_json_is_one_object(run):
    code, out, err = run("solve m.lp --json --method homogeneous --time-limit 60 --output r.json")
    result = json.loads(out)
    assert (code, err, result["status"], result["objective"]) == (0, "", "optimal", approx(52))
    assert (result["values"], result["duals"]) == (approx({"t": 2, "c": 2}), approx({"small": 2, "large": 6}))
    assert json.loads(Path("r.json").read_text()) == result


@pytest.mark.parametrize(
    ("line", "objective"),
    [
        ("solve whole.lp", 1),
        ("solve whole.lp --relax", 1.5),
        ("diet foods.csv needs.csv", 6),
        ("diet foods.csv --decimal , doubt.csv", 3000),
        ("diet foods.csv doubt.csv --decimal ,", 3000),
        ("production products.csv resources.csv", 52),
        ("production products.csv resources.csv orders.csv --lost-sales", 96),
        ("production products.csv resources.csv weeks.csv --lost-sales --header weeks.csv=2", 96),
        ("diet coded.csv doubt.csv --labels coded.csv=article --decimal . --decimal doubt.csv=,", 3000),
        ("budget flows.csv --rate 10%", (10 + 2.5) / 1.1),
        ("budget flows.csv --rate 0.1 --indivisible", 10 / 1.1),
        ("leontief sectors.csv demand.csv", 8),
        ("leontief closed.csv --closed", 1),
        ("leontief ways.csv demand.csv --techniques", 8),
    ],
)
def test_commands(run, line, objective):
    code, out, err = run(line, "--json")
    assert (code, err, json.loads(out)["objective"]) == (0, "", approx(objective))


def test_stigler(run):
    files = path_of("tables/stigler-foods.csv"), path_of("tables/stigler-needs.csv")
    assert json.loads(run("diet --json", *files)[1])["objective"] == approx(0.10866227820676, rel=1e-12)
    assert all(words in run("diet", *files)[1] for words in ("Navy Beans", "72 variables at 0"))


@pytest.mark.parametrize(("path", "expected"), problems("formats"))
def test_files_of_other_programs(run, path, expected):
    code, out, _ = run("solve --json", path)
    # The list gives no optimum for the file with a semi-continuous y. It has min -x - y with x = y and both at most 1.
    expected = -2 if expected == "refused" else expected
    assert code == (4 if expected == "unbounded" else 0)
    assert code or json.loads(out)["objective"] == approx(float(expected), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(("status", "code"), [("infeasible", 3), ("unbounded", 4)])
def test_exit_codes_tell_the_statuses_apart(run, status, code):
    assert len({EXIT_CODES[each] for each in lp.Status} - {1, 2}) == len(lp.Status)
    given, out, _ = run(f"solve {status}.lp --json")
    assert (given, json.loads(out)["status"], json.loads(out)["objective"]) == (code, status, None)
    assert status in run(f"solve {status}.lp")[1]


def test_no_optimum_is_explained(run):
    assert json.loads(run("solve infeasible.lp --json --sensitivity")[1])["explanation"]["constraints"] == [
        "low",
        "high",
    ]
    assert "high: x + y <= 3" in run("solve infeasible.lp")[1]


def test_sensitivity(run):
    small = json.loads(run("solve m.lp --sensitivity --json --output r.xlsx")[1])["sensitivity"]["constraints"]["small"]
    assert (small["rhs_low"], small["rhs_high"]) == approx((6, 12))
    assert lp.read_table("r.xlsx", sheet="variables")["t", "cost high"] == approx(20)
    assert "rhs low" in run("solve m.lp --sensitivity")[1]
    assert "Infinity" not in run("diet foods.csv needs.csv --sensitivity --json")[1]


def test_an_integer_model_keeps_its_results_though_it_has_no_ranges(run):
    code, out, err = run("solve whole.lp --sensitivity")
    assert (code, "objective 1" in out, "no ranges" in err) == (0, True, True)


def test_a_stopped_search_gives_its_best_plan(run):
    code, out, _ = run("solve --json --max-iterations 300", path_of("integer/stein27.mps.gz"))
    result = json.loads(out)
    assert (code, result["objective"]) == (6, None)
    assert result["bound"] <= 18 <= result["best_plan"]["objective"] == sum(result["best_plan"]["values"].values())


def test_limits(run):
    path = path_of("netlib/25fv47.mps.gz")
    assert (run("solve --time-limit 1e-9", path)[0], run("solve --max-iterations 1", path)[0]) == (5, 6)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("solve m.lp --fast", "unrecognized"),
        ("solve missing.lp", "missing.lp: No such file"),
        ("solve broken.lp --json", "broken.lp, line 3"),
        ("solve needs.csv", "no model format"),
        ("solve m.lp --method guess", "mehrotra"),
        ("solve m.lp --time-limit soon", "--time-limit"),
        ("solve m.lp --time-limit nan", "time_limit"),
        ("solve m.lp --output r.doc", ".xlsx"),
        ("solve m.lp --output nowhere/r.csv", "cannot be written"),
        ("solve m.lp --output m.lp/r.csv", "cannot be written"),
        ("convert m.lp m.txt", "no model format"),
        ("diet foods.csv doubt.csv", "cell B2"),
        ("diet needs.csv foods.csv", "Minimum"),
        ("diet foods.csv needs.csv --output needs.csv", "would overwrite"),
        ("diet foods.csv needs.csv --encoding klingon", "not a text encoding"),
        ("production products.csv resources.csv weeks.csv", "--header 2"),
        ("diet foods.csv needs.csv --header two", "number of a row"),
        ("diet foods.csv needs.csv --header other.csv=1", "not one of the tables"),
        ("diet foods.csv needs.csv --decimal ;", "decimal mark"),
        ("leontief amounts.csv", "--flows"),
        ("diet . needs.csv", "directory"),
        ("budget flows.csv --rate 5", "0.05 for 5%"),
        ("leontief closed.csv demand.csv", "not productive"),
    ],
)
def test_bad_input_gives_one_line(run, line, message):
    code, out, err = run(line)
    assert (code, out, err.count("\n"), message in err) == (2, "", 1, True), err


def test_a_warning_is_a_line_apart_from_the_results(run):
    code, out, err = run("solve warns.lp --json")
    assert (code, json.loads(out)["objective"], err.count("\n")) == (0, 1, 1)
    assert err.startswith("lpmodel: warning: warns.lp, line 5")


def test_convert(run):
    assert run("convert m.lp m.mps.xz") == (0, "", "")
    assert lp.read("m.mps.xz").solve().objective == approx(52)


def test_sheets_in_and_a_workbook_out(run):
    book = openpyxl.Workbook()
    for title, rows in [("Prices", [["Food", "Cost", "Iron"], ["a", 2, 1]]), ("Needs", [["", "Min"], ["Iron", 3]])]:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("in.xlsx")
    assert run("diet in.xlsx:prices in.xlsx --output out.xlsx")[0] == 0
    assert lp.read_table("out.xlsx", sheet="variables")["amount[a]", "value"] == 3


def test_names_cannot_steer_the_terminal(run):
    Path("m.mps").write_text("NAME\nROWS\n N c\nCOLUMNS\n \x1b[2Jx c 1\nBOUNDS\n FX B \x1b[2Jx 1\nENDATA")
    assert r"\x1b[2Jx" in run("solve m.mps")[1]


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_even_under_an_ascii_locale(run):
    Path("needs.csv").write_text("Nutrient,Minimum\nIron,3\nFér,1", encoding="utf-8")
    Path("foods.csv").write_text("Food,Cost,Iron,Fér\na,2,1,1", encoding="utf-8")
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "lpmodel", "diet", "foods.csv", "needs.csv"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=environment, timeout=120, check=True)
    assert (b"solving" in os.read(ours, 4096), rb"F\xe9r" in done.stdout) == (True, True)
    os.close(ours), os.close(theirs)


@pytest.mark.parametrize("option", ["", "--sensitivity"])
def test_names_stay_text_in_a_page(run, option):
    assert run(f"diet foods.csv needs.csv --output r.html {option}")[0] == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Crème" in page and "<b>Crème" not in page


def test_a_page_explains_why_there_is_no_optimum(run):
    assert run("solve infeasible.lp --output r.html")[0] == 3
    body = Path("r.html").read_text(encoding="utf-8").partition("<h1")[2]
    assert (body.count("Status: infeasible"), body.count("low: x + y &gt;= 4")) == (1, 1)


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx", "r.html"])
def test_a_full_disk_gives_one_line_and_leaves_the_old_file(run, name):
    pytest.importorskip("resource")
    Path("long.lp").write_text("min " + " + ".join(f"x{j}" for j in range(2000)) + "\nst\nend")
    Path(name).write_text("old")
    script = "from resource import *; setrlimit(RLIMIT_FSIZE, (4096, 4096)); from lpmodel.cli import main; exit(main())"
    command = [sys.executable, "-B", "-c", script, "solve", "long.lp", "--output", name]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=False)
    assert (done.returncode, done.stderr.decode()) == (2, f"lpmodel: {name}: File too large.\n")
    assert (Path(name).read_text(), list(Path().glob(".*.part"))) == ("old", [])


def test_closed_streams_lose_no_result(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        assert main(["solve", "warns.lp", "--output", "r.json"]) == 0
    assert json.loads(Path("r.json").read_text())["objective"] == approx(1)
