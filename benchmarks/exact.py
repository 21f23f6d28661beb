"""Proofs in rational arithmetic of the Netlib problems with under 500 rows, and of the small integer problems."""

import math
from fractions import Fraction
from functools import partial

import lpmodel as lp
from benchmarks.measure import Line, best_time, problem_set

MOST_ROWS = 499
LIMIT = 60.0
INTEGER_LIMIT, LEAST_PROVED = 15.0, 8


def linear() -> Line:
    times, proved = [], 0
    print(f"{'problem':10} {'seconds':>8}  digits of the objective's denominator")
    for path, expected in problem_set("netlib").items():
        model = lp.read(path)
        if len(model.constraint_names) > MOST_ROWS:
            continue
        seconds, s = best_time(partial(model.solve, exact=True, time_limit=LIMIT), runs=1)
        is_exact = s.status == "optimal" and isinstance(s.objective, Fraction)
        is_right = is_exact and math.isclose(s.objective, float(expected), rel_tol=1e-9)
        proved += is_right
        times.append(seconds if is_right else math.inf)
        digits = 1 + int(math.log10(s.objective.denominator)) if is_right else f"NOT PROVED ({s.status})"
        print(f"{path.name.split('.')[0]:10} {seconds:8.2f}  {digits}", flush=True)
    detail = f"{proved} of {len(times)} proved; {max(times):.1f} s, and {sum(times):.1f} s in all"
    return Line("Proof of Netlib under 500 rows, the slowest", "a minute", max(times) / LIMIT, 1.0, detail)


def integer() -> Line:
    times, problems = [], problem_set("integer")
    for path, expected in problems.items():
        seconds, s = best_time(partial(lp.read(path).solve, exact=True, time_limit=INTEGER_LIMIT, threads=1), runs=1)
        if is_proved := s.status == "optimal" and s.proved and math.isclose(s.objective, float(expected), rel_tol=1e-6):
            times.append(seconds)
        print(f"{path.name.split('.')[0]:10} {seconds:8.2f}  {'proved' if is_proved else s.message}", flush=True)
    eighth = sorted([*times, *[math.inf] * LEAST_PROVED])[LEAST_PROVED - 1]
    detail = f"{len(times)} of {len(problems)} proved; the slowest of them took {max(times, default=0):.1f} s"
    return Line("Proof of small integer problems, the eighth quickest", "two minutes", eighth / 120, 1.0, detail)


def run() -> list[Line]:
    return [linear(), integer()]
