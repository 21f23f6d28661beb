"""Every public attribute is kept for ever, so none may appear by accident."""

import tomllib
from pathlib import Path

import pytest

import lpmodel as lp

SHAPED = "T diagonal dims items keys labels ndim ravel reshape shape size values"
BLOCK = f"{SHAPED} cumsum max mean min shift sum sum_by"
SIDES = "expression lower penalty rhs upper"
PUBLIC = {
    "m": "add compile constraint constraint_names copy dual maximize minimize name objective remove sense solve "
    "symmetric then_maximize then_minimize variable variable_names variables write",
    "x['a']": "fix integer lower name unfix upper",
    "x.sum()": "",
    "abs(x['a'])": "",
    "x": f"{BLOCK} fix integer lower unfix upper",
    "x + 1": BLOCK,
    "abs(x)": BLOCK,
    "x <= 1": "",
    "rows": f"{SHAPED} {SIDES}",
    "rows['a']": f"{SIDES} name",
    "s": "best_plan bound cost_curve cost_range dual explain gap iterations last_point message nodes objective plot "
    "proved reduced_cost residuals rhs_curve rhs_range seconds sensitivity slack status to_dict to_pandas trace "
    "certificate fixed objectives violation violations write x y",
    "s[x]": f"{SHAPED} all any astype max mean min round sum sum_by to_dict to_numpy to_pandas tolist",
    "s.sensitivity()": "constraints other_duals other_optima to_pandas variables write",
    "s.explain()": "algebra bounds constraints direction irreducible repair status text variables",
    "s.rhs_curve(rows['a'])": "breakpoints now objectives plot points slopes status",
    "m.compile()": "A b c form lower offset recover upper",
    "lp.compare(m, 'affine')": "get items keys plot to_pandas values",
    "lp.sweep(int, ['a'])[0]": "error index message status traceback",
    "lp": " ".join(lp.__all__),
}


@pytest.mark.parametrize("source", PUBLIC)
def test_the_public_attributes_are_the_intended_ones(source):
    m = lp.Model()
    x = m.variables("x", ["a", "b"])
    rows = m.add(x <= 1)
    m.maximize(x.sum())
    subject = eval(source, {"lp": lp, "m": m, "x": x, "rows": rows, "s": m.solve()})
    assert {name for name in dir(subject) if not name.startswith("_")} == set(PUBLIC[source].split())


def test_the_version_is_the_projects():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert lp.__version__ == project["version"]
