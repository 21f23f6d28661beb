"""The audit names each unsafe step that is planted in the search, and lets the safe ones pass."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.mip import presolve as tightening
from ipm.mip import restarts, search
from ipm.mip.audit import LostPlanError, audited
from ipm.mip.cutoff import Cutoff
from ipm.mip.cuts import cutter
from ipm.mip.domain import Domain
from ipm.mip.incumbent import Incumbent
from ipm.mip.node_audit import NodeAudit
from ipm.mip.restarts import branch_and_bound
from tests.support.integer_forms import fixed_charges, knapsacks, packings

PROGRAM = knapsacks(3, 2, 12)


def solved(program, presolve=True):
    incumbent = Incumbent(*program, 0.0, Monitor(Options(time_limit=60)))
    branch_and_bound(incumbent, presolve)
    return incumbent


@pytest.fixture
def best():
    incumbent = solved(PROGRAM)
    with audited(incumbent.plan, incumbent.objective):
        yield incumbent


def tighter(form):
    return replace(form, row_upper=form.row_upper - 500)


def plant_a_bound(monkeypatch):
    safe = tightening.IntegerPresolve
    monkeypatch.setattr(tightening, "IntegerPresolve", lambda form, *rest: safe(replace(form, upper=form.lower), *rest))


def plant_a_propagation(monkeypatch):
    monkeypatch.setattr(search, "Domain", lambda form, *rest: Domain(tighter(form), *rest))


def plant_a_cut(monkeypatch):
    safe = cutter.Cutter.__init__

    def misled(self, problem, lp, *rest):
        smaller = search.Relaxation(replace(lp.form, row_upper=lp.form.row_upper * 0.5), lp.domain, lp.monitor)
        smaller.solve(np.inf)
        safe(self, problem, smaller, *rest)

    monkeypatch.setattr(cutter.Cutter, "__init__", misled)


def plant_a_relaxation(monkeypatch):
    safe = search.Relaxation
    monkeypatch.setattr(search, "Relaxation", lambda form, *rest: safe(replace(form, offset=form.offset + 99), *rest))


def plant_a_price(monkeypatch):
    safe = search.Tree
    monkeypatch.setattr(search, "Tree", lambda lp, prices, *rest: safe(lp, (1e9, *prices[1:]), *rest))


def plant_a_cutoff(monkeypatch):
    monkeypatch.setattr(Cutoff, "value", property(lambda self: self.incumbent.objective - 1e3))


def plant_a_divisor(monkeypatch):
    excluding = SimpleNamespace(is_worth_testing=True, excludes_at=lambda *given: True)
    monkeypatch.setattr("ipm.mip.tree.Lattice", lambda *given: excluding)


def plant_a_branch_bound(monkeypatch):
    safe, report = Cutoff.raised, search.Search._search

    def searched(self, *given):
        monkeypatch.setattr(Cutoff, "raised", lambda *given: safe(*given) + 99)
        return report(self, *given)

    monkeypatch.setattr(search.Search, "_search", searched)


def plant_a_clause(monkeypatch):
    safe = NodeAudit.check_clause
    monkeypatch.setattr(NodeAudit, "check_clause", lambda self, bounds: safe(self, bounds[1:2]))


def plant_an_unchecked_step(monkeypatch):
    monkeypatch.setattr(search.Team, "advance", lambda self, most: self.trees[0].waiting.clear())


@pytest.fixture
def no_luck(monkeypatch):
    """Without heuristics and with few cuts the optimum is found late, so every step has the chance to lose it."""
    monkeypatch.setattr("ipm.mip.heuristics.schedule.HEURISTICS", ())
    monkeypatch.setattr(search.Separation, "in_tree", lambda self, lp: False)
    monkeypatch.setattr(restarts, "QUICK", restarts.QUICK._replace(rounds=1))


@pytest.mark.parametrize(
    ("plant", "step"),
    [
        (plant_a_bound, "rounding bounds and sides"),
        (plant_a_propagation, "propagation:"),
        (plant_a_cut, "cover cuts"),
        (plant_a_relaxation, "the bound or the infeasibility of a relaxation"),
        (plant_a_price, "fixing by reduced costs"),
        (plant_a_cutoff, "the cutoff"),
        (plant_a_divisor, "divisibility"),
        (plant_a_branch_bound, "the bound of a branch"),
        (plant_a_clause, "conflict analysis"),
        (plant_an_unchecked_step, "pruning"),
    ],
)
def test_an_unsafe_step_is_named(best, no_luck, monkeypatch, plant, step):
    assert solved(PROGRAM).objective == best.objective
    plant(monkeypatch)
    with pytest.raises(LostPlanError, match=f"lost by {step}"):
        solved(PROGRAM)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("family", [knapsacks, packings, fixed_charges])
def test_safe_steps_pass(family, presolve):
    known = solved(family(0))
    assert known.audit is None
    with audited(known.plan, known.objective):
        incumbent = solved(family(0), presolve)
    assert incumbent.audit.is_matched
