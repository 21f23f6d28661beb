"""Ranked goals: the program that seeks one of them has a helper row for each that comes before."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from lpmodel.algebra.expressions.constraints import Sense
from lpmodel.algebra.expressions.operations import Composite
from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.numbers.text import number_text
from lpmodel.algebra.storage.names import Described
from lpmodel.compiler.assembly import assemble
from lpmodel.program import Program


class Goal(NamedTuple):
    """`within` is the share by which the goal before this one may worsen for its sake."""

    expression: Any
    maximize: bool
    within: float | Fraction = 0.0

    def __str__(self) -> str:
        allowed = f", within {number_text(100 * self.within, 6)}% of the goal before" if self.within else ""
        return f"{'maximize' if self.maximize else 'minimize'} {self.expression!r}{allowed}"


def assemble_stage(rows: Rows, goals: Sequence[Goal], levels: Sequence[float | Fraction], exact: bool) -> Program:
    """The program for the first goal that has no level yet. Its first helper rows keep the others at their levels."""
    if levels:
        rows = rows.copy_over(rows.columns)
        rows.payer = rows.register.size, goals[0].maximize
    for rank, (goal, level) in enumerate(zip(goals, levels, strict=False), 1):
        _hold(rows, goal, level, f"goal {rank}")
    sought = goals[len(levels)]
    return assemble(rows, sought.expression, sought.maximize, exact)


def _hold(rows: Rows, goal: Goal, level: float | Fraction, name: str) -> None:
    body = plain = goal.expression
    if isinstance(body, Composite):
        rows.nonlinear[rows.register.size], plain = body, body._plain
    terms = plain._terms()
    side = Numbers.full(level, 1) + -terms.constants
    lower, upper = (side, Numbers.full(math.inf, 1)) if goal.maximize else (Numbers.full(-math.inf, 1), side)
    sense = Sense.AT_LEAST if goal.maximize else Sense.AT_MOST
    rows.append(Described([name].__getitem__, 1), replace(terms, constants=Numbers.full(0.0, 1)), lower, upper, sense)
