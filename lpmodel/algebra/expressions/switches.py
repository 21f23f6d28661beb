"""The binary variables that switch rows on.

A row's switch is one number: twice the column of the binary, plus the value at which the row holds.
"""

from typing import Any

import numpy as np

from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.expressions.operations import Composite, constant, operand
from lpmodel.algebra.labels.axes import Axes, subscript
from lpmodel.algebra.labels.data import Cells
from lpmodel.algebra.labels.pairing import spread
from lpmodel.algebra.storage.names import Register
from lpmodel.algebra.storage.table import KIND, LOWER, UPPER, BoundTable
from lpmodel.errors import InvalidTypeError, InvalidValueError

# The switches of rows whose condition is the number 1 or 0, as at the edge of a shifted block.
ALWAYS, NEVER = -1, -2
EXPECTED = "It takes a variable made with binary=True, as in when=b or when=1 - b."


def switches_of(table: BoundTable, given: Any, axes: Axes, name: Any) -> np.ndarray:
    """The switch of each row along these axes, from the user's `when=`."""
    what = f"when= of {name!r}"
    if isinstance(given, Constraint):
        remedy = "For 'if x > 3 then y <= 5', write lp.either(x <= 3, y <= 5)."
        raise InvalidTypeError(f"{what} is the constraint `{given!r:.80}`. {EXPECTED} {remedy}")
    found = operand(given, axes)
    if isinstance(found, Composite):
        raise InvalidTypeError(f"{what} is `{given!r:.80}`. {EXPECTED}")
    linear = constant(found, what) if isinstance(found, Cells) else found
    if linear.table is not None:
        table.register.require(linear.table.register, linear.terms.columns)
    terms = linear.terms.take(spread(linear.axes, axes, what, isinstance(found, Cells))).merged()
    present = terms.coefficients.floats != 0
    owners, columns, factors = terms.owners()[present], terms.columns[present], terms.coefficients.floats[present]
    constants = terms.constants.floats
    fits = np.isin(constants, (0, 1)) & (np.bincount(owners, minlength=terms.size) <= 1)
    fits[owners] &= (factors == 1 - 2 * constants[owners]) & is_binary(table, columns)
    for k in np.flatnonzero(~fits)[:1].tolist():
        shown = linear._replace(axes=(), terms=terms.take(np.array([k]))).describe()
        raise InvalidValueError(f"{what}{f' at {subscript(axes, k)}' if axes else ''} is {shown}. {EXPECTED}")
    switches = np.where(constants == 1, ALWAYS, NEVER)
    switches[owners] = 2 * columns.astype(np.int64) + (factors > 0)
    return switches


def is_binary(table: BoundTable, columns: np.ndarray) -> np.ndarray:
    lower, upper, kinds = (table.read(part, columns) for part in (LOWER, UPPER, KIND))
    return (kinds != 0) & (lower >= 0) & (upper <= 1)


def switch_text(switch: int, variables: Register) -> str:
    if switch < 0:
        return "" if switch == ALWAYS else ", when 0"
    return f", when {'' if switch % 2 else '1 - '}{variables.name(switch // 2)}"
