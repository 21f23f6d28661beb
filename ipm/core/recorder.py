"""Keeps the iterates of a solve. Recording only copies them: they are carried back when the trace is first read."""

import math
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import Point
from ipm.core.state import State
from ipm.core.step import Chain
from ipm.core.trace import Entry, Trace


class Recorder:
    """`sign` turns the engine's objective and duals into the user's."""

    def __init__(self, sign: float) -> None:
        self.sign = int(sign)  # an integer leaves fractions exact
        self.records: list[tuple[str, Chain, State, Point, Floats | None]] = []

    def begin(self, method: str, chain: Chain) -> None:
        self.run = method, chain

    def record(self, state: State, iteration: int) -> None:
        if iteration < len(self.records):  # the start of a later run, which is no iteration
            return
        point, products = state.point, None if state.pairs is None else state.pairs[0] * state.pairs[1]
        self.records.append((*self.run, state, point.copy(), products))

    def trace(self) -> Trace:
        return Trace(lambda: [self._entry(k) for k in range(len(self.records))])

    def _entry(self, iteration: int) -> Entry:
        method, chain, state, point, products = self.records[iteration]
        with np.errstate(all="ignore"):
            point, origin, sign = chain.undo(point), chain.origin, self.sign
            objective = state.objective if point.x.dtype == object else float(origin.c @ point.x + origin.offset)
            entry = Entry(
                iteration,
                method,
                point.x,
                sign * point.y,
                sign * point.z,
                sign * objective,
                state.primal_step,
                state.dual_step,
                state.mu,
                state.residuals,
                None if state.bound is None else sign * state.bound,
                state.potential,
                state.distance,
            )
            return _measured(entry, np.asarray(products, float)) if products is not None else entry


def _measured(entry: Entry, products: Floats) -> Entry:
    """The entry, with the Tanabe-Todd-Ye potential and the distance |xz / mu - e| unless it has its own."""
    n = len(products)
    if not n or not products.min() > 0:
        return entry
    potential = (n + math.sqrt(n)) * math.log(products.sum()) - float(np.log(products).sum())
    distance = float(np.linalg.norm(products / products.mean() - 1))
    return replace(
        entry,
        potential=potential if entry.potential is None else entry.potential,
        distance=distance if entry.distance is None else entry.distance,
    )
