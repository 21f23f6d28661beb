"""Presolve with integers: what each rule leaves, and that an optimum survives them, by HiGHS and the audit."""

import itertools
from collections import Counter

import numpy as np
import pytest

import lpmodel as lp
from ipm.mip import restarts
from ipm.mip.audit import Audit, audited
from ipm.mip.presolve import tightened
from ipm.mip.subproblem import Subproblem
from tests.support.highs import load
from tests.support.reducible_forms import form_of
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
INF = np.inf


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
    form, integer, _ = reducible_integer_form(seed)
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
    for seed in range(100):
        check(seed)
    assert len(ACTED) >= 18, ACTED


def check_rounding(seed):
    """Presolve keeps any good plan or trades it for a better one, though it calls only optimal values whole."""
    form, integer, plan = reducible_integer_form(seed, is_wide=True)
    assert tightened(Subproblem.whole(form, integer), audit=Audit(plan, form.c @ plan))


def test_a_plan_that_holds_but_for_rounding_is_never_lost():
    for seed in range(300):
        check_rounding(seed)


def reduced(c, A, row_lower, row_upper, upper=1.0, integer=None):
    form = form_of(c, A, row_lower, row_upper, 0, upper)
    return tightened(Subproblem.whole(form, np.ones(len(c), bool) if integer is None else np.array(integer, bool)))


def test_pairwise_conflicts_become_one_clique():
    pairs = [np.isin(range(6), pair) for pair in itertools.combinations(range(6), 2)]
    form = reduced([-5, -6, -7, -8, -9, -10], [*pairs, [-1, -1, -1, -1, -1, -1]], -INF, [1] * 15 + [0]).form
    assert form.A.shape[0] <= 1 and optimum(form, np.ones(len(form.c), bool))[1] == -10


def test_a_probe_takes_the_slack_out_of_a_row():
    """With y = 1 the next two rows keep x to 30, so x <= 100 y becomes x <= 30 y."""
    A = [[1, 0, -100, 0], [1, -1, 0, 0], [0, 1, 70, 0], [1, 1, 1, 90], [-1, 2, 0, 50]]
    form = reduced([-3, -1, 7, -40], A, -INF, [0, 0, 100, 140.5, 170.5], [100, 100, 1, 1], [0, 0, 1, 1]).form
    assert form.A.toarray()[0].tolist() == [1, 0, -30, 0]


def test_a_big_m_shrinks_to_what_the_shops_need():
    m = lp.Model()
    ship, used = m.variables("ship", 3, 3), m.variables("used", 3, binary=True)
    m.add(ship.sum(axis=0) >= [610.25, 750, 28])
    m.add(ship.sum(axis=1) <= 1e9 * used)
    m.minimize((np.array([[6, 9, 6], [2, 1, 6], [9, 6, 3]]) * ship).sum() + [6400, 190, 1700] @ used)
    program = m._program()
    assert abs(tightened(Subproblem.whole(program.minimization(), program.integer)).form.A).max() == 1388.25


def test_an_equation_whose_substitution_would_round_stays():
    def rows_left(entry):
        A = [[1, -3, 0, 0], [entry, 1, 2, 3], [1, 5, -4, 3]]
        return reduced([-1, -1, -3, -4], A, [0, -INF, -INF], [0, 20, 17], 9, [0, 0, 1, 1]).form.A.shape[0]

    assert (rows_left(1.1), rows_left(np.pi)) == (2, 3)


@pytest.mark.parametrize("unit", [1, 0.7])
@pytest.mark.parametrize("seed", range(4))
def test_a_schedule_of_whole_hours_ends_at_a_whole_hour(seed, unit):
    rng, m = np.random.default_rng(seed), lp.Model()
    hours, release, wait = (unit * rng.integers(1, 20, 5) for _ in range(3))
    start, end = m.variables("start", 5, lower=release), m.variable("end")
    m.add(start + hours + wait <= end)
    for i, j in itertools.combinations(range(5), 2):
        first = m.variable(f"first{i}{j}", binary=True)
        m.add(start[i] + hours[i] <= start[j] + 1000 * (1 - first))
        m.add(start[j] + hours[j] <= start[i] + 1000 * first)
    m.minimize(end)
    ends = []
    for order in itertools.permutations(range(5)):
        now = last = 0
        for job in order:
            now = max(now, release[job]) + hours[job]
            last = max(last, now + wait[job])
        ends.append(last)
    program = m._program()
    smaller = tightened(Subproblem.whole(program.minimization(), program.integer))
    assert smaller.integer[smaller.form.c != 0].all() == (unit == 1)
    assert m.solve(gap=0).objective == pytest.approx(min(ends), rel=1e-12)


def test_independent_parts_are_searched_apart(capsys, monkeypatch):
    monkeypatch.setattr(restarts, "QUICK", restarts.QUICK._replace(nodes=100, rounds=2))
    m, best = lp.Model(), 0.0
    plans = np.array(list(itertools.product((0, 1), repeat=14)))
    for site in range(4):
        rng = np.random.default_rng(site)
        uses, x = rng.integers(20, 100, (3, 14)), m.variables(f"x{site}", 14, binary=True)
        worth, most = uses.sum(axis=0) + rng.random(14).round(3) * 9, uses.sum(axis=1) // 2
        m.add(uses @ x <= most)
        m.maximize(worth @ x + (m.objective if site else 0))
        best += (plans @ worth)[(plans @ uses.T <= most).all(axis=1)].max()
    s = m.solve(gap=0, max_iterations=100_000, verbose=True, threads=1)
    assert (s.status, s.objective) == ("optimal", pytest.approx(best, rel=1e-12))
    assert "independent parts were solved apart" in capsys.readouterr().out
    heard = []
    assert m.solve(gap=0, threads=1, callback=heard.append).objective == s.objective
    assert all(each.bound >= best - 1e-6 >= each.objective - 2e-6 for each in heard)
    with audited(s.x, -s.objective):
        assert m.solve(gap=0, threads=1).objective == s.objective
