"""The outcome of a solve, read by name."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from ipm.core.form import Basis, Place
from ipm.core.result import Residuals, Result, Status, is_proved
from lpmodel.algebra.expressions.arrays import VariableArray
from lpmodel.algebra.expressions.columns import find_columns
from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.expressions.operations import Composite, Linear, operand
from lpmodel.algebra.expressions.recall import recalled
from lpmodel.algebra.expressions.rows import Handle, Rows, find_rows, is_collection
from lpmodel.algebra.expressions.scalars import Variable
from lpmodel.algebra.labels.axes import Axes, Axis, plain_axes
from lpmodel.algebra.labels.data import Cells, cells
from lpmodel.algebra.labels.values import Values, shaped_result
from lpmodel.algebra.storage.names import Names
from lpmodel.algebra.storage.table import LOWER, UPPER
from lpmodel.analysis.report import MEANINGS, SolutionReport
from lpmodel.errors import InvalidTypeError, NoSolutionError
from lpmodel.program import Program

if TYPE_CHECKING:
    from pandas import DataFrame, Series

    from ipm.core.trace import Trace
    from lpmodel import types
    from lpmodel.algebra.expressions.scalars import Scalar
    from lpmodel.analysis.curves import Curve
    from lpmodel.analysis.explanation import Explanation
    from lpmodel.analysis.sensitivity import Ranges, Sensitivity

NO_DUALS = (
    "A model with integer variables has no {}. For those of its relaxation, solve with relax=True. For those around "
    "this plan, with its whole numbers held, read them from s.fixed()."
)
# A row that is missed by less than this, relative to its value, is met: the solve itself is no more accurate.
MET = 1e-7


def names_of(program: Program) -> tuple[Names, Names]:
    assert isinstance(program.variable_names, Names) and isinstance(program.row_names, Names)
    return program.variable_names, program.row_names


def _activities(program: Program, result: Result) -> np.ndarray:
    """A x, without the helper variables."""
    assert result.x is not None
    activities, width = program.A @ result.x, len(result.x) - program.helper_columns
    if result.basis is not None:  # a row that the basis holds at a side is on it, whatever the rounding of the sum
        for place, side in ((Place.LOWER, program.row_lower), (Place.UPPER, program.row_upper)):
            is_held = (result.basis.rows == place) & np.isfinite(side)
            is_held[list(result.misses or ())] = False
            activities = np.where(is_held, side, activities)
    return activities - program.A[:, width:] @ result.x[width:] if program.helper_columns else activities


def _exact_activities(program: Program, result: Result) -> np.ndarray:
    assert result.exact is not None and result.exact.x is not None and result.exact.activities is not None
    activities, width = result.exact.activities.copy(), len(program.c) - program.helper_columns
    if program.helper_columns:
        from ipm.engine import rational_form

        for j, column in enumerate(rational_form(program).columns[width:], width):
            for i, entry in column.items():
                activities[i] -= entry * result.exact.x[j]
    return activities


def _gathered(find: Callable[[Any], tuple[Axes, np.ndarray]], given: Any) -> tuple[Axes, np.ndarray]:
    """What `find` gives, also for a list or a dict of what it takes."""
    if not is_collection(given):
        return find(given)
    axes, items = cells(given)
    found = [find(item) for item in items]
    if any(inner for inner, _ in found):
        raise InvalidTypeError("A list or dict cannot hold the name of a whole block. Read that block by itself.")
    return axes, np.array([numbers[0] for _, numbers in found], np.int64)


class Solution(SolutionReport):
    """A frozen answer: later edits of the model do not change it.

    A variable or a constraint is given as the object that the model returned, or by its name. A single one gives a
    number, a block without labels or a list a NumPy array, and a block with labels or a dict `Values`.

    >>> m = lp.Model()
    >>> x = m.variable("x")
    >>> cap = m.add(2 * x <= 8)
    >>> m.maximize(3 * x)
    >>> s = m.solve()
    >>> s.objective, s[x], s[x + 1], s.slack(cap)
    (12.0, 4.0, 5.0, 0.0)
    """

    def __init__(self, program: Program, result: Result, rows: Rows) -> None:
        self._program, self._result = program, result
        self._columns, self._rows = names_of(program)
        self._unfinished = False
        self._recent: dict[Any, Any] = {}
        self._nonlinear = rows.nonlinear.copy()
        in_force = program.unconditional(result.x if result.is_integer else None)
        self._sides = in_force.row_lower, in_force.row_upper
        self._matrices: dict[int, int] = {}  # for the position of each matrix inequality, its place among them
        if program.convex is not None and rows.nonlinear:
            self._take_in(program.convex, rows)
        self._soft = None
        if rows.penalties:
            self._soft = np.isfinite(rows.all_penalties().floats)[self._rows.numbers()[: self._rows.written]]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_recent": {}}

    def _take_in(self, convex: Any, rows: Rows) -> None:
        """The program moves constants out of products, and holds matrix inequalities apart from their rows."""
        own = self._rows.numbers()[: self._rows.written]
        self._sides = rows.read(LOWER, own), rows.read(UPPER, own)
        positions = [int(self._find_rows(matrix.name)[1][0]) for matrix in convex.matrix_inequalities]
        self._matrices = {position: place for place, position in enumerate(positions)}
        if positions and self._result.y is not None and self._result.convex is not None:
            y = self._result.y.copy()
            y[positions] = [np.trace(matrix) for matrix in self._result.convex.matrices]
            self._result = replace(self._result, y=y)

    @property
    def status(self) -> Status:
        """How the solve ended. It equals its text, such as "optimal"."""
        return self._result.status

    @property
    def message(self) -> str:
        """What the solver has to add to the status, if anything."""
        return self._result.message

    @property
    def proved(self) -> bool:
        """Whether the status was verified in rational arithmetic, as `exact=True` asks. Values are then Fractions."""
        return is_proved(self._result)

    @property
    def iterations(self) -> int:
        """How many iterations the solve took."""
        return self._result.iterations

    @property
    def seconds(self) -> float:
        """How long the solve took."""
        return self._result.seconds

    @property
    def residuals(self) -> Residuals | None:
        """The relative primal, dual and gap errors on the model as written; None if there is no point."""
        return self._result.residuals

    @cached_property
    def trace(self) -> Trace:
        """Each iterate, in the model's own variables."""
        if self._result.trace is None:
            raise NoSolutionError("No iterates were recorded. Solve with trace=True.")
        return self._result.trace._cut(self._columns, self._columns.written, self._rows.written)

    @property
    def objective(self) -> types.Amount:
        """The value of the objective, with the penalties of any soft constraints."""
        return self._part("objective", "objective value")

    @property
    def objectives(self) -> list[types.Amount]:
        """The value of each ranked goal in this plan, in order. The first is `objective`."""
        return [self.objective]

    @property
    def certificate(self) -> np.ndarray:
        """The evidence for a verdict of infeasible or unbounded.

        Infeasible: a multiplier for each constraint, in the order of `y`, positive on a lower side and negative on an
        upper side, whose combination no point within the bounds meets. Unbounded: a direction, in the order of `x`,
        that stays feasible and improves the objective for ever.
        """
        found = self._result.exact or self._result
        for vector, names in ((found.farkas, self._rows), (found.ray, self._columns)):
            if vector is not None:
                return vector[: names.written].copy()
        reason = "Only an infeasible or an unbounded model has one."
        if self.status in MEANINGS:
            reason = "No combination of the constraints shows this verdict by itself; s.explain() says why it holds."
        raise NoSolutionError(f"The solve ended with the status {self.status}, and has no certificate. {reason}")

    def fixed(self) -> Solution:
        """The solution with the integer variables held at their values, which has duals and ranges.

        >>> m = lp.Model()
        >>> run, make = m.variable("run", binary=True), m.variable("make")
        >>> cap = m.add(make <= 8 * run)
        >>> m.maximize(3 * make - 10 * run)
        >>> m.solve().fixed().dual(cap)
        3.0
        """
        self._part("x", "plan")
        return self._around(self._result.x) if self._result.is_integer else self

    def _around(self, plan: Any) -> Solution:
        from lpmodel import plans, solver

        program = plans.around(self._program, plan)
        return self._about(program, solver.solve(program, exact=self._result.exact is not None))

    def _about(self, program: Program, result: Result) -> Self:
        """Another answer to the same model."""
        twin = object.__new__(type(self))
        given = {name: value for name, value in vars(self).items() if not hasattr(type(self), name)}  # not the cached
        vars(twin).update(given, _program=program, _result=result, _recent={}, _unfinished=False)
        return twin

    @property
    def x(self) -> np.ndarray:
        """The values of the variables, in order of creation."""
        return self._part("x", "values")[: self._columns.written].copy()

    @property
    def y(self) -> np.ndarray:
        """The duals of the constraints, in order of creation."""
        return self._part("y", "duals")[: self._rows.written].copy()

    @property
    def bound(self) -> types.Amount | None:
        """No plan has a better objective than this. None if nothing is known."""
        return self.objective if self._is_closed else self._result.bound

    @property
    def gap(self) -> float | None:
        """How far the best plan may be from the optimum, relatively. None if nothing is known."""
        return 0.0 if self._is_closed else self._result.gap

    @property
    def nodes(self) -> int:
        """How many cases the search for whole numbers looked at."""
        return self._result.nodes

    @property
    def _is_closed(self) -> bool:
        result = self._result
        return self.status == Status.OPTIMAL and (
            not result.is_integer or (result.exact is not None and not result.gap)
        )

    @property
    def best_plan(self) -> Solution:
        """The best feasible plan that was found, read like a solution, though the search may have been stopped."""
        if self._result.x is None or (not self._result.is_integer and self.status != Status.OPTIMAL):
            raise NoSolutionError(f"The solve ended with the status {self.status} and holds no feasible plan.")
        return self.last_point

    @property
    def last_point(self) -> Solution:
        """Where a stopped run had got to, read like a solution. It need not be optimal, nor even feasible."""
        if self._result.x is None:
            raise NoSolutionError(f"The solve ended with the status {self.status} and holds no point.")
        return self if self._readable else self._stopped

    @cached_property
    def _stopped(self) -> Solution:
        return self._as_it_stands()

    @overload
    def __getitem__(
        self, key: types.Name | types.ExpressionOrArray | types.RowOrArray | Constraint[types.RowOrArray]
    ) -> types.AmountOrValues: ...
    @overload
    def __getitem__(self, key: Scalar | types.OneRow) -> float: ...
    @overload
    def __getitem__(self, key: types.RowBlock | types.Operands) -> types.BlockValues: ...
    @recalled
    def __getitem__(self, key: types.RowKey | types.Operands) -> Any:
        """The value of a variable or an expression; for a constraint, that of its left side."""
        x, variables = self._part("x", "values"), self._columns.register
        is_row = isinstance(key, str) and not variables.find(key) and self._rows.register.find(key)
        if is_row or isinstance(key, Handle | Constraint):
            return self._of_rows(self._activities, key)
        if isinstance(key, str | Variable | VariableArray):
            axes, columns = find_columns(variables, key)
            return shaped_result(axes, x[columns])
        found = operand(key)
        if isinstance(found, Cells):
            if found.axes and all(isinstance(item, str | Handle) for item in found.values):
                return shaped_result(found.axes, np.array([self[item] for item in found.values], x.dtype))
            raise InvalidTypeError(
                f"A solution is read by a variable, an expression, a constraint or a name, not by {key!r:.80}. "
                "The values by position are in s.x."
            )
        table, axes, terms = found if isinstance(found, Linear) else found._halves().plain
        if table is not None:
            variables.require(table.register, terms.columns)
        return shaped_result(axes, found._evaluate(x) if isinstance(found, Composite) else terms.evaluate(x))

    @overload
    def to_pandas(self, table: str = ...) -> DataFrame: ...
    @overload
    def to_pandas(self, table: types.RowKey | types.Operands) -> Series | DataFrame: ...
    def to_pandas(self, table: types.RowKey | types.Operands = "variables") -> Any:
        """The table of `"variables"` or of `"constraints"`, indexed by name; or for a block x, `s[x].to_pandas()`."""
        if isinstance(table, str) and (table in ("variables", "constraints") or table not in self):
            return super().to_pandas(table)
        values: Any = self[table]
        if not isinstance(values, Values):
            title = table if isinstance(table, str) else getattr(table, "name", None) or repr(table)
            axes = plain_axes(np.shape(values)) or (Axis(1, (title,)),)
            values = Values(axes, np.ravel(values))
        return values.to_pandas()

    def __contains__(self, name: object) -> bool:
        """Whether a variable or a constraint has this name."""
        return isinstance(name, str) and any(names.register.find(name) for names in (self._columns, self._rows))

    __iter__ = None  # or Python would iterate by asking for s[0], s[1], ...

    @overload
    def dual(
        self, constraint: types.Name | types.RowOrArray | Constraint[types.RowOrArray]
    ) -> types.AmountOrValues: ...
    @overload
    def dual(self, constraint: types.OneRow) -> float: ...
    @overload
    def dual(self, constraint: types.RowBlock) -> types.BlockValues: ...
    @recalled
    def dual(self, constraint: types.RowKey) -> Any:
        """How fast the objective changes as the constant side of the constraint grows.

        For `A >> B` it is a matrix Y: adding D to B changes the objective by about trace(Y D). `y` has its trace.

        >>> m = lp.Model()
        >>> x = m.variable("x")
        >>> cap = m.add(2 * x <= 8)
        >>> m.maximize(3 * x)
        >>> m.solve().dual(cap)
        1.5
        """
        y, (axes, rows) = self._part("y", "duals"), self._find_rows(constraint)
        if not self._matrices or self._matrices.keys().isdisjoint(rows.tolist()):
            return shaped_result(axes, y[rows])
        if axes:
            raise InvalidTypeError("The dual of a matrix inequality is a matrix. Read those of a block one by one.")
        from lpmodel.algebra.atoms.matrices import matrix_axis

        axis = matrix_axis(self._nonlinear, self._rows.register, int(self._rows.numbers()[rows[0]]))
        assert self._result.convex is not None
        return shaped_result((axis, axis), self._result.convex.matrices[self._matrices[int(rows[0])]].flatten())

    @overload
    def slack(
        self, constraint: types.Name | types.RowOrArray | Constraint[types.RowOrArray]
    ) -> types.AmountOrValues: ...
    @overload
    def slack(self, constraint: types.OneRow) -> float: ...
    @overload
    def slack(self, constraint: types.RowBlock) -> types.BlockValues: ...
    @recalled
    def slack(self, constraint: types.RowKey) -> Any:
        """How far the constraint is from its nearest side: 0 where it binds, and negative where it is missed."""
        return self._of_rows(self._slacks, constraint)

    @overload
    def violation(
        self, constraint: types.Name | types.RowOrArray | Constraint[types.RowOrArray]
    ) -> types.AmountOrValues: ...
    @overload
    def violation(self, constraint: types.OneRow) -> float: ...
    @overload
    def violation(self, constraint: types.RowBlock) -> types.BlockValues: ...
    @recalled
    def violation(self, constraint: types.RowKey) -> Any:
        """By how much a soft constraint is missed."""
        return self._of_rows(self._violations, constraint)

    @property
    def violations(self) -> dict[str, types.Amount]:
        """The constraints that are missed, by name, each with the amount."""
        return {self._rows[row]: self._violations.item(row) for row in np.flatnonzero(self._violations).tolist()}

    @overload
    def reduced_cost(self, variable: types.Name) -> types.AmountOrValues: ...
    @overload
    def reduced_cost(self, variable: Variable) -> float: ...
    @overload
    def reduced_cost(self, variable: types.VariableBlock) -> types.BlockValues: ...
    @recalled
    def reduced_cost(self, variable: types.VariableKey) -> Any:
        """c - A'y: how fast the objective changes as the variable is pushed up from where it is."""
        z = self._part("z", "reduced costs")
        axes, columns = self._find_columns(variable)
        return shaped_result(axes, z[columns])

    @overload
    def rhs_range(
        self, constraint: types.Name | types.RowOrArray | Constraint[types.RowOrArray]
    ) -> tuple[types.AmountOrValues, types.AmountOrValues]: ...
    @overload
    def rhs_range(self, constraint: types.OneRow) -> tuple[float, float]: ...
    @overload
    def rhs_range(self, constraint: types.RowBlock) -> tuple[types.BlockValues, types.BlockValues]: ...
    @recalled
    def rhs_range(self, constraint: types.RowKey) -> tuple[Any, Any]:
        """(low, high): the right sides of the constraint for which the basis stays optimal, and so its dual holds."""
        axes, rows = self._find_rows(constraint)
        low, high = self._ranges.of_rows(rows).T.copy()
        return shaped_result(axes, low), shaped_result(axes, high)

    @overload
    def cost_range(self, variable: types.Name) -> tuple[types.AmountOrValues, types.AmountOrValues]: ...
    @overload
    def cost_range(self, variable: Variable) -> tuple[float, float]: ...
    @overload
    def cost_range(self, variable: types.VariableBlock) -> tuple[types.BlockValues, types.BlockValues]: ...
    @recalled
    def cost_range(self, variable: types.VariableKey) -> tuple[Any, Any]:
        """(low, high): the objective coefficients of the variable for which the basis stays optimal."""
        axes, columns = self._find_columns(variable)
        low, high = self._ranges.of_columns(columns).T.copy()
        return shaped_result(axes, low), shaped_result(axes, high)

    def rhs_curve(
        self,
        constraint: types.RowKey,
        low: types.Number | None = None,
        high: types.Number | None = None,
        *,
        time_limit: float | None = None,
    ) -> Curve:
        """The best objective as the right side moves from `low` to `high`, with its breakpoints and a `.plot()`."""
        from lpmodel.analysis.curves import followed, rhs_curve

        return followed(lambda end: rhs_curve(self._ranges, self._find_rows(constraint)[1], low, high, end), time_limit)

    def cost_curve(
        self,
        variable: types.VariableKey,
        low: types.Number | None = None,
        high: types.Number | None = None,
        *,
        time_limit: float | None = None,
    ) -> Curve:
        """The best objective as the variable's coefficient in it moves from `low` to `high`."""
        from lpmodel.analysis.curves import cost_curve, followed

        return followed(
            lambda end: cost_curve(self._ranges, self._find_columns(variable)[1], low, high, end), time_limit
        )

    def sensitivity(self) -> Sensitivity:
        """The values, prices and ranges of all variables and constraints."""
        return self._ranges.report(self, self._activities.astype(float), self._slacks.astype(float))

    def explain(self, time_limit: types.Seconds = 50.0) -> Explanation:
        """Why there is no optimum, worked out in about `time_limit` seconds at most."""
        from lpmodel.analysis.explanation import explain

        return explain(self._program, self._result, time_limit, self._nonlinear_row_text)

    def _nonlinear_row_text(self, position: int, terms: int | None) -> str | None:
        row, register = int(self._rows.numbers()[position]), self._rows.register
        first = register.starts[register.place(row)]
        if first not in self._nonlinear:
            return None
        program = self._program
        lower, upper = self._sides if program.indicators is None else (program.row_lower, program.row_upper)
        body = self._nonlinear[first]._halves().relation(row - first, lower[position], upper[position], terms)
        return f"{register.name(row)}: {body}"

    @cached_property
    def _ranges(self) -> Ranges:
        from lpmodel.analysis.sensitivity import Ranges

        return Ranges(self._program.unconditional(), self._result)

    def _part(self, field: str, what: str) -> Any:
        value = getattr(self._result.exact or self._result, field)
        if value is not None and self._readable:
            return value
        if field in ("y", "z") and self._result.is_integer:
            raise NoSolutionError(NO_DUALS.format(what))
        stopped = "" if self._result.x is None else "The point where it stopped is in s.last_point."
        if stopped and self._result.is_integer:
            stopped = "The best plan that it found is in s.best_plan."
        raise NoSolutionError(
            f"The solve of {self._program.name!r} ended with the status {self.status}, and so has no {what}. "
            f"{MEANINGS.get(self.status, stopped)}".strip()
        )

    def _find_columns(self, variable: Any) -> tuple[Axes, np.ndarray]:
        return _gathered(partial(find_columns, self._columns.register), variable)

    def _find_rows(self, constraint: Any) -> tuple[Axes, np.ndarray]:
        """The axes of some rows, and their positions in the program."""
        axes, indices = _gathered(partial(find_rows, self._rows.register), constraint)
        return axes, indices if self._rows.kept is None else np.searchsorted(self._rows.kept, indices)

    def _of_rows(self, values: np.ndarray, constraint: Any) -> Any:
        axes, rows = self._find_rows(constraint)
        return shaped_result(axes, values[rows])

    def _start_for(self, program: Program) -> Basis | np.ndarray | None:
        from lpmodel.algebra.storage.matching import carried_basis, carried_plan

        if program.integer.any() and self._result.x is not None:
            return carried_plan(self._result.x, self._columns, names_of(program)[0], program.lower, program.upper)
        return carried_basis(self._result.basis, (self._columns, self._rows), names_of(program))

    @cached_property
    def _activities(self) -> np.ndarray:
        """The left side of each row as the user wrote it."""
        x, height = self._part("x", "values"), self._rows.written
        activities = (_exact_activities if self._result.exact else _activities)(self._program, self._result)
        if not self._nonlinear:
            return activities[:height]
        from lpmodel.compiler.epigraphs import left_sides

        # A helper may exceed the atom that it stands for, so the atoms are evaluated anew.
        numbers, every = self._rows.numbers()[:height], np.zeros(self._rows.register.size, x.dtype)
        every[numbers] = activities[:height]
        every.put(*left_sides(self._nonlinear, x))
        return every[numbers]

    @cached_property
    def _slacks(self) -> np.ndarray:
        activities, height = self._activities, self._rows.written
        exact: Any = self._result.exact
        lower, upper = self._sides if exact is None else (exact.row_lower, exact.row_upper)
        slacks = np.minimum(upper[:height] - activities, activities - lower[:height])
        if exact is not None:
            return slacks
        may_miss = self._unfinished or (self._soft is not None and self._soft)
        is_missed = may_miss & (slacks < -MET * (1 + abs(activities)))
        is_missed[list(self._result.misses or ())] = True
        return np.where(is_missed, slacks, np.maximum(slacks, 0))

    @cached_property
    def _violations(self) -> np.ndarray:
        return np.where(self._slacks < 0, -self._slacks, 0 * abs(self._activities))

    def _table_columns(self) -> tuple[dict[str, Any], dict[str, Any]]:
        x = self._part("x", "values")
        y, z = (self._part(field, "duals") if getattr(self._result, field) is not None else None for field in "yz")
        violations = None if self._soft is None else self._violations
        return (
            {"value": x, "reduced cost": z},
            {"value": self._activities, "slack": self._slacks, "dual": y, "violation": violations},
        )
