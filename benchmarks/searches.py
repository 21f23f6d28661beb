"""Searches of one public set of integer problems, beside HiGHS, on one thread and to a gap of 1e-4."""

import csv
import math
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import fmean

import highspy

import lpmodel as lp
from benchmarks.measure import Line, geometric_mean, problem_set

GAP = 1e-4
SHIFT = 1.0


@dataclass(frozen=True)
class Run:
    """All these problems minimize, or are turned so. `objective` is infinite without a plan."""

    seconds: float
    is_solved: bool
    objective: float
    bound: float
    nodes: int

    @property
    def gap(self) -> float:
        """At most 1, as it is without a plan."""
        if self.is_solved or self.objective == math.inf:
            return float(not self.is_solved)
        return min((self.objective - self.bound) / max(abs(self.objective), 1e-9), 1.0)

    def contradicts(self, best: float, is_optimum: bool) -> bool:
        """Whether the bound passes the best plan that is known, or the plan passes the optimum."""
        give = 2 * GAP * abs(best) + 1e-9 if best < math.inf else 0.0
        return self.bound > best + give or (is_optimum and self.objective < best - give)

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} {self.nodes:8} {'solved' if self.is_solved else f'{self.gap:.2%}':>8}"


@cache
def ours(path: Path, limit: float, threads: int = 1) -> Run:
    model = lp.read(path)
    sign, start = 1 if model.sense == "minimize" else -1, time.perf_counter()
    s = model.solve(gap=GAP, time_limit=limit, threads=threads)
    seconds = time.perf_counter() - start
    if s.status == "infeasible":
        return Run(seconds, True, math.inf, math.inf, s.nodes)
    objective = sign * s.best_plan.objective if s.gap < math.inf else math.inf
    return Run(seconds, s.status == "optimal", objective, sign * s.bound, s.nodes)


def load_highs(path: Path, limit: float) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": GAP, "time_limit": limit, "threads": 1}.items():
        highs.setOptionValue(name, value)
    highs.resetGlobalScheduler(True)  # another section may have set another number of threads
    highs.readModel(str(path))
    return highs


def theirs(path: Path, limit: float) -> Run:
    highs = load_highs(path, limit)
    start = time.perf_counter()
    highs.run()
    seconds, info, status = time.perf_counter() - start, highs.getInfo(), highs.getModelStatus().name
    sign = 1 if highs.getObjectiveSense()[1] == highspy.ObjSense.kMinimize else -1
    objective = sign * info.objective_function_value if info.primal_solution_status == 2 else math.inf
    return Run(
        seconds, status in ("kOptimal", "kInfeasible"), objective, sign * info.mip_dual_bound, info.mip_node_count
    )


def known(path: Path) -> tuple[float, bool]:
    """The best objective that is published for a problem, as a minimum, and whether it is the optimum."""
    with open(path.parent / "expected.csv", newline="") as table:
        row = next(row for row in csv.DictReader(table) if row["file"] == path.name)
    if row["expected"] == "infeasible":
        return math.inf, True
    sign = 1 if lp.read(path).sense == "minimize" else -1
    return sign * float(row["expected"] or row["best_plan_seen"]), bool(row["expected"])


def shifted_mean(runs: list[Run], limit: float) -> float:
    return geometric_mean(SHIFT + (min(run.seconds, limit) if run.is_solved else limit) for run in runs) - SHIFT


def contest(folder: str, limit: float, target: float) -> list[Line]:
    pairs, wrong = [], 0
    print(f"{'seconds, nodes, gap':36}{'ours':>25} {'HiGHS':>25}")
    for path in problem_set(folder):
        pairs.append((mine := ours(path, limit), peer := theirs(path, limit)))
        wrong += (is_wrong := mine.contradicts(*known(path)))
        print(f"{path.name[:-7][:35]:36}{mine} {peer}{' WRONG' * is_wrong}", flush=True)
    both = [list(runs) for runs in zip(*pairs, strict=True)]
    solved, means = [sum(run.is_solved for run in runs) for runs in both], [shifted_mean(runs, limit) for runs in both]
    planless = sum(mine.objective == math.inf > peer.objective for mine, peer in pairs)
    detail = (
        f"solved: {solved[0]} of {len(pairs)}, peer {solved[1]}; wrong: {wrong}; no plan where it has one: {planless}"
    )
    lines = [Line(f"{folder}, {limit:g} s each", "HiGHS", means[0] / means[1], target, detail)]
    if unsolved := [pair for pair in pairs if not (pair[0].is_solved and pair[1].is_solved)]:
        gaps = [fmean(run.gap for run in runs) for runs in zip(*unsolved, strict=True)]
        work = f"{folder}, mean gap on the {len(unsolved)} that either leaves open"
        lines.append(Line(work, "HiGHS", gaps[0] / max(gaps[1], GAP), 1.0, f"{gaps[0]:.2%} against {gaps[1]:.2%}"))
    return lines
