"""The files in `stored` were written by release 0.1.0, and every later one must read them. Never write them again."""

import json
from pathlib import Path

import numpy as np
import pytest

import lpmodel as lp
from lpmodel.formats import read_program
from lpmodel.formats.quadratic import quadratics_of

STORED = Path(__file__).parent / "stored" / "0.1.0"
INF = np.inf
VALUES = {"=1+1": 0.1 + 0.2, "<b>Crème": 2.0}
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", ["model.mps", "model.lp", "model.mps.gz", "model.lp.bz2", "model.qps.xz"])
def test_a_model(name):
    program = read_program(STORED / name)
    assert (program.name, program.maximize, program.offset) == ("my plan", True, -7.5)
    assert list(program.variable_names) == ["ship[Odense,Kiel]", "ship[Odense,Ulm]", "crème fraîche", "end", "f(x)"]
    assert list(program.row_names) == ["two sides", "narrow", "RHS", "risk"]
    assert program.c.tolist() == [1 / 3, 2, -1, 0, 0]
    assert program.A.toarray().tolist() == [[1, 1, 0, 0, 0], [0, 0, 1, -1, 0], [0.1, 0, 0, 0, 1], [0, 0, 0, 0, 1]]
    assert (program.row_lower.tolist(), program.row_upper.tolist()) == ([-0.1, 1, 4, -INF], [0.3, 3, 4, 9])
    assert (program.lower.tolist(), program.upper.tolist()) == ([0, 0, -INF, -2, 0], [1e25, 1e25, INF, 5, INF])
    assert np.flatnonzero(program.integer).tolist() == [3]
    squares = {row: Q.toarray()[:2, :2].tolist() for row, Q in quadratics_of(program).items()}
    assert squares == {-1: [[-2, 1], [1, -4]], 3: [[0, 0], [0, 6]]}


@pytest.mark.parametrize(("suffix", "sheet"), [("csv", None), ("tsv", None), ("xlsx", "variables")])
def test_results(suffix, sheet):
    table = lp.read_table(STORED / f"results.{suffix}", sheet=sheet)
    assert {name: table[name, "value"] for name in VALUES} == VALUES


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
def test_results_keep_their_layout(tmp_path, suffix):
    m = lp.Model("results")
    x, y = m.variable("=1+1", lower=0.1 + 0.2), m.variable("<b>Crème")
    m.add(y >= 2, name="least")
    m.minimize(x + y)
    m.solve().write(tmp_path / f"results.{suffix}")
    new, old = (folder / f"results.{suffix}" for folder in (tmp_path, STORED))
    if suffix == "json":
        assert json.loads(new.read_bytes()) == json.loads(old.read_bytes())
    else:
        for sheet in ("summary", "variables", "constraints") if suffix == "xlsx" else (None,):
            assert lp.read_table(new, sheet=sheet) == lp.read_table(old, sheet=sheet)
