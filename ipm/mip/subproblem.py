"""An integer program that stands for a part of the user's."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import GeneralForm, compressed
from ipm.mip.sums import sides_left, widened

NO_SWITCHES = np.empty((3, 0), np.int32)


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Its variables are the user's `columns`; the others have their values in `fixed`. Objectives are the same.

    Each column of `switches` has a binary, a value of it, and a slack that this value holds at zero (see `indicators`).
    """

    form: GeneralForm
    integer: Flags
    columns: Indices
    fixed: Floats
    switches: Indices = field(default_factory=lambda: NO_SWITCHES)

    @classmethod
    def whole(cls, form: GeneralForm, integer: Flags) -> "Subproblem":
        return cls(form, integer, np.arange(len(integer)), np.zeros(len(integer)))

    def expand(self, x: Floats) -> Floats:
        """A point of this problem in the user's variables."""
        full = self.fixed.copy()
        full[self.columns] = x
        return full

    def restrict(self, plan: Floats) -> Floats:
        """A plan of the user's in this problem's variables. The slacks of switches, which it lacks, are zero."""
        return np.append(plan, np.zeros(len(self.fixed) - len(plan)))[self.columns]

    def within(self, lower: Floats, upper: Floats) -> "Subproblem":
        return replace(self, form=replace(self.form, lower=lower, upper=upper))

    def without_fixed(self) -> "Subproblem":
        """Move the fixed terms to the sides, which are widened by the rounding that these terms stood for.

        The switch of a fixed binary goes too: a `Domain` must have seen to its slack.
        """
        form = self.form
        free = form.lower < form.upper
        if free.all():
            return self
        values = np.where(free, 0.0, form.lower)
        lower, upper = widened(*sides_left(form, values))
        offset = math.fsum([form.offset, *(form.c * values)[~free].tolist()])
        smaller = replace(with_columns(form, free), row_lower=lower, row_upper=upper, offset=offset)
        switches = np.ascontiguousarray(self.switches[:, free[self.switches[::2]].all(axis=0)])
        switches[::2] = (np.cumsum(free) - 1)[switches[::2]]
        return Subproblem(smaller, self.integer[free], self.columns[free], self.expand(values), switches)


def with_columns(form: GeneralForm, kept: Flags) -> GeneralForm:
    """The form with only some of its columns, as if the others were zero."""
    A, lengths = form.A, np.diff(form.A.indptr)
    entries, starts = np.repeat(kept, lengths), np.append(0, np.cumsum(lengths[kept]))
    A = compressed(A.data[entries], A.indices[entries], starts, (A.shape[0], len(starts) - 1))
    return replace(form, c=form.c[kept], A=A, lower=form.lower[kept], upper=form.upper[kept])


def with_rows(form: GeneralForm, kept: Flags) -> GeneralForm:
    """The form with only some of its rows."""
    if kept.all():
        return form
    A, entries = form.A, kept[form.A.indices]
    starts = np.concatenate(([0], np.cumsum(entries)))[A.indptr]
    rows = (np.cumsum(kept) - 1)[A.indices[entries]]
    A = compressed(A.data[entries], rows, starts, (int(kept.sum()), A.shape[1]))
    return replace(form, A=A, row_lower=form.row_lower[kept], row_upper=form.row_upper[kept])
