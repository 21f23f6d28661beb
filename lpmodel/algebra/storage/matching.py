"""Which variables and rows of one snapshot of a model are those of another."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import Basis, Place
from lpmodel.algebra.storage.names import Names
from lpmodel.errors import InvalidValueError


def carried_basis(basis: Basis | None, earlier: tuple[Names, Names], now: tuple[Names, Names]) -> Basis | None:
    """An earlier basis for the variables and rows of now. A new variable is at its bound, and a new row is basic."""
    if all(map(_are_the_same, earlier, now)):
        return basis
    columns, rows = _column_positions(earlier[0], now[0]), _positions(earlier[1], now[1])
    if basis is None:
        return None
    # Position -1 picks the default, which is put at the end.
    return Basis(
        np.append(basis.columns, np.int8(Place.LOWER))[columns], np.append(basis.rows, np.int8(Place.BASIC))[rows]
    )


def carried_plan(x: Floats, earlier: Names, now: Names, lower: Floats, upper: Floats) -> Floats:
    """Earlier values for the variables of now, moved into their bounds. A new variable is as near to 0 as it may be."""
    return np.clip(np.append(x, 0.0)[_column_positions(earlier, now)].astype(float), lower, upper)


def _column_positions(earlier: Names, now: Names) -> np.ndarray:
    columns = _positions(earlier, now)
    if earlier.written and now.written and columns[: now.written].max() < 0:
        raise InvalidValueError(
            f"start= is a solution of the model {earlier.register.model!r}, which has no variable in common with "
            f"{now.register.model!r}. Pass an earlier solution of this model, or of one with the same names."
        )
    return columns


def _are_the_same(earlier: Names, now: Names) -> bool:
    """Whether both are snapshots of one register, to which nothing was added and from which nothing was removed."""
    return earlier.register.entries is now.register.entries


def _positions(earlier: Names, now: Names) -> np.ndarray:
    """Where each element of now was earlier, by identity or else by name; -1 for a new one."""
    old, new = (names.register.serials.of(names.numbers()[: names.written]) for names in (earlier, now))
    shared = earlier.register.shared(now.register)
    positions = np.full(len(now), -1)
    _, ours, theirs = np.intersect1d(new[new < shared], old[old < shared], assume_unique=True, return_indices=True)
    positions[ours] = theirs
    if len(ours) < min(len(old), len(new)):
        unmatched = np.setdiff1d(np.arange(len(old)), theirs).tolist()
        by_name = {earlier[position]: position for position in unmatched}
        for position in np.flatnonzero(positions[: len(new)] < 0).tolist():
            positions[position] = by_name.get(now[position], -1)
    if len(earlier) - len(old) == len(now) - len(new):  # helpers are made in the same order each time
        positions[len(new) :] = np.arange(len(old), len(earlier))
    return positions
