"""Making and finding a model's variables."""

from typing import Any

import numpy as np

from ipm.core.errors import TooLargeError
from lpmodel.algebra.expressions.arrays import VariableArray
from lpmodel.algebra.expressions.scalars import Variable
from lpmodel.algebra.labels.axes import Axes, size_of
from lpmodel.algebra.storage.names import Block, Register
from lpmodel.algebra.storage.table import BINARY, LOWER, UPPER, BoundTable, flags, kept_binary, limits
from lpmodel.errors import InvalidTypeError

# Columns are numbered with 32-bit integers.
MOST_VARIABLES = 2**31 - 1


def add_variables(
    table: BoundTable, name: Any, axes: Axes, lower: Any, upper: Any, integer: Any, binary: Any, semi: Any = False
) -> Any:
    """A new variable if there are no axes, and otherwise a block."""
    table.register.check(name)
    if table.register.size + size_of(axes) > MOST_VARIABLES:
        raise TooLargeError(f"{name!r} would have {size_of(axes):,} variables; a model holds {MOST_VARIABLES:,}.")
    low = limits(lower, LOWER, axes, f"The lower bound of {name!r}")
    high = limits(upper, UPPER, axes, f"The upper bound of {name!r}")
    whole, switch = flags(integer, axes, f"integer= of {name!r}"), flags(binary, axes, f"binary= of {name!r}")
    low, high, kinds = (
        kept_binary(low, LOWER, switch),
        kept_binary(high, UPPER, switch),
        np.where(switch, BINARY, whole),
    )
    may_be_zero = flags(semi, axes, f"semicontinuous= of {name!r}")
    columns = table.extend(Block(name, axes) if axes else name, low, high, kinds)
    if np.any(may_be_zero):
        table.semicontinuous.append(columns[np.broadcast_to(may_be_zero, len(columns))])
    return variables(table, axes, columns)


def variables(table: BoundTable, axes: Axes, columns: np.ndarray) -> Any:
    return (
        VariableArray(table, axes, columns.astype(np.int32, copy=False)) if axes else Variable(table, int(columns[0]))
    )


def find_columns(register: Register, given: Any) -> tuple[Axes, np.ndarray]:
    """The axes and the numbers of the variables that a name, a variable or a block of them stands for."""
    if isinstance(given, str):
        return register.locate(given)
    if not isinstance(given, Variable | VariableArray):
        raise InvalidTypeError(f"Expected a variable, a block of variables or a name; got {given!r:.80}.")
    axes, columns = ((), np.array([given._column])) if isinstance(given, Variable) else (given._axes, given._columns)
    register.require(given._table.register, columns)
    return axes, columns
