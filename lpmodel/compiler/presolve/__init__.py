"""Presolve: remove the rows and columns that need no solver, and bring the answer back afterwards.

`schedule` applies the `rules` to a `workspace`, each rule records its steps on a `tape`, and `reduction` rewinds it.
"""

from collections.abc import Collection

import numpy as np

from ipm.arrays import Floats
from ipm.general import GeneralForm, Point
from lpmodel.compiler.presolve.reduction import Reduction
from lpmodel.compiler.presolve.schedule import EVERY_RULE, apply_rules
from lpmodel.compiler.presolve.workspace import Workspace


class Presolved:
    """A smaller `form` with the same optimal value, which may have no rows or columns.

    Presolve gives no verdict. Where a rule finds the program infeasible or unbounded, `suspect` is true and `form` is
    the original. If one row had become impossible, `conflict` has that row's two signs, carried back to multipliers of
    the original for the judge to check. Otherwise a solver must find the certificate.
    """

    def __init__(self, reduction: Reduction) -> None:
        self._reduction = reduction
        self.form: GeneralForm = reduction.form
        self.suspect: bool = reduction.suspect
        self.conflict: Floats | None = reduction.conflict

    def undo(self, point: Point) -> Point:
        """The matching point of the original: as nearly optimal as this one, and with a basis if this one has one."""
        return self._reduction.restore(point, False)

    def undo_ray(self, ray: Floats) -> Floats:
        """An unbounded direction of the original, from one of the reduced form."""
        m, n = self.form.A.shape
        return self._reduction.restore(Point(ray, np.zeros(m), np.zeros(n)), True).x

    def undo_farkas(self, y: Floats) -> Floats:
        """Row multipliers that prove the original infeasible, from those for the reduced form."""
        return self._reduction.restore_farkas(y)


def presolve(form: GeneralForm, rules: Collection[str] | None = None) -> Presolved:
    """Reduce the form by every rule, or by those named, which are files of `rules`."""
    work = Workspace(form)
    apply_rules(work, EVERY_RULE if rules is None else {name: name in rules for name in EVERY_RULE})
    return Presolved(Reduction(form, work))
