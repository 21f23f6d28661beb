"""A solve from the earlier basis after one right side has changed, beside the first solve."""

from functools import partial

import numpy as np

import lpmodel as lp
from benchmarks.measure import THREADS, Line, best_time, geometric_mean, problem_set

TARGET = 0.2
MID_SIZE_ROWS = range(500, 2500)
EDITS = 5
CHANGE = 0.05


def resolve_time(model: lp.Model, first: lp.Solution) -> tuple[float, float]:
    """Mean seconds and pivots over a few edits, each of which tightens one binding row."""
    seconds, pivots = [], []
    rows = ((i, model.constraint(model.constraint_names[i])) for i in np.flatnonzero(first.y))
    with_one_side = [(i, row) for i, row in rows if not 0 < row.upper - row.lower < np.inf]
    for i, row in with_one_side[:: len(with_one_side) // EDITS + 1]:
        side = row.rhs
        row.rhs = side + CHANGE * (1 + abs(side)) * np.sign(first.y[i])
        taken, again = best_time(partial(model.solve, start=first, threads=THREADS), runs=3)
        fresh = model.solve(threads=THREADS)
        row.rhs = side
        if again.status != fresh.status or (
            again.status == "optimal" and abs(again.objective - fresh.objective) > 1e-8 * (1 + abs(fresh.objective))
        ):
            raise AssertionError(f"A warm and a fresh solve of {model.name} disagree after an edit of row {i}.")
        seconds.append(taken)
        pivots.append(again.iterations)
    return float(np.mean(seconds)), float(np.mean(pivots))


def run() -> list[Line]:
    ratios = {}
    for path in problem_set("netlib"):
        model, name = lp.read(path), path.name.split(".")[0]
        if len(model.constraint_names) not in MID_SIZE_ROWS:
            continue
        cold, first = best_time(partial(model.solve, threads=THREADS), runs=3)
        warm, pivots = resolve_time(model, first)
        ratios[name] = warm / cold
        print(f"{name:10} first {1e3 * cold:7.1f} ms, again {1e3 * warm:6.2f} ms in {pivots:5.1f} pivots")
    worst = max(ratios, key=ratios.__getitem__)
    detail = f"{len(ratios)} Netlib problems of mid size; the worst is {worst}, {ratios[worst]:.2f}"
    return [
        Line(
            "re-solve after one right side changes", "the first solve", geometric_mean(ratios.values()), TARGET, detail
        )
    ]
