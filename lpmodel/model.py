"""`Model`: collects variables, constraints and an objective."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

import errno
import math
import os
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn, Unpack, overload

import numpy as np

from ipm.core.result import Progress, Result, Status
from ipm.native.scans import has_any
from lpmodel import solver
from lpmodel.algebra.expressions.arrays import VariableArray
from lpmodel.algebra.expressions.bulk import simple_variable
from lpmodel.algebra.expressions.columns import add_variables, variables
from lpmodel.algebra.expressions.constraints import Added, Constraint
from lpmodel.algebra.expressions.functions import joined, objective
from lpmodel.algebra.expressions.rows import Row, RowArray, Rows, find_rows, handle, is_collection
from lpmodel.algebra.expressions.scalars import Expression, Variable
from lpmodel.algebra.labels.axes import Axis
from lpmodel.algebra.labels.dims import with_dims
from lpmodel.algebra.labels.interop import teach_libraries
from lpmodel.algebra.storage.names import Names, Register
from lpmodel.algebra.storage.table import BINARY, KIND, BoundTable, flags
from lpmodel.caption import Caption
from lpmodel.compiler.assembly import assemble, disassemble, lowered, with_plain_names
from lpmodel.compiler.compiled import Compiled, compile_program
from lpmodel.display.text import LINES, Outline, model_text, size_text, variable_text
from lpmodel.errors import InvalidTypeError, InvalidValueError, ModelWarning
from lpmodel.program import Program
from lpmodel.solution import Solution

# These functions check their arguments themselves, so the test run's type checks must not get there first.
if TYPE_CHECKING:
    from ipm.core.types import MethodKeywords, checks_its_arguments
    from lpmodel import types
    from lpmodel.compiler.goals import Goal

else:
    from typing import no_type_check as checks_its_arguments

NO_OBJECTIVE = Expression()


class Model:
    """An optimization model, written as algebra. With no objective, any feasible point is optimal.

    With `nonconvex`, abs, maximum, minimum and piecewise may bend either way, and a binary variable may be a factor.
    The solve is then a search among cases.

    >>> m = lp.Model("furniture")
    >>> tables, chairs = m.variable("tables"), m.variable("chairs")
    >>> small = m.add(2 * tables + 2 * chairs <= 8)
    >>> large = m.add(2 * tables + chairs <= 6)
    >>> m.maximize(16 * tables + 10 * chairs)
    >>> m.solve().objective
    52.0
    """

    __slots__ = (
        "__weakref__",
        "_columns",
        "_goals",
        "_maximize",
        "_objective",
        "_row_blocks",
        "_rows",
        "_variable_blocks",
    )

    def __init__(self, name: types.Name = "model", *, nonconvex: types.Flag = False) -> None:
        self._columns = BoundTable(Register("variable", ""))
        self._columns.nonconvex = nonconvex is not False and bool(np.all(flags(nonconvex, (), "nonconvex=")))
        self._rows = Rows(Register("constraint", ""), self._columns)
        self._objective: Any = NO_OBJECTIVE
        self._maximize = False
        self._goals: tuple[Goal, ...] = ()  # those that rank after the objective
        # Those that were asked for by name, so that `m["x"][label]` in a loop takes linear time.
        self._variable_blocks: dict[str, VariableArray] = {}
        self._row_blocks: dict[str, Any] = {}
        self.name = name
        teach_libraries()

    @property
    def name(self) -> str:
        """The name that reports and files show."""
        return self._columns.register.model

    @name.setter
    def name(self, name: types.Name) -> None:
        if not isinstance(name, str):
            raise InvalidTypeError(f"The name of a model is text, not {name!r}.")
        self._columns.register.model = self._rows.register.model = name

    @property
    def _caption(self) -> Caption:
        return self._columns.register.caption

    @_caption.setter
    def _caption(self, caption: Caption) -> None:
        self._columns.register.caption = caption

    def variable(
        self,
        name: types.Name,
        lower: types.Number | None = 0.0,
        upper: types.Number | None = math.inf,
        *,
        integer: types.Flag = False,
        binary: types.Flag = False,
        semicontinuous: types.Flag = False,
    ) -> Variable:
        """A new variable. It is nonnegative unless `lower` says otherwise; None means no bound.

        One that is `semicontinuous` is either 0 or within its bounds.

        >>> m = lp.Model()
        >>> m.variable("trucks", upper=9, integer=True).upper
        9.0
        """
        if semicontinuous is not False:
            return add_variables(self._columns, name, (), lower, upper, integer, binary, semicontinuous)
        made = None
        if binary is False and type(integer) is bool:
            made = simple_variable(self._columns, name, lower, upper, integer)
        elif binary is True and type(integer) is bool and _leave_binary_alone(lower, upper):
            made = simple_variable(self._columns, name, 0.0, 1.0, BINARY)
        return add_variables(self._columns, name, (), lower, upper, integer, binary) if made is None else made

    @overload
    def variables(
        self,
        name: types.Name,
        axis: types.AxisLike,
        /,
        *,
        lower: types.Bound = ...,
        upper: types.Bound = ...,
        integer: types.Data = ...,
        binary: types.Data = ...,
        semicontinuous: types.Data = ...,
        dims: types.Dims = ...,
    ) -> VariableArray[Variable]: ...
    @overload
    def variables(
        self,
        name: types.Name,
        rows: types.AxisLike,
        columns: types.AxisLike,
        /,
        *,
        lower: types.Bound = ...,
        upper: types.Bound = ...,
        integer: types.Data = ...,
        binary: types.Data = ...,
        semicontinuous: types.Data = ...,
        dims: types.Dims = ...,
    ) -> VariableArray[VariableArray[Variable]]: ...
    @overload
    def variables(
        self,
        name: types.Name,
        *axes: types.AxisLike,
        lower: types.Bound = ...,
        upper: types.Bound = ...,
        integer: types.Data = ...,
        binary: types.Data = ...,
        semicontinuous: types.Data = ...,
        dims: types.Dims = ...,
    ) -> VariableArray: ...
    def variables(
        self,
        name: types.Name,
        *axes: types.AxisLike,
        lower: types.Bound = 0.0,
        upper: types.Bound = math.inf,
        integer: types.Data = False,
        binary: types.Data = False,
        semicontinuous: types.Data = False,
        dims: types.Dims = None,
    ) -> VariableArray:
        """A new block of variables. Each axis is a length, or a sequence of labels, which may be tuples.

        The bounds and the flags are given for all elements at once, or for each. `dims` has a name for each axis,
        or for each part of tuple labels; a pandas Index brings its own.

        >>> m = lp.Model()
        >>> ship = m.variables("ship", ["Odense", "Aarhus"], ["Kiel", "Oslo"], upper=50)
        >>> ship["Odense", "Kiel"]
        ship[Odense,Kiel]
        """
        if not axes:
            raise InvalidTypeError(f"m.variables({name!r}) needs a length or labels. For one variable, use m.variable.")
        if len(axes) == 1 and _looks_like_a_shape(axes[0]):
            remedy = "For a shape, pass the lengths one by one, as in *shape. For labels, pass a list."
            warnings.warn(f"{name!r} gets one axis with the labels {axes[0]}. {remedy}", ModelWarning, stacklevel=2)
        if any(type(axis) is int and axis == 0 for axis in axes[1:]):
            remedy = "If that was meant as a bound, write lower=0."
            warnings.warn(f"{name!r} gets an axis of length 0, and no elements. {remedy}", ModelWarning, stacklevel=2)
        shape = with_dims(tuple(Axis.of(axis, repr(name)) for axis in axes), dims, repr(name))
        return add_variables(self._columns, name, shape, lower, upper, integer, binary, semicontinuous)

    def symmetric(
        self, name: types.Name, axis: types.AxisLike, *, lower: types.Bound = None, upper: types.Bound = None
    ) -> VariableArray[VariableArray[Variable]]:
        """A new symmetric matrix, with a length or labels for both its axes. X[i, j] and X[j, i] are one variable.

        Its entries are free unless bounds are given. To make it positive semidefinite, add `X >> 0`.
        """
        from lpmodel.algebra.atoms.matrices import add_symmetric

        return add_symmetric(self._columns, name, Axis.of(axis, repr(name)), lower, upper)

    @overload
    def add(
        self,
        constraint: Constraint[Added],
        name: types.Name | None = None,
        *,
        penalty: types.Bound = None,
        when: types.Operand | None = None,
    ) -> Added: ...
    @overload  # to a checker, Python's own sum may be the number 0, and its comparison a bool
    def add(
        self,
        constraint: bool,
        name: types.Name | None = None,
        *,
        penalty: types.Bound = None,
        when: types.Operand | None = None,
    ) -> Row: ...
    @overload
    def add(
        self,
        constraint: types.Constraints,
        name: types.Name | None = None,
        *,
        penalty: types.Bound = None,
        when: types.Operand | None = None,
    ) -> RowArray: ...
    def add(
        self,
        constraint: Constraint | bool | types.Constraints,
        name: types.Name | None = None,
        *,
        penalty: types.Bound = None,
        when: types.Operand | None = None,
    ) -> Any:
        """Add a constraint, a block of them, or a list or dict of them. The result serves to edit and to read it.

        With a `penalty` the constraint is soft: it may be missed, and each unit worsens the objective by that much.
        With `when=b` it holds only if the binary variable b is 1, and with `when=1 - b` only if that is 0.

        >>> m = lp.Model()
        >>> x, y = m.variable("x"), m.variable("y")
        >>> m.add(x + y <= 8, name="cap")
        cap: x + y <= 8
        """
        if not isinstance(constraint, Constraint):
            constraint = joined(constraint)
        return self._rows.add(constraint, name, penalty, when)

    def __iadd__(self, other: object) -> NoReturn:
        raise InvalidTypeError("A model has no +=. Write m.add(constraint), m.minimize(e) or m.maximize(e).")

    def remove(self, constraint: types.RowKey) -> None:
        """Take out a constraint, a block, or a list or dict of them, each given as `add` returned it or by name."""
        from lpmodel.algebra.expressions.removal import remove_rows

        register = self._rows.register
        given: Any = constraint.values() if isinstance(constraint, dict) else constraint
        found = [find_rows(register, each)[1] for each in (given if is_collection(given) else [given])]
        if found:
            remove_rows(self._rows, np.concatenate(found))
            self._row_blocks.clear()

    def minimize(self, expression: types.Operand) -> None:
        """Set the objective to minimize, in place of any earlier one and of the goals that ranked after that."""
        self._objective, self._maximize, self._goals = objective(self._columns, expression, False), False, ()
        self._caption = replace(self._caption, headline="", objective="")

    def maximize(self, expression: types.Operand) -> None:
        """Set the objective to maximize, in place of any earlier one and of the goals that ranked after that."""
        self._objective, self._maximize, self._goals = objective(self._columns, expression, True), True, ()
        self._caption = replace(self._caption, headline="", objective="")

    def then_minimize(self, expression: types.Operand, *, within: types.Number = 0) -> None:
        """Add a goal of lower rank. For its sake, the goal before may worsen by the share `within` of its best."""
        self._add_goal(expression, False, within)

    def then_maximize(self, expression: types.Operand, *, within: types.Number = 0) -> None:
        """Add a goal of lower rank. For its sake, the goal before may worsen by the share `within` of its best.

        >>> m = lp.Model()
        >>> staff = m.variable("staff", lower=10)
        >>> m.minimize(100 * staff)
        >>> m.then_maximize(staff, within=0.5)
        >>> m.solve().objectives
        [1500.0, 15.0]
        """
        self._add_goal(expression, True, within)

    def _add_goal(self, expression: object, maximize: bool, within: object) -> None:
        from lpmodel.goals import Goal, share

        if self._objective is NO_OBJECTIVE and not self._rows.penalties:
            raise InvalidValueError(f"{self.name!r} has no first goal yet. Set it with m.minimize or m.maximize.")
        self._goals += (Goal(objective(self._columns, expression, maximize), maximize, share(within)),)

    def _require_one_goal(self, what: str) -> None:
        if self._goals:
            raise InvalidValueError(
                f"{what} has room for one objective, and {self.name!r} has {len(self._goals) + 1} ranked goals. For "
                f"the first alone, use a copy: one = m.copy(); one.{self.sense}(one.objective). A pickle keeps all."
            )

    @property
    def objective(self) -> types.OneExpression:
        """The expression to minimize or maximize. Assigning it, as in `m.objective += 3 * new`, keeps later goals."""
        return self._objective

    @objective.setter
    def objective(self, expression: types.Operand) -> None:
        if self._objective is NO_OBJECTIVE:
            raise InvalidValueError(f"{self.name!r} has no objective to edit. Set it with m.minimize or m.maximize.")
        self._objective = objective(self._columns, expression, self._maximize)

    @property
    def sense(self) -> str:
        """`"minimize"` or `"maximize"`."""
        return "maximize" if self._maximize else "minimize"

    @property
    def variable_names(self) -> Sequence[str]:
        """The name of each variable, in the order of `Solution.x`."""
        return Names(self._columns.register.fork())

    @property
    def constraint_names(self) -> Sequence[str]:
        """The name of each constraint, in the order of `Solution.y`."""
        return Names(self._rows.register.fork())

    def __getitem__(self, name: types.Name) -> types.VariableOrArray:
        """The variable, or the block of them, with this name: `m["tables"]`, `m["ship[Odense,Kiel]"]`."""
        if not isinstance(name, str):
            raise InvalidTypeError(f"A model is indexed by the name of a variable, not by {name!r:.80}.")
        if name in self._variable_blocks:
            return self._variable_blocks[name]  # type: ignore[return-value]
        is_row = self._rows.register.find(name) is not None
        hint = f"For the constraint, write m.constraint({name!r})." if is_row else ""
        found = variables(self._columns, *self._columns.register.locate(name, hint))
        return self._variable_blocks.setdefault(name, found) if isinstance(found, VariableArray) else found  # type: ignore[return-value]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._columns.register.find(name) is not None

    __iter__ = None  # or Python would iterate by asking for m[0], m[1], ...

    def constraint(self, name: types.RowKey) -> types.RowOrArray:
        """The constraint, or the block of them, with this name."""
        if isinstance(name, str) and name in self._row_blocks:
            return self._row_blocks[name]
        found: Any = handle(self._rows, *find_rows(self._rows.register, name))
        if isinstance(name, str) and isinstance(found, RowArray):
            self._row_blocks[name] = found
        return found

    def copy(self) -> Model:
        """A model to edit apart from this one.

        The variables of this one can be used in its constraints and read from its solutions. To edit a bound or a
        side of the copy, take the variable or the constraint from it by name.
        """
        return _model(self._rows.copy_over(self._columns.copy()), self._objective, self._maximize, self._goals)

    __copy__ = copy

    def dual(self, *, relax: bool = False) -> Model:
        """The dual model. Its variables are named after these constraints, and its constraints after these variables.

        At the optimum each of its variables is the dual of the constraint of the same name. A bound other than zero,
        and each side of a constraint with two, gets a further variable, such as `x.upper`.
        """
        from lpmodel.compiler.duality import dual_of

        self._require_one_goal("m.dual()")
        rows, objective, convex = lowered(self._rows, self._objective, self._maximize)
        if rows.choices is not None:
            raise rows.choices.refusal("m.dual()")
        integer = np.flatnonzero(self._columns.read(KIND))
        if len(integer) and not relax:
            raise InvalidValueError(
                f"The variable {self._columns.register.name(int(integer[0]))!r} is an integer, and an integer model "
                "has no linear dual. Pass relax=True for the dual of the model without integrality."
            )
        self._require_linear(convex, "m.dual()", "Solve it, and read the duals with s.dual.")
        return _model(*dual_of(rows, objective, self._maximize), not self._maximize)

    def write(self, path: types.FilePath) -> None:
        """Save the model as an MPS or LP file. The suffix tells the format, and .gz, .bz2 or .xz may follow it."""
        from lpmodel.formats import write_program

        self._require_one_goal("A model file")
        write_program(with_plain_names(assemble(self._rows, self._objective, self._maximize, expand=True)), path)

    @checks_its_arguments
    def compile(self, form: str = "bounded", *, relax: bool = False) -> Compiled:
        """A linear model as arrays, in a textbook form, with the way back from that form's x to the model's."""
        self._require_one_goal("m.compile()")
        program = self._program()
        self._require_linear(program.convex, "m.compile()", "A quadratic model can be saved with m.write.")
        return compile_program(program, form, relax)

    def _require_linear(self, convex: Any, what: str, remedy: str) -> None:
        if convex is not None:
            raise InvalidValueError(f"{what} needs a linear model, and {self.name!r} has curved terms. {remedy}")

    @checks_its_arguments
    def solve(
        self,
        *,
        method: str | None = None,
        crossover: bool = True,
        presolve: bool = True,
        tolerance: float = 1e-8,
        time_limit: float | None = None,
        max_iterations: int | None = None,
        threads: int | None = None,
        verbose: bool = False,
        callback: Callable[[Progress], object] | None = None,
        gap: float = 1e-6,
        trace: bool = False,
        exact: bool = False,
        relax: bool = False,
        start: types.Start | None = None,
        **options: Unpack[MethodKeywords],
    ) -> Solution:
        """Solve the model as it stands.

        method: the interior point algorithm; by default "mehrotra", unless presolve leaves nothing to do.
        crossover: go on from the interior optimum to a vertex.
        presolve: simplify the model first.
        tolerance: the largest relative error in the optimality conditions.
        time_limit, max_iterations: stop early, after so many seconds or iterations.
        threads: how many to use; by default all cores, or as many as a container's CPU quota allows.
        verbose: print a log.
        callback: is called after each iteration, and stops the run by returning a true value.
        gap: with integer variables, how near to the best possible objective, relatively, is near enough.
        trace: record each iterate, for `Solution.trace`.
        exact: prove the answer in rational arithmetic, and give Fractions. A float means its shortest decimal.
        relax: ignore that variables are integer.
        start: an earlier solution, of this model or of one with the same names, whose vertex or plan to start from.
            For an integer model also a plan or a part of one, as a dict by variable, block or name.
        system: the form of the Newton system: "normal", "dual-normal", "augmented" or "full".
        linear_solver: what solves that system: "cholesky", "dense", "qr", "cg" or "lu".
        x0, y0, z0: an interior point to start from, and its duals. `x0` and `z0` are in the order of `Solution.x`.
        step_fraction: how much of the way to the boundary a step goes.
        step_rule: a step is measured to the boundary ("long", the default), to the method's ellipsoid ("euclidean") or
            to the unit box ("max-norm").
        initialization: "big-m", the default, or "phase-one", which first finds an interior feasible point.
        monotone: the cost never rises.
        bidirectional: search a plane, not a line.

        >>> m = lp.Model()
        >>> x = m.variable("x")
        >>> cap = m.add(2 * x <= 8)
        >>> m.maximize(3 * x)
        >>> s = m.solve(time_limit=10)
        >>> print(s.status, s[x])
        optimal 4.0
        """
        given = locals()
        try:
            chosen: dict[str, object] = {**options}
            for name, usual in SOLVE_DEFAULTS.items():
                if (value := given[name]) is not usual and (type(value) is not type(usual) or value != usual):
                    chosen[name] = value
            if not isinstance(exact, (bool, np.bool_)):
                raise InvalidTypeError(f"exact={exact!r} cannot be used: it must be True or False.")
            # With relax=True an explanation is of the relaxation too.
            return self._solved(chosen, start, bool(exact), relax is True or relax is np.True_)
        except KeyboardInterrupt:  # outside the solver, which has its own answer to it
            return Solution(self._program(), Result(Status.INTERRUPTED), self._rows)
        except (ImportError, OSError) as error:  # kernels load on first use, and the loader has no MemoryError
            if error.errno == errno.ENOMEM if isinstance(error, OSError) else "failed to map segment" in str(error):
                raise MemoryError("There is no memory to load a part of the solver. Raise the limit.") from error
            raise

    def _solved(self, options: dict[str, object], start: object, exact: bool, relax: bool) -> Solution:
        began, program = time.monotonic(), self._program(exact, relax)
        if program.helper_columns and any(options.get(name) is not None for name in ("x0", "y0", "z0")):
            raise InvalidValueError(
                "x0, y0 and z0 cannot be used with penalties or terms such as abs(), which add variables of their "
                "own. Leave them out, and the method finds its own start."
            )
        options.pop("start", None)
        partial_plan = None
        if start is not None and not isinstance(start, Mapping):
            if not isinstance(start, Solution):
                raise InvalidTypeError(
                    f"start= takes an earlier solution, as m.solve returns it, or a dict of "
                    f"values by variable, not {start!r:.80}."
                )
            self._require_linear(program.convex, "start=", "Leave it out.")
            options["start"] = carried = start._start_for(program)
            has_other_helpers = start._program.helper_columns != program.helper_columns
            if program.choices is not None and has_other_helpers and isinstance(carried, np.ndarray):
                partial_plan = carried[: -program.helper_columns or None]  # its choices must be made anew
                del options["start"]
        exact_program = partial(self._program, True, relax)
        if start is not None and (isinstance(start, Mapping) or partial_plan is not None):
            from lpmodel.plans import given_plan, solve_from

            values = given_plan(self._columns, start) if isinstance(start, Mapping) else partial_plan
            result = solve_from(program, np.asarray(values), exact_program, options)
        else:
            result = solver.solve(program, exact_program, **options)
        if result.exact is not None and not exact:  # its explanation needs the numbers that decided it
            program = self._program(True, relax)
        solution = Solution(program, result, self._rows)
        if not self._goals:
            return solution
        from lpmodel.goals import Goal, Ranking

        goals = Goal(self._objective, self._maximize), *self._goals
        return Ranking(self._rows, goals, options, relax, began).solve(solution)

    def _program(self, exact: bool = False, relax: bool = False) -> Program:
        program = assemble(self._rows, self._objective, self._maximize, exact)
        if relax and has_any(program.integer):
            return replace(program, integer=np.zeros_like(program.integer))
        return program

    def __repr__(self) -> str:
        rows = self._rows.register
        return f"<Model {self.name!r}: {size_text(self._columns.register.size, rows.size - len(rows.removed))}>"

    def __str__(self) -> str:
        return model_text(self._outline(LINES))

    def _repr_latex_(self) -> str:
        from lpmodel.display import latex

        return latex.model_latex(self._outline(latex.LINES), self.__contains__)

    def _outline(self, lines: int) -> Outline:
        """Something of every block, in about so many lines of constraints and of bounds."""
        from lpmodel.display.groups import excerpt, groups_of

        rows, columns = Names(self._rows.register), Names(self._columns.register)
        numbers, is_semicontinuous = rows.numbers(), self._columns.is_semicontinuous()

        def constraint(i: int) -> tuple[str, str]:
            return rows[i], repr(handle(self._rows, (), numbers[i : i + 1])).removeprefix(f"{rows[i]}: ")

        def bounds(j: int) -> tuple[str, str]:
            return columns[j], _bounds(Variable(self._columns, j), bool(is_semicontinuous[j]))

        shown = [
            [("", item) if isinstance(item, str) else line(item) for item in excerpt(groups_of(names), lines)]
            for names, line in ((rows, constraint), (columns, bounds))
        ]
        goals = "\nthen ".join([f"{self.sense} {self._objective!r}", *map(str, self._goals)])
        return Outline(self.name, size_text(len(columns), len(rows)), goals, *shown)

    def __reduce__(self) -> tuple[Any, ...]:
        return _model, (self._rows, self._objective, self._maximize, self._goals)


SOLVE_DEFAULTS: dict[str, Any] = Model.solve.__kwdefaults__ or {}


def _bounds(variable: Variable, is_semicontinuous: bool) -> str:
    text = variable_text(variable.name, variable.lower, variable.upper, variable.integer)
    return f"{text}, or 0" if is_semicontinuous else text


def _model(rows: Rows, objective: Any, maximize: bool, goals: tuple[Goal, ...] = ()) -> Model:
    model = Model.__new__(Model)
    model._goals = goals
    model._columns, model._rows, model._objective, model._maximize = rows.columns, rows, objective, maximize
    model._variable_blocks, model._row_blocks = {}, {}
    return model


def from_program(program: Program) -> Model:
    model = _model(*disassemble(program), program.maximize)
    model._caption = program.caption
    return model


def read(path: types.FilePath, sheet: str | None = None) -> Model:
    """The model in a file, to be solved, edited or extended like any other. The suffix tells the format.

    sheet: of an .xlsx or .xlsm workbook, the sheet whose Solver model is meant, if more than one has a model.
    """
    from lpmodel.formats import read_program

    model = from_program(read_program(path, sheet))
    model._caption = replace(model._caption, sources=model._caption.sources or (os.fsdecode(path),))
    return model


def _leave_binary_alone(lower: Any, upper: Any) -> bool:
    return type(lower) in (int, float) and type(upper) in (int, float) and lower <= 0 and upper >= 1


def _looks_like_a_shape(axis: Any) -> bool:
    return type(axis) is tuple and len(axis) in (1, 2) and all(type(length) is int for length in axis)
