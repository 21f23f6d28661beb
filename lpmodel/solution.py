"""The outcome of a solve, read by name."""

from functools import cached_property
from typing import Any

import numpy as np

from ipm.general import Place
from ipm.result import Status
from lpmodel.algebra.arrays import VariableArray
from lpmodel.algebra.axes import Axes
from lpmodel.algebra.columns import find_columns
from lpmodel.algebra.constraints import Constraint
from lpmodel.algebra.names import Names
from lpmodel.algebra.operations import Linear, operand
from lpmodel.algebra.rows import Handle, find_rows
from lpmodel.algebra.scalars import Variable
from lpmodel.algebra.values import result
from lpmodel.answer import Answer, Residuals
from lpmodel.display.text import LINES, status_text, table_text
from lpmodel.errors import InvalidTypeError, NoSolutionError
from lpmodel.program import Program

REMEDIES = {
    Status.INFEASIBLE: "No point meets all of its constraints and bounds.",
    Status.UNBOUNDED: "Its objective improves without limit; a constraint or a bound is missing.",
}


class Solution:
    """A frozen answer: later edits of the model do not change it.

    A variable or a constraint is given as the object that the model returned, or by its name. A single one gives a
    number, a block without labels a NumPy array, and a block with labels `Values`.
    """

    def __init__(self, program: Program, answer: Answer, unfinished: bool = False) -> None:
        self._program, self._answer = program, answer
        self._unfinished = unfinished  # whether the user asked for the last point of a stopped run
        assert isinstance(program.variable_names, Names) and isinstance(program.row_names, Names)
        self._columns, self._rows = program.variable_names, program.row_names

    @property
    def status(self) -> Status:
        return self._answer.status

    @property
    def message(self) -> str:
        """What the solver has to add to the status, if anything."""
        return self._answer.message

    @property
    def iterations(self) -> int:
        return self._answer.iterations

    @property
    def seconds(self) -> float:
        return self._answer.seconds

    @property
    def residuals(self) -> Residuals | None:
        """The relative primal, dual and gap errors on the model as written; None if there is no point."""
        return self._answer.residuals

    @property
    def objective(self) -> Any:
        return self._part("objective", "objective value")

    @property
    def x(self) -> np.ndarray:
        """The values of the variables, in order of creation."""
        return self._part("x", "values").copy()

    @property
    def y(self) -> np.ndarray:
        """The duals of the constraints, in order of creation."""
        return self._part("y", "duals").copy()

    @property
    def last_point(self) -> "Solution":
        """Where a stopped run had got to, read like a solution. It need not be optimal, nor even feasible."""
        if self._answer.x is None:
            raise NoSolutionError(f"The solve ended with the status {self.status} and holds no point.")
        return Solution(self._program, self._answer, unfinished=True)

    def __getitem__(self, key: Any) -> Any:
        """The value of a variable or an expression; for a constraint, that of its left side."""
        x = self._part("x", "values")
        variables = self._columns.register
        is_row = isinstance(key, str) and not variables.find(key) and self._rows.register.find(key)
        if is_row or isinstance(key, Handle | Constraint):
            axes, rows = self._find_rows(key)
            return result(axes, self._activities[rows])
        if isinstance(key, str | Variable | VariableArray):
            axes, columns = find_columns(variables, key)
            return result(axes, x[columns])
        found = operand(key)
        if not isinstance(found, Linear):
            raise InvalidTypeError(
                f"A solution is read by a variable, an expression, a constraint or a name, not by {key!r:.80}. "
                "The values by position are in s.x."
            )
        table, axes, terms = found
        if table is not None:
            variables.require(table.register, terms.columns)
        return result(axes, terms.evaluate(x))

    __iter__ = None  # or Python would iterate by asking for s[0], s[1], ...

    def dual(self, constraint: Any) -> Any:
        """How fast the objective changes as the constant side of the constraint grows."""
        y = self._part("y", "duals")
        axes, rows = self._find_rows(constraint)
        return result(axes, y[rows])

    def slack(self, constraint: Any) -> Any:
        """How far the constraint is from its nearest side: 0 where it binds."""
        axes, rows = self._find_rows(constraint)
        return result(axes, self._slacks[rows])

    def reduced_cost(self, variable: Any) -> Any:
        """c - A'y: how fast the objective changes as the variable is pushed up from where it is."""
        z = self._part("z", "reduced costs")
        axes, columns = find_columns(self._columns.register, variable)
        return result(axes, z[columns])

    def _part(self, field: str, what: str) -> Any:
        value = getattr(self._answer, field)
        if value is not None and (self.status == Status.OPTIMAL or self._unfinished):
            return value
        stopped = "" if self._answer.x is None else "The point where it stopped is in s.last_point."
        raise NoSolutionError(
            f"The solve of {self._program.name!r} ended with the status {self.status}, and so has no {what}. "
            f"{REMEDIES.get(self.status, stopped)}".strip()
        )

    def _find_rows(self, constraint: Any) -> tuple[Axes, np.ndarray]:
        """The axes of some rows, and their positions in the program."""
        axes, indices = find_rows(self._rows.register, constraint)
        return axes, indices if self._rows.kept is None else np.searchsorted(self._rows.kept, indices)

    @cached_property
    def _activities(self) -> np.ndarray:
        program, basis = self._program, self._answer.basis
        activities = program.A @ self._part("x", "values")
        if basis is not None:  # a row that the basis holds at a side is on it, whatever the rounding of the sum
            for place, side in ((Place.LOWER, program.row_lower), (Place.UPPER, program.row_upper)):
                activities = np.where(basis.rows == place, side, activities)
        return activities

    @cached_property
    def _slacks(self) -> np.ndarray:
        slacks = np.minimum(self._program.row_upper - self._activities, self._activities - self._program.row_lower)
        return slacks if self._unfinished else np.maximum(slacks, 0.0)

    def __repr__(self) -> str:
        return f"<Solution of {status_text(self._program.name, self._answer)}>"

    def __str__(self) -> str:
        answer = self._answer
        parts = [
            "\n".join(
                filter(None, [status_text(self._program.name, answer), REMEDIES.get(self.status), answer.message])
            )
        ]
        if self.status == Status.OPTIMAL or self._unfinished:
            columns: dict[str, Any] = {"variable": self._columns, "value": answer.x, "reduced cost": answer.z}
            rows: dict[str, Any] = {
                "constraint": self._rows,
                "value": self._activities,
                "slack": self._slacks,
                "dual": answer.y,
            }
            parts += [_table(table) for table in (columns, rows) if len(table["value"])]
        return "\n\n".join(parts)


def _table(columns: dict[str, Any]) -> str:
    columns = {title: column for title, column in columns.items() if column is not None}
    total = len(columns["value"])
    return table_text(
        list(columns), [[column[k] for column in columns.values()] for k in range(min(total, LINES))], total
    )
