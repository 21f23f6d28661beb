"""Ranked goals: each is sought in turn, among the plans that keep those before it at their levels."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ipm.core.convex_parts import OBJECTIVE, CurvedTerms, SmoothFunction
from ipm.core.form import Basis, Place
from ipm.core.rationals import rational
from ipm.core.result import Result, Status
from lpmodel import plans, solver
from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.numbers.numeric import Numbers, number
from lpmodel.algebra.numbers.text import number_text
from lpmodel.compiler.goals import Goal, assemble_stage
from lpmodel.display.text import DIGITS
from lpmodel.errors import InvalidTypeError, InvalidValueError, NoSolutionError
from lpmodel.program import Program
from lpmodel.solution import Solution, names_of

if TYPE_CHECKING:
    from lpmodel import types
    from lpmodel.analysis.sensitivity import Ranges, Sensitivity

# A level is a computed number, so it may be a little out of reach. It is eased by these shares of the goal's terms,
# one after another, until a solve succeeds. A search for whole numbers could pass over an equally good plan without
# failing, and a curved row needs an interior, so these two are eased from the first.
LINEAR_EASING = (0.0, 1e-12, 1e-9, 1e-7)
INTEGER_EASING = (1e-12, 1e-9, 1e-7)
CURVED_EASING = (1e-9, 1e-8, 1e-7, 1e-6, 1e-5)
# Terms in whole numbers are only rounded, not solved for, and count for this much.
WHOLE_TERMS = 1e-3
# A curved goal may vanish at its best. Its size is then this share of what it would be if nothing cancelled.
CANCELLED = 1e-7
# These belong to the first solve alone.
OF_THE_FIRST = ("start", "trace", "x0", "y0", "z0")
# With no other options than these, the simplex method goes on from the vertex of the goal before.
RESUMABLE = frozenset(("time_limit", "max_iterations", "threads", "verbose", "tolerance", "gap", "exact", "relax"))
FAILED = (Status.INFEASIBLE, Status.NUMERICAL_TROUBLE)


def share(within: object) -> float | Fraction:
    value = None if isinstance(within, bool | np.bool_) else number(within)
    if value is None or not 0 <= value < math.inf:
        error = InvalidTypeError if value is None else InvalidValueError
        raise error(
            f"within={within!r} cannot be used: it must be a share of the goal before, 0 or more, such as 0.02."
        )
    return value


def _size(program: Program, x: np.ndarray, objective: float) -> float:
    """That of the objective's terms at x, which sets how accurate its value is."""
    linear = np.abs(program.c * x) @ np.where(program.integer, WHOLE_TERMS, 1.0)
    if program.convex is None:
        return linear + WHOLE_TERMS * abs(objective)
    return max(linear, abs(objective), sum(_curved_size(terms, x) for terms in program.convex.terms)) or CANCELLED


def _curved_size(terms: CurvedTerms, x: np.ndarray) -> float:
    if isinstance(terms.function, SmoothFunction):  # how far a relative error in the arguments moves the value
        u = np.maximum(terms.F @ x + terms.g, terms.function.lower).reshape(len(terms.rows), -1)
        with np.errstate(all="ignore"):
            sizes = terms.weights * np.nan_to_num(np.abs(u * terms.function.gradient(u)), posinf=0).sum(axis=1)
    else:
        sizes = CANCELLED * replace(terms, F=abs(terms.F), g=np.abs(terms.g)).values(np.abs(x))
    return np.abs(sizes[terms.rows == OBJECTIVE]).sum()


class Ranking:
    """The solves that follow that of the first goal. They share its limits."""

    def __init__(self, rows: Rows, goals: Sequence[Goal], options: dict[str, Any], relax: bool, began: float) -> None:
        self.rows, self.goals, self.relax, self.began = rows, goals, relax, began
        self.options = {name: value for name, value in options.items() if name not in OF_THE_FIRST}
        self.exact = bool(options.get("exact"))
        self.levels: list[float | Fraction] = []
        self.sizes: list[float] = []  # of the terms of each goal that has a level
        self.is_curved: list[bool] = []
        self.iterations = self.nodes = 0
        self.notes: list[str] = []

    def solve(self, first: Solution) -> Solution:
        program, result = first._program, first._result
        self.iterations, self.nodes, gap = result.iterations, result.nodes, result.gap
        self.notes.append(result.message)
        has_plan = result.status is Status.OPTIMAL
        if not has_plan and result.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            self.notes.append("The solve ended at the first goal.")
        while result.status is Status.OPTIMAL and len(self.levels) + 1 < len(self.goals):
            self._hold(program, result)
            later = self._program(self.exact)
            outcome = self._seek(later, result)
            self.notes += [outcome.message * (outcome.status not in FAILED), self._verdict(outcome)]
            gap = None if gap is None else max(gap, math.inf if outcome.gap is None else outcome.gap)
            is_plan = outcome.is_integer and outcome.x is not None and outcome.status not in FAILED
            if outcome.status in (Status.OPTIMAL, Status.UNBOUNDED) or is_plan:
                program, result = later, outcome
            else:
                result = replace(
                    result, status=Status.NUMERICAL_TROUBLE if outcome.status in FAILED else outcome.status
                )
        result = replace(
            result,
            message=" ".join(dict.fromkeys(filter(None, self.notes))),
            iterations=self.iterations,
            nodes=self.nodes,
            seconds=time.monotonic() - self.began,
            trace=first._result.trace,
            bound=first._result.bound,
            gap=gap,
        )
        return RankedSolution(program, result, self.rows, self.goals, first, has_plan)

    def _hold(self, program: Program, result: Result) -> None:
        """Give its level to the goal that this result is about."""
        assert result.x is not None and result.objective is not None
        rank = len(self.levels)
        goal, within = self.goals[rank], self.goals[rank + 1].within
        best: Any = (result.exact or result).objective
        room = abs(best) * (rational(within) if self.exact else float(within))
        if within and not best:
            self.notes.append(f"The best of goal {rank + 1} is 0, and a share of that leaves the next goal no room.")
        self.levels.append(best - room if goal.maximize else best + room)
        self.sizes.append(_size(program, result.x, result.objective))
        self.is_curved.append(program.convex is not None)

    def _program(self, exact: bool) -> Program:
        program = assemble_stage(self.rows, self.goals, self.levels, exact)
        return replace(program, integer=np.zeros_like(program.integer)) if self.relax else program

    def _seek(self, program: Program, before: Result) -> Result:
        assert before.x is not None
        is_integer = bool(program.integer.any())
        easings = CURVED_EASING if any(self.is_curved) else INTEGER_EASING if is_integer else LINEAR_EASING
        for easing in easings:
            eased, options = self._eased(program, easing), plans.remaining(self.options, self.began, self.iterations)
            if is_integer:
                result = self._search(eased, before.x[: names_of(program)[0].written], options)
            else:
                start = self._basis(program, before.basis) if options.keys() <= RESUMABLE else None
                result = self._counted(solver.solve(eased, **options, start=start))
            # A level that is just out of reach may also be met at the expense of the user's rows.
            if result.status not in FAILED and (before.misses or not result.misses):
                break
        if is_integer and result.status is Status.OPTIMAL:
            return self._tightened(program, result)
        return result

    def _search(self, program: Program, plan: np.ndarray, options: dict[str, Any]) -> Result:
        """The plan of the goal before is feasible here, so the search has an incumbent from the outset."""
        if program.integer[len(plan) :].any():
            start = self._counted(plans.completed(program, plan, options)[0])
            if start.status is Status.INTERRUPTED:
                return start
            x, options = start.x, plans.remaining(self.options, self.began, self.iterations)
        else:
            x = np.append(plan, np.zeros(len(program.c) - len(plan)))
        return self._counted(solver.solve(program, **options, start=x))

    def _tightened(self, program: Program, result: Result) -> Result:
        """The same whole numbers with the levels as they are, so that the easing does not show in the values."""
        assert result.x is not None
        if program.integer.all():
            return result
        options = plans.remaining(self.options, self.began, self.iterations)
        quiet = {name: value for name, value in options.items() if name not in ("verbose", "callback")}
        tight = self._counted(solver.solve(plans.held(program, result.x, program.integer), **quiet))
        if tight.status is Status.OPTIMAL:
            return replace(tight, gap=result.gap)
        return replace(result, status=tight.status) if tight.status is Status.INTERRUPTED else result

    def _eased(self, program: Program, easing: float) -> Program:
        first = names_of(program)[1].written
        room = np.zeros(len(program.row_lower))
        room[first : first + len(self.sizes)] = easing * np.array(self.sizes, float)
        return replace(program, row_lower=program.row_lower - room, row_upper=program.row_upper + room)

    def _basis(self, program: Program, basis: Basis | None) -> Basis | None:
        """The basis of the goal before, if this program has just one row more."""
        if program.convex is not None or basis is None or (len(basis.rows) + 1, len(basis.columns)) != program.A.shape:
            return None
        new = names_of(program)[1].written + len(self.levels) - 1
        return Basis(basis.columns, np.insert(basis.rows, new, np.int8(Place.BASIC)))

    def _counted(self, result: Result) -> Result:
        self.iterations += result.iterations
        self.nodes += result.nodes
        return result

    def _verdict(self, result: Result) -> str:
        rank = len(self.levels) + 1
        if result.status is Status.OPTIMAL:
            return ""
        if result.status is Status.UNBOUNDED:
            return f"It is goal {rank} that improves without limit, while those before it stay at their levels."
        remedy = " A larger within= gives it more room." if result.status in FAILED else ""
        return f"The solve ended at goal {rank}. The plan in s.best_plan meets the goals before it.{remedy}"


class RankedSolution(Solution):
    """The plan is that of the last goal that was reached. The prices and ranges are those of the first, at its best."""

    def __init__(
        self, program: Program, result: Result, rows: Rows, goals: Sequence[Goal], first: Solution, has_plan: bool
    ) -> None:
        super().__init__(program, result, rows)
        self._goals, self._first, self._is_feasible = goals, first, has_plan and result.x is not None
        self._penalties: Numbers | None = None
        if rows.penalties:
            self._penalties = rows.all_penalties().take(self._rows.numbers()[: self._rows.written])
        if result.x is not None and program is not first._program:
            self._take_objective()
            self._take_prices()

    def _take_objective(self) -> None:
        """The engine's objective is the last goal, and the user's the first, with the penalties."""
        plan, goal, result = self._as_it_stands(), self._goals[0], self._result
        value = plan._value_of(goal)
        if self._penalties is not None and len(missed := np.flatnonzero(self._soft & (plan._violations > 0))):
            prices = self._penalties.take(missed)
            paid = (prices.exact() if result.exact else prices.floats) @ plan._violations[missed]
            value = value - paid if goal.maximize else value + paid
        exact = result.exact and replace(result.exact, objective=value)
        self._result = replace(result, objective=float(value), exact=exact)

    def _take_prices(self) -> None:
        first, result = self._first._result, self._result
        exact = result.exact and first.exact and replace(result.exact, y=first.exact.y, z=first.exact.z)
        self._result = replace(result, y=first.y, z=first.z, convex=first.convex, exact=exact)

    def _value_of(self, goal: Goal) -> Any:
        return self[goal.expression]

    @property
    def objectives(self) -> "list[types.Amount]":
        return [self.objective, *map(self._value_of, self._goals[1:])]

    @property
    def bound(self) -> "types.Amount | None":
        return self._first.bound

    @property
    def best_plan(self) -> Solution:
        return self.last_point if self._is_feasible else super().best_plan

    def fixed(self) -> Self:
        self._part("x", "plan")
        if not self._result.is_integer:
            return self
        assert self._result.x is not None
        program, x = self._first._program, self._result.x[: self._columns.written]
        plan: np.ndarray | None = np.append(x, np.zeros(program.helper_columns))
        if program.integer[self._columns.written :].any():  # the helpers differ from goal to goal
            plan = plans.completed(program, x, {})[0].x
        if plan is None:
            raise NoSolutionError("This plan is too near its limits to be priced. Fix its integers and solve again.")
        first = self._first._around(plan)
        twin = self._about(self._program, replace(self._result, status=first.status, is_integer=False))
        twin._first = first
        twin._take_prices()
        return twin

    def sensitivity(self) -> "Sensitivity":
        self._part("x", "ranges")
        return self._first.sensitivity()

    @cached_property
    def _ranges(self) -> "Ranges":
        self._part("x", "ranges")
        return self._first._ranges

    def _start_for(self, program: Program) -> Basis | np.ndarray | None:
        return self._first._start_for(program)

    def _notes(self) -> list[str]:
        headline, *notes = super()._notes()
        if self._result.x is None or not (self._readable or self._is_feasible):
            return [headline, *notes]
        text = partial(number_text, digits=DIGITS + 2)
        line = f"goals in order: {', '.join(map(text, self._as_it_stands().objectives))}"
        if (
            self._first.status is Status.OPTIMAL
            and self._goals[1].within
            and self._first.objective != self._result.objective
        ):
            line += f"; the first alone could be {text(self._first.objective)}"
            line += ", and the duals are for that" * (self._result.y is not None)
        return [headline, line, *notes]
