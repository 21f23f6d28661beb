"""Pages, printouts and workbooks, as their readers see them."""

import pickle
import re
from html.parser import HTMLParser

import matplotlib
import numpy as np
import openpyxl
import pytest

import lpmodel as lp
from lpmodel.caption import Caption
from lpmodel.cli import main
from lpmodel.display.html import write_page
from lpmodel.display.text import amount_text
from tests.support.models import furniture
from tests.support.workbooks import F, block, solver, write_workbook

matplotlib.use("Agg")
FOODS = "Food,Cost,Iron,Fat\nOats,2,1,0\nLard,0.5,1,1\nCaviar,90,1,0\n"
NEEDS = "Nutrient,Minimum,Maximum\nIron,3,\nFat,,1\n"
MONTHS = ["Jan", "Feb", "Mar"]


class Reading(HTMLParser):
    """The lines that show before anything is clicked, with `|` between cells, and those that are folded."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.place = set(), ["", ""], 0
        self.feed(path.read_text("utf-8").partition("<body>")[2])
        self.lines, self.folded = ([line.strip("|") for line in text.splitlines() if line] for text in self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.texts[self.place] += "|" if tag in ("td", "th") else "" if tag == "span" else "\n"

    def handle_endtag(self, tag):
        self.place = {"summary": 1, "details": 0}.get(tag, self.place)

    def handle_data(self, data):
        self.texts[self.place] += data

    def after(self, line, count):
        return self.lines[self.lines.index(line) + 1 :][:count]


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "foods.csv").write_text(FOODS)
    (tmp_path / "needs.csv").write_text(NEEDS)

    def page(report):
        main([*report.split(), "-o", "r.html"]) if isinstance(report, str) else report.write("r.html")
        return Reading(tmp_path / "r.html")

    return page


def workshop(hours=(10, 10, 10)):
    m = lp.Model()
    make, stock = (m.variables(name, ["desk", "stool"], MONTHS, dims=("item", "month")) for name in ("make", "stock"))
    m.add(stock.shift(1, axis="month") + make - stock == [[4, 6, 14], [0, 0, 0]], name="balance")
    m.add(make.sum("item") <= list(hours), name="hours")
    m.minimize((3 * make + stock).sum())
    return m


def test_a_diet_opens_with_its_cost_and_tells_minimums_from_maximums(page):
    read = page("diet foods.csv needs.csv")
    assert read.lines[:2] == ["The cheapest diet costs 4.50", "From foods.csv and needs.csv."]
    assert read.lines[2].startswith("Read A1:D4 of foods.csv")
    assert read.after("Food to buy", 4) == ["Amount|Adds to the cost", "Oats|2|4.0", "Lard|1|0.5", "1 more at 0"]
    assert "Caviar|+88" in read.folded
    assert read.after("Needs: at the minimum", 2)[1] == "Iron|3|+2"
    assert read.after("Needs: at the maximum", 2)[1] == "Fat|1|-1.5"


def test_the_words_follow_copies_and_end_with_their_objective(page):
    m = pickle.loads(pickle.dumps(lp.applications.diet("foods.csv", "needs.csv").copy()))
    assert page(pickle.loads(pickle.dumps(m.solve()))).lines[0] == "The cheapest diet costs 4.50"
    other = m.copy()
    other.minimize(other["amount"].sum())
    assert page(other.solve()).lines[:2] == ["The lowest possible objective is 3", "From foods.csv and needs.csv."]
    assert "The cheapest diet costs 4.50." in str(m.solve())


def test_a_warning_about_the_input_is_on_the_page(page, tmp_path):
    (tmp_path / "m.lp").write_text("min x\nst\n x >= 1\nbounds\n z <= 1\nend")
    lines = page("solve m.lp").lines
    assert lines[1] == "From m.lp."
    assert any(line.startswith("Warning: ") and "z" in line for line in lines)


def test_two_axes_make_a_grid_on_a_page_in_print_and_in_a_workbook(page):
    s = workshop().solve()
    lines = page(s).after("make", 3)
    assert lines == ["item|Jan|Feb|Mar", "desk|4|10|10", "Not shown, as all is 0 there: 1 row (stool)."]
    assert "make\nitem   Jan  Feb  Mar\ndesk     4   10   10\nstool    0    0    0" in str(s)
    s.write("r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames == ["summary", "variables", "constraints", "make", "stock"]
    assert list(book["stock"].values) == [("item", *MONTHS), ("desk", 0, 4, 0), ("stool", 0, 0, 0)]


def test_grids_take_no_sheet_that_is_spoken_for_and_hold_no_formula(page):
    m = lp.Model()
    for name in ("Summary", "variables", "history", "a/b", "about"):
        m.variables(name, ["=1+1"], ["=A1", "#REF!"])
    m._caption = Caption(notes=("=2+2",))
    m.solve().write("r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames[3:] == ["Summary_2", "variables_2", "history_2", "a_b", "about", "about_"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value} == {"s"}


@pytest.mark.parametrize("seed", range(12))
def test_no_value_and_no_limit_is_lost(page, seed):
    random = np.random.default_rng(seed)
    shape = np.array([(7,), (3, 40), (40, 3), (15, 16), (2, 3, 14), (1, 1)][seed // 2])
    amounts = (1000 + np.arange(shape.prod())).reshape(shape) * (random.random(shape) < (0.08, 0.6)[seed % 2])
    m = lp.Model()
    x = m.variables("x", *shape.tolist())
    m.add(x <= amounts, name="cap")
    m.add(m.variable("y", lower=None) >= -77, name="floor")
    if seed % 3 == 0:
        m.remove(m.constraint("cap")[(0,) * len(shape)])
    x[(0,) * len(shape)].upper = amounts.flat[0]
    m.maximize(x.sum() - m["y"])
    read = page(m.solve())
    plan = "|".join(read.lines[read.lines.index("The plan") : read.lines.index("What binds")])
    lost = {f"{amount:,}" for amount in amounts[amounts > 0].tolist()} - set(plan.split("|"))
    assert not lost
    assert "floor|-77|-1" in read.lines


def test_limits_that_have_no_share_are_listed_too(page):
    m = lp.Model()
    x = m.variable("x", lower=None, upper=5)
    for name, row in {"above": x >= 2, "zero": x >= 0, "negative": -x <= -1, "roomy": x <= 20}.items():
        m.add(row, name=name)
    m.add(x >= 7, name="wish", penalty=1)
    m.maximize(x)
    read = page(m.solve())
    assert {"above|5|2|3", "zero|5|0|5", "negative|-5|-1|4", "roomy|5|20|15|25%", "x|5|+2"} <= set(read.lines)
    assert read.after("What is missed", 2)[1] == "wish|5|minimum|7|2"


def test_an_infeasible_page_leads_with_a_repair_that_works(page):
    m = workshop(hours=(1 / 3, 10, 10))
    m.constraint("balance")["desk", "Jan"].rhs = 11 / 3
    read = page(m.solve())
    assert read.lines[0] == "No plan meets all constraints"
    assert read.lines[2] == "What would make a plan possible"
    repair = "\n".join(read.lines).partition("Or else")[0]
    for name, new in re.findall(r"(hours\[\w+\])\|Raise the maximum from \S+ to ([\d.]+)", repair):
        m.constraint(name).rhs = float(new)
    assert m.solve().status == "optimal"


def test_a_conflict_of_bounds_has_a_page(page):
    m = lp.Model()
    m.variable("x", lower=0.2, upper=0.8, integer=True)
    assert "x|at least 0.2 and at most 0.8, a whole number" in page(m.solve()).lines


def test_an_unbounded_page_names_what_runs_away(page):
    m = lp.Model()
    m.minimize(m.variable("debt", lower=None) + m.variable("idle"))
    read = page(m.solve())
    assert (read.lines[0], read.lines[-1]) == ("The objective can fall without limit", "debt|-1")


def test_a_stopped_run_claims_nothing(page):
    m = furniture()
    m._caption = Caption("The best is {}")
    s = m.solve(max_iterations=1, presolve=False)
    assert page(s).lines[0] == "The solve reached its limit of iterations before it had a plan"
    read = page(s.last_point)
    assert read.lines[0].endswith("this is not yet a plan")
    assert "per unit" not in " ".join(read.lines + read.folded)


def test_an_integer_plan_has_no_prices_and_a_stopped_one_is_not_called_best(page):
    weights = np.random.default_rng(1).integers(1000, 2000, (5, 40))
    m = lp.Model()
    x = m.variables("x", 40, binary=True)
    m.add(weights @ x <= weights.sum(axis=1) // 2)
    m.maximize((weights.sum(axis=0) + 500) @ x)
    m._caption = Caption("The best is {}", "profit")
    s = m.solve(callback=lambda progress: progress.nodes > 3)
    read = page(s)
    assert read.lines[0] == f"The profit of the best plan so far is {s.best_plan.objective:,.0f}"
    assert read.lines[2].startswith("No plan can be above ")
    assert "Change in" not in " ".join(read.lines + read.folded)


def test_a_page_of_sensitivity_has_the_plan_and_the_ranges(page):
    read = page(furniture().solve().sensitivity())
    assert {"The highest possible objective is 52", "tables|2|0|16|10|20", "large|6|0|6|6|4|8"} <= set(read.lines)


def test_a_page_without_a_solution_keeps_text_as_text_and_every_column(page, tmp_path):
    mark = "<script>{}</script>"
    header, row = [mark, *(f"effect {k}" for k in range(30))], [mark, *range(1000, 1030)]
    tables = {mark: (header, [row]), "long": (["name"], [["a"]] * 2001)}
    write_page("r.html", Caption(mark, sources=(mark,), notes=(mark,)), tables)
    read = Reading(tmp_path / "r.html")
    assert "script" not in read.tags
    assert read.lines[:4] == [mark, f"From {mark}.", mark, mark]
    assert {cell for line in read.lines for cell in line.split("|")} >= {f"{k:,}" for k in row[1:]}
    assert read.lines[-1].startswith("... and 1 more")


def test_printing_shows_something_of_every_block():
    m = lp.Model()
    blocks = [m.variables("wide", 300, 300, upper=1), m.variables("long", 5000, upper=1)]
    blocks += [m.variables(f"day{k}", 2, upper=1) for k in range(150)] + [m.variables("last", 2, upper=1)]
    m.add(blocks[1] <= 2, name="many")
    m.add(m.variable("alone") <= 7, name="cap")
    m.maximize(blocks[0][299, 298] + blocks[1][4321] + m["alone"])
    s = m.solve()
    for text in (str(m), str(s), s._repr_html_()):
        assert all(word in text for word in ("wide", "long[", "day0[", "last[1]", "alone", "many[", "cap"))
        assert "more in long" in text
        assert len(text) < 12_000
    assert "long[4321]" in str(s)
    assert "wide\n     298\n299    1\nAll 0, and not shown: 299 rows and 299 columns." in str(s)


def test_the_chart_says_what_it_leaves_out_and_which_way_a_limit_holds():
    m = lp.Model()
    x = m.variables("x", 40)
    m.add(x >= 2)
    m.minimize(x.sum())
    figure = m.solve().plot()
    assert figure.get_supxlabel().startswith("30 of 40 constraints")
    assert figure.axes[0].texts[0].get_text() == "2, at least 2"


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [(4.3, None, "4.30"), (1234567.891, None, "1,234,567.89"), (0.00012344, 2, "0.0001234"), (3e-9, 2, "3e-09")],
)
def test_numbers_for_people(value, decimals, text):
    assert amount_text(value, decimals) == text


def test_a_symmetric_matrix_is_a_whole_grid():
    m = lp.Model()
    matrix = m.symmetric("X", ["a", "b"], upper=[[1, 2], [2, 3]])
    m.maximize(matrix.sum())
    assert str(m.solve()).endswith("X\n   a  b\na  1  2\nb  2  3")


def test_a_constraint_with_no_name_goes_by_its_algebra(page):
    m = lp.Model()
    x = m.variable("x")
    m.add(2 * x <= 8), m.add(abs(x - 1) <= 9)
    m.maximize(x)
    assert {"2 x <= 8|8|+0.5", "abs(x - 1) <= 9|3|9|6|33%"} <= set(page(m.solve()).lines)


def test_many_notes_do_not_bury_the_plan(page):
    m = furniture()
    m._caption = Caption(notes=tuple(f"Note {k}. " * 20 for k in range(9)))
    lines = page(m.solve()).lines
    assert lines.index("The plan") < 6
    assert set(m._caption.notes) <= set(lines)


def test_a_range_of_decision_cells_is_a_grid(page, tmp_path):
    cells = block("A1", [None, "Kiel", "Oslo"], ["Odense", 0, 0], ["Aarhus", 0, 0], ["Spare", 0])
    cells |= block("A6", ["Tonnes", F("SUM(B2:C3)+B4", 0)], [None, 1, 2], [None, 3, 4])
    names = solver("B4,B2:C3,C3:C3", "B6", [("B2:C3", "<=", "B7:C8"), ("B4", "<=", 5)])
    write_workbook(tmp_path / "plan.xlsx", {"Model": cells}, names)
    read = page("solve plan.xlsx")
    assert read.lines[:2] == ["The highest possible value of Tonnes (B6) is 15", "From plan.xlsx, sheet 'Model'."]
    assert read.after("Cells B2:C3", 3) == ["Kiel (B)|Oslo (C)", "Odense (2)|1|2", "Aarhus (3)|3|4"]
    assert "Spare (B4)|5|5" in read.lines
    assert str(lp.read("plan.xlsx")).count("Odense, Kiel (B2) <= 1") == 1
