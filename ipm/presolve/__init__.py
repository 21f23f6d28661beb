"""Presolve: remove the rows and columns that need no solver, and postsolve: bring the result back afterwards.

`schedule` applies the `rules` to a `workspace`, each rule records its steps on a `tape`, and `postsolve` rewinds it.

Every undo goes by the signs of the duals, so interior points, bases and certificates share it. Implied bounds are never
written into the reduced form, substitution may not make the normal equations much denser, and dependent equations are
left to the factorization.
"""

from collections.abc import Collection

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point
from ipm.presolve.postsolve import Postsolve
from ipm.presolve.schedule import EVERY_RULE, apply_rules
from ipm.presolve.workspace import Workspace


class Presolved:
    """A smaller `form` with the same optimal value, which may have no rows or columns.

    Presolve gives no verdict. Where a rule finds the program infeasible or unbounded, `suspect` is true and `form` is
    the original. If one row had become impossible, `conflict` has that row's two signs, carried back to multipliers of
    the original for the judge to check. Otherwise a solver must find the certificate.
    """

    def __init__(self, postsolve: Postsolve) -> None:
        self._postsolve = postsolve
        self.form: GeneralForm = postsolve.form
        self.suspect: bool = postsolve.suspect
        self.conflict: Floats | None = postsolve.conflict

    def undo(self, point: Point) -> Point:
        """The matching point of the original: as nearly optimal as this one, and with a basis if this one has one."""
        return self._postsolve.restore(point, False)

    def undo_ray(self, ray: Floats) -> Floats:
        """An unbounded direction of the original, from one of the reduced form."""
        m, n = self.form.A.shape
        return self._postsolve.restore(Point(ray, np.zeros(m), np.zeros(n)), True).x

    def undo_farkas(self, y: Floats) -> Floats:
        """Row multipliers that prove the original infeasible, from those for the reduced form."""
        return self._postsolve.restore_farkas(y)


def presolve(form: GeneralForm, rules: Collection[str] | None = None) -> Presolved:
    """Reduce the form by every rule, or by those named, which are files of `rules`."""
    work = Workspace(form)
    apply_rules(work, EVERY_RULE if rules is None else {name: name in rules for name in EVERY_RULE})
    return Presolved(Postsolve(form, work))
