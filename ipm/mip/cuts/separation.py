"""Rounds of cutting planes at the root."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from ipm.core.arrays import Floats
from ipm.core.form import Basis, GeneralForm, Place, compressed
from ipm.core.stop import Stop
from ipm.mip.audit import Audit
from ipm.mip.cuts.covers import CoverSeparator
from ipm.mip.cuts.flow_paths import FlowPathSeparator
from ipm.mip.cuts.implied_bounds import Implications
from ipm.mip.cuts.mir import MirSeparator
from ipm.mip.cuts.pool import CutPool
from ipm.mip.domain import Domain
from ipm.mip.effort import Effort
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem, with_rows
from ipm.mip.tally import Tally

# Cutting ends after this many rounds in a row have stalled.
MOST_STALLS = 3
# A round of only cheap cuts counts as this share of one, in what it costs and in what it must bring.
CHEAP_ROUND = 0.1
MOST_GOMORY_CUTS = 100
MOST_CUTS_A_ROUND = 200
# Cuts slow down every node. A round may add this share of the model's entries, beside the free ones of its effort.
ENTRY_SHARE = 0.3
# A cut is dropped when this many optima in a row have not rested on it.
MOST_IDLE_ROUNDS = 3


class Separation:
    """`idle` counts for each row the rounds it was slack. An audit is shown all the cuts after each kind of them."""

    def __init__(self, problem: Subproblem, domain: Domain, effort: Effort, tally: Tally, audit: Audit | None) -> None:
        self.problem, self.effort, self.tally, self.audit = problem, effort, tally, audit
        self.domain, self.implications, self.idle = domain, Implications(domain), np.zeros(domain.m, int)
        self.most_entries = effort.free_entries + int(ENTRY_SHARE * domain.form.A.nnz)

    def at_root(self, lp: Relaxation, solve: Callable[[Relaxation], bool]) -> bool:
        """Cut a solved root for as long as that pays. `solve` follows each change, and if it is False, so is this."""
        first, stalls, rounds, is_stalled = lp.objective, 0, 0.0, False
        while rounds < self.effort.rounds and lp.count and stalls < MOST_STALLS:
            if (cut := self.tighter(lp, is_stalled)) is None:
                break
            try:
                if not solve(cut):
                    return False
            except Stop as stop:
                if not stop.is_local:
                    raise
                break  # the search can do without these cuts
            weight = CHEAP_ROUND if self.is_cheap else 1.0
            is_stalled = cut.objective - lp.objective <= weight * self.effort.least_rise * (cut.objective - first)
            lp, stalls, rounds = cut, (stalls + (not self.is_cheap)) * is_stalled, rounds + weight
        return solve(without_slack_cuts(lp))

    def tighter(self, lp: Relaxation, is_stalled: bool) -> Relaxation | None:
        """A relaxation that excludes the optimum of this one, or None if no cut was found.

        Flow path cuts are sparse and strong. While they keep the bound rising, the denser kinds wait.
        """
        pool, self.form = CutPool(lp), lp.form
        self.is_cheap = (
            self._separate("flow path cuts", pool, FlowPathSeparator(pool, self.domain).separate) > 0 and not is_stalled
        )
        self._separate("implied bound and clique cuts", pool, partial(self.implications.separate, pool))
        self._separate("cover cuts", pool, CoverSeparator(pool).from_rows)
        if not self.is_cheap:
            mir = MirSeparator(pool, lp)
            self._separate("MIR cuts", pool, mir.from_rows)
            self._separate("Gomory cuts", pool, partial(mir.from_tableau, MOST_GOMORY_CUTS))
        rows, sides = pool.best(MOST_CUTS_A_ROUND, self.most_entries)
        if not len(sides):
            return None
        places, n = lp.basis(), self.domain.n
        self.idle = np.where(places[n:] == Place.BASIC, self.idle + 1, 0)
        self.idle[: self.domain.m] = 0
        kept = self.idle < MOST_IDLE_ROUNDS
        self.idle = np.append(self.idle[kept], np.zeros(len(sides), int))
        form = _with_cuts(with_rows(lp.form, kept), rows, sides)
        basis = Basis(places[:n], np.append(places[n:][kept], np.full(len(sides), Place.BASIC, np.int8)))
        return Relaxation(form, self.domain, lp.monitor, basis)

    def _separate(self, name: str, pool: CutPool, separate: Callable[[], None]) -> int:
        before = pool.count()
        with self.tally.counting(name, pool.count):
            separate()
        if self.audit:
            self.audit.check(name, replace(self.problem, form=_with_cuts(self.form, *pool.found())))
        return pool.count() - before


def without_slack_cuts(lp: Relaxation) -> Relaxation:
    """The relaxation, to be solved again, without the cuts that its optimum does not rest on."""
    places, n = lp.basis(), lp.domain.n
    kept = places[n:] != Place.BASIC
    kept[: lp.domain.m] = True
    if kept.all():
        return lp
    return Relaxation(with_rows(lp.form, kept), lp.domain, lp.monitor, Basis(places[:n], places[n:][kept]))


def _with_cuts(form: GeneralForm, rows: csr_array, sides: Floats) -> GeneralForm:
    A = vstack((form.A.tocsr(), rows), format="csr").tocsc()
    return replace(
        form,
        A=compressed(A.data, A.indices, A.indptr, A.shape),
        row_lower=np.append(form.row_lower, np.full(len(sides), -np.inf)),
        row_upper=np.append(form.row_upper, sides),
    )
