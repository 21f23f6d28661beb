"""What `Model.compile` returns."""

from typing import TYPE_CHECKING

import numpy as np

from ipm import engine
from ipm.core.arrays import Floats
from ipm.core.form import Point
from ipm.core.options import require_one_of
from ipm.core.problem import finite_vector
from ipm.core.step import Chain
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program

if TYPE_CHECKING:
    from ipm.core.types import VectorLike

FORMS = ("bounded", "standard", "karmarkar")  # the engine has a function to_... for each


class Compiled:
    """A model as arrays: minimize c'x + offset subject to Ax = b and lower <= x <= upper.

    The objective of a maximization is negated. A badly scaled model is scaled, and `recover` undoes that too.
    """

    def __init__(self, chain: Chain, form: str, variables: int) -> None:
        self._chain, self.form, self._variables = chain, form, variables
        last = chain.form
        # Without a step of its own an array is still the model's, which an edit here must not reach.
        self.A = last.A.copy() if last.A is chain.origin.A else last.A
        theirs = {id(part) for part in vars(chain.origin).values()}
        vectors = (last.b, last.c, last.lower, last.upper)
        self.b, self.c, self.lower, self.upper = (part.copy() if id(part) in theirs else part for part in vectors)
        self.offset = last.offset

    def __repr__(self) -> str:
        return f"<{self.form} form: {self.A.shape[0]} rows, {self.A.shape[1]} columns, {self.A.nnz} nonzeros>"

    def recover(self, x: "VectorLike") -> Floats:
        """The model's flat `x` at a point of this form."""
        x, (m, n) = finite_vector("x", x), self.A.shape
        if len(x) != n:
            raise InvalidValueError(f"x has {len(x)} entries. Pass one for each of the {n} columns of this form.")
        return self._chain.undo(Point(x, np.zeros(m), np.zeros(n))).x[: self._variables]


def compile_program(program: Program, form: str = "bounded", relax: bool = False) -> Compiled:
    require_one_of("form", form, FORMS)
    if program.choices is not None:
        raise program.choices.refusal("m.compile()")
    if program.integer.any() and not relax:
        name = program.variable_names[int(program.integer.argmax())]
        raise InvalidValueError(
            f"The variable {name!r} is an integer, which the {form} form cannot express. "
            "Pass relax=True to compile the model without integrality."
        )
    for i in np.flatnonzero((program.row_lower == np.inf) | (program.row_upper == -np.inf))[:1]:
        raise InvalidValueError(
            f"The row {program.row_names[int(i)]!r} asks for an infinite value. Give it a finite side."
        )
    chain = getattr(engine, f"to_{form}")(Chain(program.minimization()))
    return Compiled(chain, form, len(program.c) - program.helper_columns)
