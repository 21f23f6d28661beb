"""Work of every kind, and a way to stop it at evenly spaced points."""

import signal
import time
from traceback import walk_stack
from typing import NamedTuple

import numpy as np
from scipy import sparse

import lpmodel as lp

STOPS = ("time_limit", "interrupted")


def packing(rows, columns, per_column=4, **kind):
    rng = np.random.default_rng(0)
    m = lp.Model("packing")
    x = m.variables("x", columns, upper=10, **kind)
    places = rng.integers(0, rows, per_column * columns), np.arange(columns).repeat(per_column)
    use = sparse.csr_array((rng.integers(1, 99, per_column * columns) / 10, places), shape=(rows, columns))
    m.add(use @ x <= rng.integers(50, 90, rows), name="stock")
    m.add(x[: columns // 10] <= 5)  # for presolve to take out
    m.maximize(rng.integers(100, 200, columns) / 100 @ x)
    return m, x


def solving(m, **options):
    return lambda limit: str(m.solve(time_limit=limit, **options).status)


def conic(size):
    m, x = packing(20 * size, 40 * size)
    X = m.symmetric("X", 4 + size)
    m.add(X >> 0)
    m.add(lp.norm(x) + lp.trace(X) <= 30)
    m.add(X[0, 1] >= x[0] + 1)
    return solving(m)


def smooth(size):
    m, x = packing(5 * size, 10 * size)
    m.maximize(lp.log(1 + x).sum())
    return solving(m)


def explaining(size):
    m, _ = packing(20 * size, 40 * size)
    m.add(m.objective >= 1.01 * m.solve().objective)
    s = m.solve()

    def explain(limit):
        why = s.explain(limit)
        assert why.status == "infeasible"
        assert why.constraints
        return "interrupted" if "interrupted" in why.text else "time_limit" if "cut short" in why.text else "done"

    return explain


def curve(size):
    m, x = packing(40 * size, 80 * size)
    m.add(x.sum() <= 1, name="total")
    s = m.solve()
    return lambda limit: str(s.rhs_curve("total", 0, 1e6, time_limit=limit).status)


# From a size to a function that takes a time limit, and returns the status.
KINDS = {
    "linear": lambda size: solving(packing(150 * size, 300 * size)[0]),
    "integer": lambda size: solving(packing(5 + size, 12 + 3 * size, integer=True)[0]),
    "conic": conic,
    "smooth": smooth,
    "exact": lambda size: solving(packing(25 * size, 50 * size)[0], exact=True),
    "explain": explaining,
    "curve": curve,
}


class Run(NamedTuple):
    status: str
    late: float  # seconds from the stop to the return
    whole: float  # seconds that the work takes if it is left alone


def stopped_runs(work, stop, count):
    work(None)  # imports
    whole = min(_timed(work, None)[1] for _ in range(2))
    for k in range(count):
        after = whole * (k + 0.5) / count
        status, seconds = _timed(work, after) if stop == "time_limit" else _interrupted(work, after)
        yield Run(status, seconds - after, whole)


def _timed(work, limit):
    started = time.monotonic()
    return work(limit), time.monotonic() - started


def _interrupted(work, after):
    """A timer's signal takes the same way as that of Ctrl-C. One that finds no work under way is sent again."""

    def press_ctrl_c(number, frame):
        modules = [(f.f_globals.get("__name__") or "", f.f_code.co_name) for f, _ in walk_stack(frame)]
        ours = [function for module, function in modules if module.startswith(("lpmodel.", "ipm."))]
        if len(ours) > 3 and ours[-1] in ("solve", "explain", "rhs_curve"):
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, press_ctrl_c)
    signal.setitimer(signal.ITIMER_REAL, after, 1e-3)
    try:
        return _timed(work, None)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
