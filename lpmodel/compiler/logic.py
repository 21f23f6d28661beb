"""Conditions, as helper binaries and the rows that they switch on.

Every helper row can be met whatever the user's variables are, so a conflict is always among the user's own rows. The
engine finds the big M of a switched row at each solve. Only where a formulation knows a smaller one than the row's
terms show does it state that itself.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lpmodel.algebra.expressions.constraints import Sense
from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.expressions.switches import NEVER, is_binary
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.names import Described
from lpmodel.algebra.storage.table import BINARY, KIND, LOWER, NO_LIMIT, UPPER
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidValueError
from lpmodel.program import Choices, Eased, Gaps

# A big M beyond this many times the largest entry of its row is left to the engine, which may find a smaller one.
HUGE = 1e6

Namer = Callable[[int], str]


class Logic:
    """Adds helpers to a private copy of a model. `for_file` says that no helper row may rest on a user's bound."""

    def __init__(self, rows: Rows, for_file: bool) -> None:
        self.rows, self.columns, self.for_file = rows, rows.columns, for_file
        self.cause = ""  # the first thing that needed a choice, in the user's words
        self._binaries: list[np.ndarray] = []
        self._eased: list[Eased] = []
        self._gaps: Gaps | None = None

    def variables(self, name: Namer, lower: Numbers, upper: Numbers, kind: int = 0) -> np.ndarray:
        count = len(lower.floats)
        return self.columns.extend(Described(name, count), lower, upper, kind) if count else np.empty(0, np.int32)

    def binaries(self, name: Namer, count: int) -> np.ndarray:
        made = self.variables(name, Numbers.full(0.0, count), Numbers.full(1.0, count), BINARY)
        self.note(made, name)
        return made

    def note(self, binaries: np.ndarray, cause: Namer) -> None:
        """These binaries make a choice. The user may have edited one since it was given that job."""
        if not len(binaries):
            return
        lower, upper = (self.columns.read(side, binaries) for side in (LOWER, UPPER))
        is_fixed = (lower == upper) & np.isin(lower, (0, 1))
        for k in np.flatnonzero(~is_binary(self.columns, binaries) & ~is_fixed)[:1].tolist():
            raise InvalidValueError(
                f"{cause(k)} needs {self.columns.register.name(int(binaries[k]))!r} to be binary, which it no longer "
                "is. Make it an integer from 0 to 1 again. For fractions, solve with relax=True."
            )
        self.cause = self.cause or cause(0)
        self._binaries.append(binaries)

    def add(self, name: Namer, terms: Terms, is_equation: bool = False) -> np.ndarray:
        """The rows `terms <= 0`, or `terms == 0`."""
        if not terms.size:
            return np.empty(0, np.int32)
        upper = -terms.constants
        lower, sense = (upper, Sense.EQUAL) if is_equation else (Numbers.full(-np.inf, terms.size), Sense.AT_MOST)
        return self.rows.append(Described(name, terms.size), terms, lower, upper, sense)

    def add_when(
        self, name: Namer, terms: Terms, binaries: np.ndarray, values: Any, most: Any = np.inf, unit: Any = 1.0
    ) -> None:
        """The rows `terms <= 0`, each where its binary has its value. Elsewhere the terms need not exceed `most`.

        `unit` is an ordinary size of their variables, beside which that may be huge.
        """
        if not terms.size:
            return
        values, most = np.full(terms.size, values, bool), np.maximum(np.full(terms.size, most), 0.0)
        largest = np.zeros(terms.size)
        np.maximum.at(largest, terms.owners(), np.abs(terms.coefficients.floats))
        known = (most <= HUGE * unit * largest) & (not self.for_file)
        big = np.where(known, most, 0.0)
        room = Terms.of_columns(binaries).times(Numbers(np.where(values, big, -big))).plus(Numbers(-big * values))
        made = self.add(name, Terms.total([terms, room]) if known.any() else terms)
        self.rows.set_switches(made[~known], (2 * binaries.astype(np.int64) + values)[~known])
        self._eased.append(Eased(*(part[known] for part in (made, binaries, values, big, -terms.constants.floats))))

    def lower_switches(self) -> None:
        """The rows that the user added with when=."""
        switches, register = self.rows.all_switches(), self.rows.register
        never = np.flatnonzero(switches == NEVER)
        for side in (LOWER, UPPER):
            self.rows.assign(side, never, Numbers.full(NO_LIMIT[side], len(never)))
        switched = np.setdiff1d(np.flatnonzero(switches >= 0), list(register.removed)).astype(np.int64)
        self.note(switches[switched] // 2, lambda k: f"when= of {register.name(int(switched[k]))!r}")

    def lower_gaps(self) -> None:
        """A semi-continuous variable gets the bounds that take in zero, and a binary that is 1 beyond the gap."""
        table = self.columns
        columns = np.flatnonzero(table.is_semicontinuous())
        columns = columns[(table.read(LOWER, columns) > 0) | (table.read(UPPER, columns) < 0)].astype(np.int32)
        if not len(columns):
            return
        lower, upper = (table.numbers(side).take(columns) for side in (LOWER, UPPER))
        is_negative = lower.floats <= 0
        near = Numbers.join([lower, upper]).take(np.arange(len(columns)) + len(columns) * is_negative)
        table.assign(LOWER, columns, lower.replaced(lower.floats > 0, 0.0))
        table.assign(UPPER, columns, upper.replaced(upper.floats < 0, 0.0))
        name = partial(_gap_name, table.register, columns)
        on, signs = self.binaries(name, len(columns)), Numbers(np.where(is_negative, -1.0, 1.0))
        sizes = Terms.of_columns(columns).times(signs)
        made = self.add(name, Terms.total([Terms.of_columns(on).times(near * signs), -sizes]))
        self.add_when(name, sizes, on, False)
        self._gaps = Gaps(self._positions(made), columns, near.floats)

    def choices(self) -> Choices | None:
        if not self._binaries:
            return None
        binaries = np.unique(np.concatenate(self._binaries))
        self.columns.view(KIND)[binaries] = BINARY  # one that is fixed may have lost that
        eased = Eased(*map(np.concatenate, zip(*self._eased, strict=True))) if self._eased else None
        return Choices(self.cause, binaries, self._gaps, eased and eased._replace(rows=self._positions(eased.rows)))

    def _positions(self, helpers: np.ndarray) -> np.ndarray:
        """In the program, which leaves out the rows that were removed."""
        return helpers - len(self.rows.register.removed)


def _gap_name(register: Any, columns: np.ndarray, position: int) -> str:
    return f"the semi-continuous variable {register.name(int(columns[position]))!r}"
