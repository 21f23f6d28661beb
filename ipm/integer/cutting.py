"""Rounds of cutting planes at the root."""

from dataclasses import replace

import numpy as np
from scipy.sparse import vstack

from ipm.general import Basis, Place, compressed
from ipm.integer.cover_cuts import Coverer
from ipm.integer.pool import Pool
from ipm.integer.relaxation import Relaxation
from ipm.integer.rounding_cuts import Rounder
from ipm.integer.subproblem import with_rows

MOST_GOMORY_CUTS = 100
MOST_CUTS_A_ROUND = 200
# Cuts slow down every node. A round may add this share of the model's entries, and a number that any model can bear.
ENTRY_SHARE = 0.3
FREE_ENTRIES = 1000


def with_new_cuts(lp: Relaxation) -> Relaxation | None:
    """A relaxation, still to be solved, that excludes the optimum of this one. None if no cut was found."""
    pool = Pool(lp)
    rounder = Rounder(pool, lp)
    Coverer(pool).from_rows()
    rounder.from_rows()
    rounder.from_tableau(MOST_GOMORY_CUTS)
    rows, sides = pool.best(MOST_CUTS_A_ROUND, FREE_ENTRIES + int(ENTRY_SHARE * lp.domain.form.A.nnz))
    if not len(sides):
        return None
    form, places, n = lp.form, lp.basis(), lp.domain.n
    A = vstack((form.A.tocsr(), rows), format="csr").tocsc()
    form = replace(
        form,
        A=compressed(A.data, A.indices, A.indptr, A.shape),
        row_lower=np.append(form.row_lower, np.full(len(sides), -np.inf)),
        row_upper=np.append(form.row_upper, sides),
    )
    basis = Basis(places[:n], np.append(places[n:], np.full(len(sides), Place.BASIC, np.int8)))
    return Relaxation(form, lp.domain, lp.watch, basis)


def without_slack_cuts(lp: Relaxation) -> Relaxation:
    """The relaxation, to be solved again, without the cuts that its optimum does not rest on."""
    places, n = lp.basis(), lp.domain.n
    kept = places[n:] != Place.BASIC
    kept[: lp.domain.m] = True
    if kept.all():
        return lp
    return Relaxation(with_rows(lp.form, kept), lp.domain, lp.watch, Basis(places[:n], places[n:][kept]))
