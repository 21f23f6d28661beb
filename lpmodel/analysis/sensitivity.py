"""How far the costs and right sides may move, each on its own, before the optimal basis changes."""

import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from ipm.core.arrays import Floats, Indices
from ipm.core.result import Result, Status
from ipm.engine import Ranging
from lpmodel.analysis.report import Report, SolutionReport
from lpmodel.display.panels import Panel, Tables
from lpmodel.display.text import status_text
from lpmodel.errors import NoSolutionError
from lpmodel.program import Program

# Seconds for each of the two questions of uniqueness. They mostly take a few pivots.
UNIQUENESS_SECONDS = 20.0

OPTIMA_NOTES = {
    True: "Other optima exist: another plan is just as good.",
    False: "This is the only optimal plan.",
    None: "Whether this is the only optimal plan was not settled.",
}
DUALS_NOTES = {
    True: "The duals are not unique: a right side may be worth one price as it rises and another as it falls.",
    False: "The duals are unique.",
    None: "Whether the duals are unique was not settled.",
}


class VariableRange(NamedTuple):
    """The plan stays optimal while the cost is within [cost_low, cost_high]."""

    value: float
    reduced_cost: float
    cost: float
    cost_low: float
    cost_high: float


class ConstraintRange(NamedTuple):
    """The dual holds while the right side is within [rhs_low, rhs_high]."""

    value: float
    slack: float
    dual: float
    rhs: float
    rhs_low: float
    rhs_high: float


@dataclass(frozen=True, repr=False)
class Sensitivity(Report):
    """The sensitivity report. `other_optima` and `other_duals` are None in the rare case that they were not settled."""

    _title: str
    variables: dict[str, VariableRange]
    constraints: dict[str, ConstraintRange]
    other_optima: bool | None
    other_duals: bool | None
    _solution: SolutionReport = field(compare=False)

    def write(self, path: str | PathLike[str]) -> None:
        """Write the tables, in the format that the suffix names: .xlsx, .json, .csv, .tsv or .html."""
        from lpmodel.tables.writer import write_tables

        if str(path).lower().endswith(".html"):
            return self._solution._write_page(path, self)
        notes = ["note"], [[note] for note in self._notes()]
        write_tables(path, {**self._tables(), "notes": notes}, self._solution._further_sheets)

    def _notes(self) -> list[str]:
        return [self._title, OPTIMA_NOTES[self.other_optima], DUALS_NOTES[self.other_duals]]

    def _tables(self) -> Tables:
        return {
            "variables": _table("variable", VariableRange._fields, self.variables.items()),
            "constraints": _table("constraint", ConstraintRange._fields, self.constraints.items()),
        }

    def _preview(self, lines: int) -> list[Panel]:
        from lpmodel.display.preview import listed

        panels = []
        for listing, (header, rows) in zip(self._solution._listings, self._tables().values(), strict=True):
            numbers = np.array([row[1:] for row in rows]).reshape(-1, len(header) - 1)
            columns = dict(zip(header[1:], numbers.T, strict=True))
            telling = columns["slack"] <= 0 if "slack" in columns else columns["value"] != 0
            panels += listed(listing, listing.groups, columns, lines, telling)
        return panels

    __repr__ = Report.__str__


def _table(kind: str, fields: Sequence[str], lines: Iterable[Any]) -> tuple[list[str], list[tuple[Any, ...]]]:
    return [kind, *(title.replace("_", " ") for title in fields)], [(name, *line) for name, line in lines]


class Ranges:
    """The ranges of one answer, in the user's sense. The basis is factored once, and a range is found on demand."""

    def __init__(self, program: Program, result: Result) -> None:
        if result.status != Status.OPTIMAL:
            remedy = " s.explain() says why." if result.status in (Status.INFEASIBLE, Status.UNBOUNDED) else ""
            raise NoSolutionError(
                f"Ranges need an optimum, and the solve ended with the status {result.status}.{remedy}"
            )
        if program.convex is not None:
            raise NoSolutionError(
                "Ranges need a linear model: with convex terms the duals move with any change. "
                "Change the number and solve again."
            )
        if result.y is None:
            raise NoSolutionError(
                "A model with integer variables has no ranges. For those around this plan, with its whole numbers "
                "held, read them from s.fixed(); or change the number and solve again."
            )
        if result.basis is None:
            raise NoSolutionError(
                "Ranges belong to a vertex, and this is an interior point. Solve with crossover=True."
            )
        self.program, self.result, self.basis = program, result, result.basis
        self._ranging = Ranging(program.minimization(), result.basis)
        self._lock = threading.Lock()  # a `Ranging` serves one thread at a time

    def __reduce__(self) -> tuple[Any, ...]:
        return Ranges, (self.program, self.result)

    def of_rows(self, rows: Indices | Sequence[int]) -> Floats:
        """(low, high) of the right side of each row, as a k by 2 array."""
        with self._lock:
            return np.array([self._ranging.rhs_range(int(i)) for i in rows]).reshape(-1, 2)

    def of_columns(self, columns: Indices | Sequence[int]) -> Floats:
        """(low, high) of the cost of each column, as a k by 2 array."""
        with self._lock:
            return self._in_users_sense(np.array([self._ranging.cost_range(int(j)) for j in columns]).reshape(-1, 2))

    def report(self, solution: SolutionReport, activities: Floats, slacks: Floats) -> Sensitivity:
        """The whole report, given the value and slack of each row that the user wrote."""
        program, result = self.program, self.result
        m, n = len(program.row_lower) - program.helper_rows, len(program.c) - program.helper_columns
        with self._lock:
            costs, sides = self._in_users_sense(self._ranging.cost_ranges()), self._ranging.rhs_ranges()
            other_optima = self._ranging.has_other_optima(time.monotonic() + UNIQUENESS_SECONDS, among=n)
            other_duals = self._ranging.has_other_duals(time.monotonic() + UNIQUENESS_SECONDS, among=m)
        lower, upper = program.row_lower[:m], program.row_upper[:m]
        rhs = np.where(upper - activities <= activities - lower, upper, lower)
        x, y, z = (np.asarray(part, float) for part in (result.x, result.y, result.z))
        variables = np.column_stack([x, z, program.c, costs])[:n].tolist()
        constraints = np.column_stack([activities, slacks, y[:m], rhs, sides[:m]]).astype(float).tolist()
        return Sensitivity(
            status_text(program.name, result),
            dict(zip(program.variable_names, map(VariableRange._make, variables), strict=False)),
            dict(zip(program.row_names, map(ConstraintRange._make, constraints), strict=False)),
            other_optima,
            other_duals,
            solution,
        )

    def _in_users_sense(self, costs: Floats) -> Floats:
        return 0.0 - costs[:, ::-1] if self.program.maximize else costs
