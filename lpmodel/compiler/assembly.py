"""From a model's tables to a `Program`, and back."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csc_array

from ipm.core.errors import TooLargeError
from ipm.core.form import compressed
from ipm.core.instance import ExactValues
from ipm.core.rationals import objects, rational
from lpmodel.algebra.expressions.operations import Composite
from lpmodel.algebra.expressions.rows import Rows, senses
from lpmodel.algebra.expressions.scalars import expression
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.compressed import dense, transpose
from lpmodel.algebra.storage.names import Listed, Names, Register
from lpmodel.algebra.storage.table import KIND, LOWER, UPPER, BoundTable
from lpmodel.algebra.storage.terms import Terms
from lpmodel.program import OrderedSet, Program, indicators_of, switches_in

if TYPE_CHECKING:
    from lpmodel.compiler.logic import Logic


def lowered(rows: Rows, objective: Any, maximize: bool, expand: bool = False) -> tuple[Rows, Any, Any]:
    """The model with helpers, after all that is the user's, in place of atoms, conditions and penalties.

    The last part of the result is its convex parts.
    """
    has_conditions = bool(rows.switches or (rows.columns.semicontinuous and not expand))
    if rows.as_read is not None and not has_conditions and rows.as_read.holds_for(rows, objective):
        return rows.as_read.lowered(rows, objective)
    has_atoms = bool(rows.nonlinear) or isinstance(objective, Composite)
    if not has_atoms and not has_conditions and not rows.penalties:
        return rows, objective, None
    if not (rows.nonlinear or has_conditions or rows.penalties) and objective._may_be_curved():
        from lpmodel.compiler.curved import lower_products

        if (quadratic := lower_products(rows, objective, expand)) is not None:
            return rows, *quadratic
    rows, remaining = rows.copy_over(rows.columns.copy()), None
    logic = cache(partial(_logic, rows, expand))
    if rows.switches:
        logic().lower_switches()
    if has_atoms:
        from lpmodel.compiler.epigraphs import lower_to_epigraphs

        objective, remaining = lower_to_epigraphs(rows, objective, maximize, logic)
    if rows.columns.semicontinuous and not expand:
        logic().lower_gaps()
    rows.choices = logic().choices() if logic.cache_info().currsize else None
    if rows.choices is not None and remaining is not None:
        raise rows.choices.refusal("A curved term, such as a square or a logarithm,")
    if rows.penalties:
        from lpmodel.compiler.penalties import lower_penalties

        objective = lower_penalties(rows, objective, maximize)
    if remaining is None:
        return rows, objective, None
    from lpmodel.compiler.curved import lower_curved

    return rows, *lower_curved(rows, objective, remaining, expand)


def _logic(rows: Rows, for_file: bool) -> "Logic":
    from lpmodel.compiler.logic import Logic  # a model without conditions never loads it

    return Logic(rows, for_file)


def assemble(rows: Rows, objective: Any, maximize: bool, exact: bool = False, expand: bool = False) -> Program:
    """A snapshot of the model, which later edits leave alone. Exact values are worked out only on request.

    With `expand`, it is as a file holds it: sums of squares are multiplied out, and special ordered sets and
    semi-continuous variables stay what they are.
    """
    sets: tuple[OrderedSet, ...] = ()
    if expand and rows.nonlinear:
        from lpmodel.compiler.sets import without_sets

        rows, sets = without_sets(rows)
    rows, objective, convex = lowered(rows, objective, maximize, expand)
    columns: BoundTable = rows.columns
    width = columns.register.size
    variable_names, row_names = Names(columns.register.fork()), Names(rows.register.fork())
    height = len(row_names)  # and so the most slack columns that there can be
    used, costs = objective._arrays()
    program = Program(
        c=dense(used, costs, width, height),
        A=_matrix(rows, height, width),
        row_lower=rows.read(LOWER, row_names.kept),
        row_upper=rows.read(UPPER, row_names.kept),
        lower=columns.read(LOWER, reserve=height),
        upper=columns.read(UPPER, reserve=height),
        integer=columns.read(KIND).astype(bool),
        variable_names=variable_names,
        row_names=row_names,
        offset=objective._constant,
        maximize=maximize,
        name=columns.register.model,
        helper_columns=width - variable_names.written,
        helper_rows=height - row_names.written,
        convex=convex,
        semicontinuous=columns.is_semicontinuous() if expand and columns.semicontinuous else None,
        sets=sets,
        choices=rows.choices,
    )
    if rows.switches:
        program = replace(program, indicators=indicators_of(rows.all_switches()[row_names.numbers()]))
    return replace(program, exact=_exact_values(program, rows, objective._terms())) if exact else program


def with_plain_names(program: Program) -> Program:
    """The program with names for its helpers that a file can hold."""
    columns, rows = (names.register for names in (program.variable_names, program.row_names))  # type: ignore[attr-defined]
    if not columns.helpers:
        return program
    return replace(program, variable_names=Names(columns.reborn("", "")), row_names=Names(rows.reborn("", "")))


def _matrix(rows: Rows, height: int, width: int) -> csc_array:
    if len(rows.bodies) == 1 and isinstance(rows.bodies[0], csc_array) and rows.bodies[0].shape == (height, width):
        return rows.bodies[0]
    parts = rows.parts()
    count = sum(len(part.columns) for part in parts)
    if count >= 2**31:
        raise TooLargeError(f"The constraints have {count:,} terms, which is past the limit of 2^31.")
    values, indices, starts = transpose(parts, width, height)
    return compressed(values, indices, starts, (height, width))


def _exact_values(program: Program, rows: Rows, objective: Terms) -> ExactValues:
    kept = rows.register.kept()
    position = None if kept is None else {index: k for k, index in enumerate(kept.tolist())}
    sides = [rows.exact(side) for side in (LOWER, UPPER)]
    if position is not None:
        sides = [{position[index]: value for index, value in side.items() if index in position} for side in sides]
    offset = objective.constants.exact()[0]
    costs = _differing(objective, program.c.reshape(1, -1))
    return ExactValues(
        c={column: value for (_, column), value in costs.items()},
        A=_differing(Terms.stack(rows.parts()), program.A),
        row_lower=sides[LOWER],
        row_upper=sides[UPPER],
        lower=rows.columns.exact(LOWER),
        upper=rows.columns.exact(UPPER),
        offset=None if offset == rational(program.offset) else offset,
    )


def _differing(terms: Terms, matrix: Any) -> dict[tuple[int, int], Fraction]:
    """The exact coefficients that are not the shortest decimal of their entry in the matrix."""
    terms = terms.merged()
    if terms.coefficients.plain or not len(terms.columns):
        return {}
    i, j, values = terms.owners(), terms.columns.astype(np.int64), terms.coefficients.exact()
    differs = values != Numbers(np.ravel(matrix[i, j])).exact()
    return dict(zip(zip(i[differs].tolist(), j[differs].tolist(), strict=True), values[differs], strict=True))


def disassemble(program: Program) -> tuple[Rows, Any]:
    """The tables and the objective of a model that holds this program."""
    exact = program.exact or ExactValues()
    columns = BoundTable(Register("variable", program.name))
    lower, upper = Numbers.corrected(program.lower, exact.lower), Numbers.corrected(program.upper, exact.upper)
    indices = columns.extend(Listed(program.variable_names), lower, upper, program.integer)
    rows = Rows(Register("constraint", program.name), columns)
    lower, upper = (
        Numbers.corrected(program.row_lower, exact.row_lower),
        Numbers.corrected(program.row_upper, exact.row_upper),
    )
    rows.append(Listed(program.row_names), program.A, lower, upper, senses(lower.floats, upper.floats))
    if exact.A:
        rows.bodies[0] = _corrected(rows.terms(0), program.A, exact.A)
    offset = Numbers.corrected(np.array([program.offset]), {} if exact.offset is None else {0: exact.offset})
    objective = Terms(np.array([0, len(indices)]), indices, Numbers.corrected(program.c, exact.c), offset)
    goal = expression(columns, objective)
    if program.convex is not None:
        from lpmodel.compiler.disassembly import with_convex_parts

        goal = with_convex_parts(rows, goal, program)
    if program.semicontinuous is not None:
        columns.semicontinuous.append(np.flatnonzero(program.semicontinuous))
    if program.indicators is not None:
        rows.set_switches(np.arange(len(program.row_lower)), switches_in(program))
    if program.sets:
        from lpmodel.compiler.sets import add_sets

        add_sets(rows, program.sets)
    return rows, goal


def _corrected(terms: Terms, matrix: csc_array, exact: Mapping[tuple[int, int], Fraction]) -> Terms:
    """Add, for each entry with an exact value, a term that is zero as a float and makes up the difference."""
    entries = sorted(exact)
    i, j = np.array(entries, np.int32).T.copy()
    differences = objects([exact[entry] for entry in entries]) - Numbers(np.ravel(matrix[i, j])).exact()
    starts = np.searchsorted(i, np.arange(terms.size + 1))
    return Terms.total([terms, Terms(starts, j, Numbers(np.zeros(len(j)), known=differences), terms.constants)])
