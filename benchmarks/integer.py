"""Small problems picked from MIPLIB 3.0, beside HiGHS, each solved to a relative gap of 1e-6."""

import math
from functools import partial
from pathlib import Path

import highspy

import lpmodel as lp
from benchmarks.measure import THREADS, Line, best_time, geometric_mean, problem_set

GAP = 1e-6
LIMIT = 60.0


def highs_seconds(path: Path) -> float:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": GAP, "time_limit": LIMIT, "threads": THREADS}.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    return best_time(highs.run, runs=1)[0]


def run() -> list[Line]:
    ours, theirs, solved = [], [], 0
    print(f"{'problem':10} {'seconds':>8} {'HiGHS':>8} {'nodes':>7}  status")
    for path, expected in problem_set("integer").items():
        seconds, s = best_time(partial(lp.read(path).solve, gap=GAP, time_limit=LIMIT, threads=THREADS), runs=1)
        is_right = s.status == "optimal" and math.isclose(s.objective, float(expected), rel_tol=GAP, abs_tol=GAP)
        solved += is_right
        ours.append(seconds if is_right else LIMIT)
        theirs.append(highs_seconds(path))
        verdict = s.status if is_right else f"{s.status}, NOT THE OPTIMUM"
        print(f"{path.name.split('.')[0]:10} {seconds:8.2f} {theirs[-1]:8.2f} {s.nodes:7}  {verdict}", flush=True)
    detail = f"{solved} of {len(ours)} optimal; {sum(ours):.1f} s in all against {sum(theirs):.1f} s"
    ratio = geometric_mean(ours) / geometric_mean(theirs)
    return [
        Line("small integer problems, geometric mean", "HiGHS", ratio, None, detail),
        Line("small integer problems, the slowest", "a minute", max(ours) / LIMIT, 1.0, f"{max(ours):.1f} s"),
    ]
