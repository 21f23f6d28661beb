"""When a run is over without a verdict."""

import math
from collections.abc import Iterator

import numpy as np

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem

# A run is stuck after PATIENCE + sqrt(n) iterations that gain less than this share of the gap; short steps gain more.
PATIENCE, LEAST_GAIN = 30, 0.1
# A fall of the method's potential by this much is progress too.
LEAST_FALL = 0.25
# A gap this small beside the objective is rounding, and values outside this range will soon overflow.
SPENT, RANGE = 1e-15, 1e60


def until_stuck(positions: Iterator[Position], lp: StandardProblem | None, options: Options) -> Iterator[Position]:
    """The positions, for as long as the gap improves or, given the problem, one of its two objectives does."""
    records, least_potential, since = [math.inf] * 3, math.inf, 0
    pace = min(2 * float(options.step_fraction or 1), 1)
    for position in positions:
        yield position
        x, z = np.abs(np.asarray(position.x, float)), np.abs(np.asarray(position.z, float))
        gap = float(x @ z)
        cost, bound = (0.0, 0.0) if lp is None else (float(lp.c @ position.x), float(lp.b @ position.y))
        if not (gap > max(SPENT * abs(cost), 1 / RANGE) and x.max() + z.max() < RANGE):
            return
        since += 1
        if position.potential is not None and position.potential < least_potential - LEAST_FALL:
            records[0], least_potential = math.inf, position.potential  # on the way to the path the gap may grow
        for k, value in enumerate((gap, cost, -bound)):
            if value < records[k] - LEAST_GAIN * gap:
                records[k], since = value, 0
        if since * pace > PATIENCE + math.sqrt(len(x)):
            return
