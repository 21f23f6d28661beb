"""What a second thread gains, on the linear problems that take over a second on one."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import lpmodel as lp
from benchmarks.contest import ONE_THREAD, name_of, time_ours
from benchmarks.measure import Line, geometric_mean, problem_set
from ipm.linalg.parallel import in_parallel

LEAST_SECONDS = 1.0
# The machine's speed drifts, so the two counts of threads take turns, and each is timed by its best.
TURNS = 2


def ideal_ratio() -> float:
    """The same ratio for dense products that share nothing. It is 0.5 only while the two cores are whole ones."""
    seconds = []
    with threadpool_limits(1):
        for threads in (1, 2):
            start = time.perf_counter()
            in_parallel(lambda block: block @ block, [np.ones((500, 500))] * 40, threads)
            seconds.append(time.perf_counter() - start)
    return seconds[1] / seconds[0]


def run() -> list[Line]:
    ratios, ideals = [], []
    for folder in ("netlib", "large", "contested"):
        for path, expected in problem_set(folder).items():
            if (ONE_THREAD.get(path) or time_ours(lp.read(path), float(expected))).seconds <= LEAST_SECONDS:
                continue
            model = lp.read(path)
            turns = [[time_ours(model, float(expected), threads=k).seconds for k in (1, 2)] for _ in range(TURNS)]
            one, two = np.min(turns, axis=0)
            ratios.append(two / one)
            ideals.append(ideal_ratio())
            print(f"{name_of(path):24}{one:7.2f} s on one, {two:7.2f} s on two; ideally {ideals[-1]:.2f}", flush=True)
    spread = f"{len(ratios)} problems, from {min(ratios):.2f} to {max(ratios):.2f}"
    detail = f"{spread}; dense products that share nothing got {geometric_mean(ideals):.2f}"
    work = "the problems of those sets that take over a second, on two threads"
    return [Line(work, "ours on one", geometric_mean(ratios), 0.65, detail)]
