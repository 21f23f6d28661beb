"""Sets of the things that a program asks for: its rows, its bounds, and that some values be whole."""

from dataclasses import dataclass

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import GeneralForm
from ipm.core.instance import Indicators, Instance
from lpmodel.analysis.auxiliary import form_with
from lpmodel.program import Program


@dataclass(frozen=True, eq=False)
class Requirements:
    """`held` has a flag for each row, then for each column's lower bound, its upper bound and its integrality."""

    program: Program
    held: Flags

    @classmethod
    def none(cls, program: Program) -> "Requirements":
        m, n = program.A.shape
        return cls(program, np.zeros(m + 3 * n, bool))

    @classmethod
    def every(cls, program: Program) -> "Requirements":
        rows = (program.row_lower > -np.inf) | (program.row_upper < np.inf)
        return cls(program, np.r_[rows, program.lower > -np.inf, program.upper < np.inf, program.integer != 0])

    @classmethod
    def of_helpers(cls, program: Program) -> "Requirements":
        """Those that only define abs, maximum and the like. The user cannot give them up, so they are always held."""
        m, n = program.A.shape
        rows, columns = np.arange(m) >= m - program.helper_rows, np.arange(n) >= n - program.helper_columns
        return cls(program, cls.every(program).held & np.r_[rows, columns, columns, columns])

    @property
    def rows(self) -> Flags:
        return self.held[: self.program.A.shape[0]]

    @property
    def lower(self) -> Flags:
        return self._of_columns(0)

    @property
    def upper(self) -> Flags:
        return self._of_columns(1)

    @property
    def whole(self) -> Flags:
        return self._of_columns(2)

    def without(self, members: Indices) -> "Requirements":
        held = self.held.copy()
        held[members] = False
        return Requirements(self.program, held)

    def columns(self) -> Indices:
        """The columns that any of them concerns."""
        in_rows = abs(self.program.A).T @ self.rows.astype(float) > 0
        if (indicators := self.program.indicators) is not None:
            in_rows[indicators.columns[self.rows[indicators.rows]]] = True
        return np.flatnonzero(in_rows | self.lower | self.upper | self.whole)

    def limits(self, rows: Indices, columns: Indices) -> tuple[Floats, Floats, Floats, Floats]:
        """The sides of these rows and the bounds of these columns; infinite where they are not held."""
        program = self.program
        return (
            np.where(self.rows[rows], program.row_lower[rows], -np.inf),
            np.where(self.rows[rows], program.row_upper[rows], np.inf),
            np.where(self.lower[columns], program.lower[columns], -np.inf),
            np.where(self.upper[columns], program.upper[columns], np.inf),
        )

    def form(self) -> GeneralForm:
        """The held rows over `columns()`, with no objective."""
        rows, columns = np.flatnonzero(self.rows), self.columns()
        row_lower, row_upper, lower, upper = self.limits(rows, columns)
        matrix = self.program.A[:, columns][rows]
        return form_with(np.zeros(len(columns)), matrix, (row_lower, row_upper), (lower, upper))

    def in_effect(self) -> "Requirements":
        """A binary that makes a choice stays whole, and a semi-continuous variable loses its gap with its bound."""
        choices, held = self.program.choices, Requirements(self.program, self.held.copy())
        if choices is not None:
            held.whole[choices.binaries] = True
        if choices is not None and (gaps := choices.gaps) is not None:
            held.rows[gaps.rows] = np.where(gaps.bounds > 0, self.lower[gaps.columns], self.upper[gaps.columns])
        return held

    def instance(self) -> Instance:
        """Like `form()`, with integrality and conditions."""
        program, held = self.program, self.in_effect()
        form, rows, columns, indicators = held.form(), np.flatnonzero(held.rows), held.columns(), None
        if program.choices is not None:
            binaries = np.isin(columns, program.choices.binaries)
            form.lower[binaries & (form.lower < 0)], form.upper[binaries & (form.upper > 1)] = 0, 1
        if program.indicators is not None and (kept := held.rows[program.indicators.rows]).any():
            i, j, values = (part[kept] for part in program.indicators)
            indicators = Indicators(np.searchsorted(rows, i), np.searchsorted(columns, j), values)
        limits = form.row_lower, form.row_upper, form.lower, form.upper
        return Instance(form.c, form.A, *limits, held.whole[columns], indicators=indicators)

    def _of_columns(self, part: int) -> Flags:
        m, n = self.program.A.shape
        return self.held[m + part * n : m + (part + 1) * n]
