"""Typeset models, HTML, plots, and the example notebook."""

import re
from html.parser import HTMLParser
from pathlib import Path

import matplotlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpmodel as lp
from lpmodel.cli import main
from lpmodel.display.latex import algebra_latex

matplotlib.use("Agg")
ROOT = Path(__file__).parents[3]
HOSTILE = ["<b>", "=1+1", "</table><script>alert(1)</script>", r"$\frac{$", "a_b & 50% #1"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def hostile_model():
    m = lp.Model(HOSTILE[2])
    x = m.variables("x", HOSTILE, upper=9)
    m.add(x <= [1, 2, 3, 4, 18], name=HOSTILE[0])
    m.maximize(x.sum())
    return m


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("2 x - y <= 8", r"2\,{\text{x}} - {\text{y}} \le 8"),
        ("-ship[a,b] == 1e+30", r"-{\text{ship}}_{\text{a,b}} = 1 \cdot 10^{30}"),
        ("a_b >= -inf", r"{\text{a}\_\text{b}} \ge -\infty"),
        ("2nd", r"{\text{2nd}}"),
        ("3 oat - bran - x**-0.5", r"3\,{\text{oat - bran}} - {\text{x}}^{-0.5}"),
        ("abs(ship[a + b,'c]'])", r"\text{abs}({\text{ship}}_{\text{a + b,'c]'}})"),
    ],
)
def test_algebra_is_typeset(text, latex):
    assert algebra_latex(text, {"x", "y", "ship", "a_b", "2nd", "oat - bran"}.__contains__).strip() == latex


@given(st.text(st.sampled_from("\\{}$%&#^_~<> ab[]1\n"), min_size=1).filter(str.strip))
def test_no_name_becomes_latex_code(name):
    m = lp.Model(name)
    m.add(m.variable(name) <= 1, name=name)
    latex = m._repr_latex_()[2:-2]
    known = {"begin", "end", "text", "textbf", "le", "ge", "backslash", "hat", "sim"}
    assert set(re.findall(r"\\(?:\\|([a-z]+))", latex)) - {""} <= known
    bare = re.sub(r"\\[^a-z]", "", latex)
    assert bare.count("{") == bare.count("}")
    assert not set(bare) & set("$%#")
    assert bare.count("&") == 6


def test_large_models_and_solutions_are_cut_short():
    m = lp.Model()
    x = m.variables("x", 5000)
    m.add(x <= 1)
    m.maximize(x.sum())
    assert "4,980 more" in m._repr_latex_()
    assert Page(m.solve()._repr_html_()).text.count("4,960 more") == 2


def test_names_stay_text_in_html(tmp_path):
    s = hostile_model().solve()
    s.write(tmp_path / "a.html")
    s.sensitivity().write(tmp_path / "b.html")
    pages = [s._repr_html_(), s.sensitivity()._repr_html_(), *(p.read_text("utf-8") for p in tmp_path.iterdir())]
    for page in map(Page, pages):
        assert "script" not in page.tags
        assert not page.attributes & {"src", "href"}
        assert all(label in page.text for label in HOSTILE)


def test_the_command_writes_a_page_that_explains_a_conflict(tmp_path):
    (tmp_path / "m.lp").write_text("min\n x\nst\n order: x >= 5\n stock: x <= 3\nend\n")
    main(["solve", str(tmp_path / "m.lp"), "--output", str(tmp_path / "report.html")])
    text = Page((tmp_path / "report.html").read_text("utf-8")).text
    assert "order: x >= 5" in text
    assert "stock: x <= 3" in text


def test_the_plot_shows_use_and_prices():
    figure = hostile_model().solve().plot()
    figure.canvas.draw()  # a name that was taken for a formula would raise here
    use, prices = ([bar.get_width() for bar in axes.patches] for axes in figure.axes)
    assert (use, prices) == ([100, 100, 100, 100, 50], [1, 1, 1, 1, 0])


def test_the_example_notebook_runs_and_shows_each_kind_of_output(monkeypatch):
    import nbformat
    from nbclient import execute

    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = execute(nbformat.read(ROOT / "examples" / "bakery.ipynb", 4), cwd=str(ROOT), timeout=120)
    kinds = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert [kinds.count(kind) for kind in ("text/latex", "text/html", "image/png")] == [1, 2, 3]


def test_a_missed_limit_is_not_drawn_like_a_slack_one():
    m = lp.Model()
    x = m.variable("x", upper=3)
    m.add([x >= 5, x >= 1], penalty=2)
    axes = m.solve().plot().axes[0]
    assert len({bar.get_facecolor() for bar in axes.patches}) == 2
    assert "red: missed" in axes.get_xlabel()
