"""What a second thread gains, on the linear problems that take over a second on one."""

import lpmodel as lp
from benchmarks.contest import ONE_THREAD, name_of, time_ours
from benchmarks.measure import Line, geometric_mean, problem_set

LEAST_SECONDS = 1.0


def run() -> list[Line]:
    ratios = {}
    for folder in ("netlib", "large", "contested"):
        for path, expected in problem_set(folder).items():
            one = ONE_THREAD.get(path) or time_ours(lp.read(path), float(expected))
            if one.seconds > LEAST_SECONDS:
                two = time_ours(lp.read(path), float(expected), threads=2)
                ratios[name_of(path)] = two.seconds / one.seconds
                print(f"{name_of(path):24}{one.seconds:7.2f} s on one, {two.seconds:7.2f} s on two", flush=True)
    detail = f"{len(ratios)} problems, from {min(ratios.values()):.2f} to {max(ratios.values()):.2f}"
    work = "the problems of those sets that take over a second, on two threads"
    return [Line(work, "ours on one", geometric_mean(ratios.values()), 0.65, detail)]
