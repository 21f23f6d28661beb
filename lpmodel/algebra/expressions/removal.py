"""Taking rows out of a model, so that one which is edited for ever does not grow.

A removed row is first only marked. Once the entries that are wholly removed make up half of the tables, they are
dropped. Their handles are left with the tables as they were, which live no longer than the handles do.
"""

from typing import Any

import numpy as np

from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.storage.table import DTYPES, record

# Fewer rows than this are not worth dropping.
DROPPED_FROM = 64


def remove_rows(rows: Rows, indices: np.ndarray) -> None:
    register = rows.register
    register.remove(indices)
    if register.vacant >= max(DROPPED_FROM, register.size - register.vacant):
        _drop_vacant(rows)


def _drop_vacant(rows: Rows) -> None:
    rows.settle()
    before = Rows.__new__(Rows)
    vars(before).update(vars(rows), register=rows.register.fork(), refuges={})
    kept = rows.register.drop_vacant()
    moved = np.cumsum(kept) - kept
    rows.stored = tuple(bytearray(before.view(which)[kept].data) for which in range(len(DTYPES)))
    rows.inexact, rows.penalties = (_assignments(each, kept, moved) for each in (rows.inexact, rows.penalties))
    rows.switches, rows._switches = _assignments(rows.switches, kept, moved), None
    rows.nonlinear = {int(moved[first]): body for first, body in rows.nonlinear.items() if kept[first]}
    rows.bodies, rows.firsts, rows.as_read, rows._prices = [], [], None, None
    starts = np.append(moved, kept.sum())[[*before.firsts, len(kept)]].tolist()
    for place, (first, end) in enumerate(zip(before.firsts, [*before.firsts[1:], len(kept)], strict=True)):
        if count := starts[place + 1] - starts[place]:
            whole = count == end - first
            body = before.bodies[place] if whole else before.terms(place).take(np.flatnonzero(kept[first:end]))
            rows.add_body(starts[place], body)
    serials = np.array(list(rows.refuges), np.int64)
    for serial in serials[rows.register.serials.find(serials) < 0].tolist():
        rows.refuges.pop(serial).append(before)
    rows.refuges = dict(rows.refuges)  # a dict does not shrink by itself


def _assignments(history: dict[Any, Any], kept: np.ndarray, moved: np.ndarray) -> dict[Any, Any]:
    """What `record` noted, for the rows that are kept."""
    remaining: dict[Any, Any] = {}
    for side, indices, values in history.values():
        if isinstance(indices, int):
            if kept[indices]:
                record(remaining, side, int(moved[indices]), values)
        elif len(chosen := np.flatnonzero(kept[indices])):
            record(remaining, side, moved[indices[chosen]], values if kept[indices].all() else values.take(chosen))
    return remaining
