"""Indicators and special ordered sets, as the two formats share them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.instance import Indicators
from lpmodel.files.naming import unused_name
from lpmodel.files.opening import Source, quoted
from lpmodel.program import OrderedSet, Program


class StatedSet(NamedTuple):
    """A set as it was written. Its members are (column, weight, line), and the weights give their order."""

    name: str
    width: int
    members: list[tuple[int, float, int]]


def with_conditions(
    program: Program, source: Source, switches: Floats, sets: Sequence[StatedSet], semicontinuous: Flags
) -> Program:
    """`switches` has a row, a column, a value and a line for each indicator."""
    taken = set(program.row_names) if sets else set()
    return replace(
        program,
        indicators=_indicators(program, source, switches) if len(switches) else None,
        sets=tuple(_ordered(program, source, each, k, taken) for k, each in enumerate(sets, 1) if each.members),
        semicontinuous=semicontinuous if semicontinuous.any() else None,
    )


def _indicators(program: Program, source: Source, switches: Floats) -> Indicators:
    rows, columns, values, lines = switches[np.argsort(switches[:, 0], kind="stable")].astype(np.int64).T
    for k in np.flatnonzero(np.diff(rows) == 0)[:1] + 1:
        raise source.error(int(lines[k]), f"the row {quoted(program.row_names[rows[k]])} has two indicators. Keep one.")
    lower, upper = program.lower[columns], program.upper[columns]
    is_binary = (program.integer[columns] & (lower >= 0) & (upper <= 1)) | ((lower == upper) & np.isin(lower, (0, 1)))
    for k in np.flatnonzero(~is_binary)[:1]:
        name = quoted(program.variable_names[columns[k]])
        raise source.error(int(lines[k]), f"{name} switches a row on, and so must be binary. Declare it as that.")
    return Indicators(rows, columns, values == 1)


def _ordered(program: Program, source: Source, stated: StatedSet, number: int, taken: set[str]) -> OrderedSet:
    seen: set[int] = set()
    for column, _, line in stated.members:
        if column in seen:
            raise source.error(line, f"{quoted(program.variable_names[column])} is in this set twice. Keep one.")
        seen.add(column)
    columns, weights, lines = zip(*sorted(stated.members, key=lambda member: member[1]), strict=True)
    if stated.width > 1 and len(set(weights)) < len(weights):
        source.warn(min(lines), "members of this set have equal weights. They are taken in the order of the file.")
    return OrderedSet(unused_name(stated.name or f"sos{number}", taken), stated.width, np.array(columns))
