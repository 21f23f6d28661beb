"""An integer program that stands for a part of the user's."""

from dataclasses import dataclass, field, replace

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import GeneralForm, compressed
from ipm.presolve.postsolve import Postsolve

NO_SWITCHES = np.empty((3, 0), np.int32)


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Its variables are the user's `columns`; the `steps` of postsolve give all `size`. Objectives are the same.

    Each column of `switches` has a binary, a value of it, and a slack that this value holds at zero (see `indicators`).
    """

    form: GeneralForm
    integer: Flags
    columns: Indices
    size: int
    switches: Indices = field(default_factory=lambda: NO_SWITCHES)
    steps: tuple[Postsolve, ...] = ()

    @classmethod
    def whole(cls, form: GeneralForm, integer: Flags) -> "Subproblem":
        return cls(form, integer, np.arange(len(integer)), len(integer))

    def expand(self, x: Floats) -> Floats:
        """A point of this problem in the user's variables. Its integers are rounded first, as others depend on them."""
        x = np.where(self.integer, np.rint(x), x)
        for step in self.steps:
            x = step.undo_values(x)
        return x

    def restrict(self, plan: Floats) -> Floats:
        """A plan of the user's in this problem's variables. The slacks of switches, which it lacks, are zero."""
        return np.append(plan, np.zeros(self.size - len(plan)))[self.columns]

    def within(self, lower: Floats, upper: Floats) -> "Subproblem":
        return replace(self, form=replace(self.form, lower=lower, upper=upper))

    def after(self, postsolve: Postsolve, integer: Flags, switches: Indices) -> "Subproblem":
        """What presolve has left of this problem."""
        steps = (postsolve, *self.steps) if len(integer) < len(self.integer) else self.steps
        return Subproblem(postsolve.form, integer, self.columns[postsolve.kept_columns], self.size, switches, steps)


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
