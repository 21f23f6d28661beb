"""Rounds of cutting planes at the root."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from ipm.core.arrays import Floats
from ipm.core.form import Basis, GeneralForm, Place, compressed
from ipm.mip.cuts.covers import CoverSeparator
from ipm.mip.cuts.implied_bounds import Implications
from ipm.mip.cuts.mir import MirSeparator
from ipm.mip.cuts.pool import CutPool
from ipm.mip.domain import Domain
from ipm.mip.effort import Effort
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import with_rows

MOST_GOMORY_CUTS = 100
MOST_CUTS_A_ROUND = 200
# Cuts slow down every node. A round may add this share of the model's entries, beside the free ones of its effort.
ENTRY_SHARE = 0.3
# A cut is dropped when this many optima in a row have not rested on it.
MOST_IDLE_ROUNDS = 3


class Separation:
    """Each relaxation that it returns is still to be solved. `idle` counts for each row the rounds it was slack.

    Under an audit, `check` is shown the rows and all the cuts so far after each kind of cut, with the kind's name.
    """

    def __init__(self, domain: Domain, effort: Effort, check: Callable[[str, GeneralForm], None] | None) -> None:
        self.check = check
        self.domain, self.implications, self.idle = domain, Implications(domain), np.zeros(domain.m, int)
        self.most_entries = effort.free_entries + int(ENTRY_SHARE * domain.form.A.nnz)

    def tighter(self, lp: Relaxation) -> Relaxation | None:
        """A relaxation that excludes the optimum of this one, or None if no cut was found."""
        pool = CutPool(lp)
        mir = MirSeparator(pool, lp)
        separators: dict[str, Callable[[], None]] = {
            "an implied bound or a clique cut": lambda: self.implications.separate(pool),
            "a cover cut": CoverSeparator(pool).from_rows,
            "a rounding cut": mir.from_rows,
            "a Gomory cut": lambda: mir.from_tableau(MOST_GOMORY_CUTS),
        }
        for name, separate in separators.items():
            separate()
            if self.check:
                self.check(name, _with_cuts(lp.form, *pool.found()))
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
