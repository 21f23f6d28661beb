"""A model as frozen arrays with names: what the compiler, the files and the analyses exchange."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import NamedTuple

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.instance import Indicators, Instance
from ipm.core.records import record
from lpmodel.caption import Caption
from lpmodel.errors import InvalidValueError

NO_CAPTION = Caption()


class OrderedSet(NamedTuple):
    """Only `width` neighbours among these variables may differ from zero."""

    name: str
    width: int
    columns: Indices


class Gaps(NamedTuple):
    """Helper row rows[k] keeps the variable columns[k] from lying between 0 and bounds[k], which the user set."""

    rows: Indices
    columns: Indices
    bounds: Floats


class Eased(NamedTuple):
    """Helper rows that were indicators with these upper sides, until the user's bounds gave them a big M."""

    rows: Indices
    columns: Indices
    values: Flags
    big: Floats
    sides: Floats


class Choices(NamedTuple):
    """What an analysis must know of a model's conditions, once they are helpers and indicators."""

    cause: str  # one of them, in the user's words
    binaries: Indices
    gaps: Gaps | None
    eased: Eased | None

    def refusal(self, what: str) -> InvalidValueError:
        return InvalidValueError(
            f"{what} needs a model without conditions, and {self.cause} is one. Decide it yourself, and state the "
            "case that holds as ordinary constraints."
        )


@record
class Program(Instance):
    """Names are unique among the variables and among the rows, and may be made on demand, so a solve never reads them.

    The last `helper_columns` and `helper_rows` stand for terms such as abs(x), and for soft constraints. Helper rows
    only define helper columns, and can always be met. Their names may repeat, and reports leave them out.

    Only a program that is going to or coming from a model has `semicontinuous` and `sets`, as a file states them. In
    one that is to be solved they are helpers, of which `choices` tells.
    """

    variable_names: Sequence[str]
    row_names: Sequence[str]
    _: KW_ONLY
    name: str = ""
    caption: Caption = NO_CAPTION  # from a reader, for the model that is made of this
    helper_columns: int = 0
    helper_rows: int = 0
    semicontinuous: Flags | None = None
    sets: tuple[OrderedSet, ...] = ()
    choices: Choices | None = None


def switches_in(program: Program) -> Indices:
    """For each row, twice the column that switches it on, plus the value that does; -1 if there is none."""
    switches = np.full(len(program.row_lower), -1)
    if (indicators := program.indicators) is not None:
        switches[indicators.rows] = 2 * indicators.columns.astype(np.int64) + indicators.values
    return switches


def indicators_of(switches: Indices) -> Indicators | None:
    rows = np.flatnonzero(switches >= 0)
    return Indicators(rows, switches[rows] // 2, switches[rows] % 2 == 1) if len(rows) else None
