"""The code in the docs runs, their links and the reference are current, and the examples print the known answers."""

import re
import runpy
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from docs import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)

OPEN_OUTPUT = np.linalg.solve(np.eye(3) - [[0.2, 0.3, 0.2], [0.4, 0.1, 0.2], [0.1, 0.3, 0.2]], [10, 5, 6])
PRINTED = {
    "furniture": ["objective 52", "worth 6."],
    "diet": ["objective 3.15", "servings[corn] 1.94444", "need[vitamin A]", f"costs {189 / 65:.4f}"],
    "leontief": ["carpenter 93 electrician 96 plumber 108", f"industry {OPEN_OUTPUT[1]:.4f}"],
    "budget": ["take A, E, F, worth 19.63", "22.7503", "A 1 B 1 C 0 D 0.62 E 1 F 0.37"],
    # Making 150 tables and 400 chairs costs 10800. March and April lack 130 and 20 hours, best covered by tables
    # at 2/3 an hour and month: 70 hours from February, 80 from January, and the 20 wait a further month.
    "production_plan": [f"costs {10800 + 2 / 3 * (70 + 2 * 80 + 20):g}", "is infeasible", "{'workshop[Apr]': 20.0}"],
    "cutting_stock": ["452.25 rolls", "453"],
    "food_manufacture": ["100278.70"],
    "decentralization": ["14.9, with A in Bristol, B in Brighton, C in Brighton, D in Bristol, E in Brighton"],
    "factory_planning": ["108855"],
    "roster": ["4670 at the least", "19 of 21"],
    # The figures of the convex examples are those of SciPy's SLSQP, and of Higham (2002).
    "portfolio": ["return is 6.396%", "4.319%", "7.868%"],
    "robust_diet": ["95% costs 2.908"],
    "nearest_correlation": ["0.7607", "0.1573", "distance 0.5278"],
    "balancing": ["the same table: True"],
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__docs__"}
    blocks = list(BLOCK.finditer(text))
    assert len(blocks) == text.count("```python"), "a block is indented or not closed"
    for block in blocks:
        if "cvxpy" in block[1] and not find_spec("cvxpy"):
            continue
        padding = "\n" * text.count("\n", 0, block.start(1))  # so that a traceback gives the line of the page
        exec(compile(padding + block[1], str(page), "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    named = re.findall(r"`((?:ipm|lpmodel|tests|benchmarks)/[\w/.]+)`", page.read_text(encoding="utf-8"))
    assert [path for path in named if not (ROOT / path).exists()] == [], "name the place that it has moved to"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_reference_is_current():
    is_current = reference.PAGE.read_text(encoding="utf-8") == reference.page()
    assert is_current, "docs/reference.md is out of date. Run `python -m docs.reference`, and commit the page."


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda script: script.stem)
def test_an_example_prints_its_answer(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    runpy.run_path(str(script), run_name="__main__")
    printed = " ".join(capsys.readouterr().out.split())
    assert printed
    for expected in PRINTED.get(script.stem, []):
        assert expected in printed
