"""Presolve: remove the rows and columns that need no solver, and postsolve: bring the result back afterwards.

`schedule` applies the `rules` to a `workspace`, each rule records its steps on a `tape`, and `postsolve` rewinds it.
A program with integers takes the same path by the schedule in `integer`. What follows concerns linear programs.

Every undo goes by the signs of the duals, so interior points, bases and certificates share it. Implied bounds are never
written into the reduced form, substitution may not make the normal equations much denser, and dependent equations are
left to the factorization.
"""

from collections.abc import Collection

from ipm.core.form import GeneralForm
from ipm.presolve.postsolve import Postsolve
from ipm.presolve.schedule import EVERY_RULE, apply_rules
from ipm.presolve.workspace import Workspace


def presolve(form: GeneralForm, rules: Collection[str] | None = None) -> Postsolve:
    """Reduce the form by every rule, or by those named, which are files of `rules`."""
    work = Workspace(form)
    apply_rules(work, EVERY_RULE if rules is None else {name: name in rules for name in EVERY_RULE})
    return Postsolve(form, work)
