"""Presolve with integers: what each rule leaves, and that an optimum survives them, by HiGHS and the audit."""

from collections import Counter

import numpy as np
import pytest

from ipm.mip.audit import Audit
from ipm.mip.presolve import tightened
from ipm.mip.subproblem import Subproblem
from tests.support.highs import load
from tests.support.reducible_integer_forms import reducible_integer_form


def optimum(form, integer):
    """By HiGHS without its own presolve, and at a vertex for the whole values that it finds."""
    if not len(integer):
        return np.empty(0), form.offset
    options = {"presolve": "off", "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}
    (highs := load(form, integer, **options)).run()
    assert highs.getModelStatus().name == "kOptimal"
    x = np.array(highs.getSolution().col_value)
    x[integer] = np.rint(x[integer])
    return x, form.c @ x + form.offset


ACTED = Counter()


class Counting(Audit):
    """The plan of a peer is less accurate than the audit expects, so the rows that it follows it in are eased."""

    def exchange(self, step, before, rest, values):
        ACTED[step] += 1
        super().exchange(step, before, rest, values)

    def check(self, step, rest, bound=-np.inf):
        if rest is not None:
            form = rest.form
            limits = form.row_lower - 1e-8, form.row_upper + 1e-8, form.lower - 1e-8, form.upper + 1e-8
            rest = Subproblem(type(form)(form.c, form.A, *limits, form.offset), rest.integer, rest.columns, rest.size)
        super().check(step, rest, bound)


def check(seed):
    form, integer = reducible_integer_form(seed)
    plan, best = optimum(form, integer)
    smaller = tightened(Subproblem.whole(form, integer), audit=Counting(plan, best), probing=seed % 7 > 0)
    x, objective = optimum(smaller.form, smaller.integer)
    x = smaller.expand(x)
    assert objective == pytest.approx(best, abs=1e-6) == form.c @ x
    assert (x[integer] == np.rint(x[integer])).all()
    assert (
        min(*(form.A @ x - form.row_lower), *(form.row_upper - form.A @ x), *(x - form.lower), *(form.upper - x))
        > -1e-7
    )


def test_every_rule_acts_on_random_forms_and_keeps_an_optimum():
    for seed in range(200):
        check(seed)
    assert len(ACTED) >= 17, ACTED
