"""Special ordered sets as a file holds them: apart from the rows, as lists of variables."""

import numpy as np

from lpmodel.algebra.atoms.catalog import atoms_of
from lpmodel.algebra.atoms.choices import OrderedSets
from lpmodel.algebra.atoms.logic import ordered_sets
from lpmodel.algebra.expressions.operations import Linear
from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.expressions.switches import ALWAYS
from lpmodel.algebra.labels.axes import Axis
from lpmodel.algebra.storage.table import LOWER, UPPER
from lpmodel.algebra.storage.terms import Terms
from lpmodel.program import OrderedSet


def without_sets(rows: Rows) -> tuple[Rows, tuple[OrderedSet, ...]]:
    """A copy without the sets that a file can state, and those. A soft one, or one of expressions, stays a row."""
    bodies = {first: body._halves() for first, body in rows.nonlinear.items()}
    bodies = {k: body for k, body in bodies.items() if any(isinstance(a, OrderedSets) for a in atoms_of(body.weights))}
    if not bodies:
        return rows, ()
    lower, upper = rows.read(LOWER), rows.read(UPPER)
    is_plain = np.isinf(rows.all_penalties().floats) & (rows.all_switches() == ALWAYS)
    is_plain[list(rows.register.removed)] = False
    sets = {}
    for first, body in bodies.items():
        catalog, _, weights = body.weights
        for k in np.flatnonzero(is_plain[first : first + weights.size]).tolist():
            if not body.is_statement(k, lower[first + k], upper[first + k]):
                continue
            (column,) = weights.take(np.array([k])).merged().without_zeros().columns.tolist()
            atom = catalog.atoms[catalog.places(np.array([column]))[0]]
            if isinstance(atom, OrderedSets):
                members = atom.pieces[0].plain.terms.take(np.arange(*atom.starts[column - catalog.first[atom] :][:2]))
                if _are_variables(members):
                    sets[first + k] = OrderedSet(rows.register.name(first + k), atom.width, members.columns)
    rows = rows.copy_over(rows.columns)
    rows.register.remove(np.array(list(sets), np.int64))
    return rows, tuple(sets.values())


def _are_variables(members: Terms) -> bool:
    is_single = (np.diff(members.starts) == 1).all() and 0 < members.size == len(np.unique(members.columns))
    return bool(is_single and (members.coefficients.floats == 1).all() and not members.constants.floats.any())


def add_sets(rows: Rows, sets: tuple[OrderedSet, ...]) -> None:
    for name, width, columns in sets:
        members = Linear(rows.columns, (Axis(len(columns)),), Terms.of_columns(columns.astype(np.int32)))
        rows.add(ordered_sets(members, np.array([0, len(columns)]), width, ()), name, None)
