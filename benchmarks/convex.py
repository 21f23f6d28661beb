"""The quadratic, second-order and semidefinite sets beside Clarabel, and the quadratic one beside PIQP too.

Our time runs from the model to the checked solution. A peer's runs from its own input arrays to its answer.
`python -m benchmarks.convex quadratic` runs one set, and only prints.
"""

import sys
from collections.abc import Callable, Iterable
from functools import partial

import clarabel
import numpy as np
import piqp
from scipy import sparse

import lpmodel as lp
from benchmarks.measure import THREADS, Line, best_time, geometric_mean, problem_set
from ipm.conic.lowering import ConicLowering
from lpmodel.formats import read_program

# For each set: the relative error allowed, the threads, and the most that our time should be beside each peer's.
SETS = {
    "quadratic": (1e-6, 1, {"Clarabel": 0.8, "PIQP": 0.9}),
    "second-order": (1e-5, THREADS, {"Clarabel": 1.0}),
    "semidefinite": (1e-5, THREADS, {"Clarabel": 0.5}),
}
# Clarabel takes minutes over some semidefinite problems. It is stopped, and charged only the time it had by then.
PEER_LIMIT = 3.0

Outcome = tuple[str, float | None]


def clarabel_run(lowering: ConicLowering, threads: int) -> Callable[[], Outcome]:
    problem, settings = lowering.problem, clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, threads, PEER_LIMIT
    cones = [clarabel.ZeroConeT(problem.equations), clarabel.NonnegativeConeT(problem.linear - problem.equations)]
    cones += [*map(clarabel.SecondOrderConeT, problem.sizes.tolist()), *map(clarabel.PSDTriangleConeT, problem.orders)]
    P, A = sparse.csc_matrix(sparse.triu(problem.P)), sparse.csc_matrix(problem.A)
    names = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded", "MaxTime": "stopped"}

    def work() -> Outcome:
        found = clarabel.DefaultSolver(P, problem.c, A, problem.b, cones, settings).solve()
        return names.get(str(found.status), "failed"), found.obj_val + problem.offset

    return work


def piqp_run(lowering: ConicLowering) -> Callable[[], Outcome]:
    form = lowering.form
    equal, rows = form.row_lower == form.row_upper, sparse.csr_matrix(form.A)
    data = [sparse.csc_matrix(lowering.Q), form.c, rows[equal].tocsc(), form.row_lower[equal], rows[~equal].tocsc()]
    data += [form.row_lower[~equal], form.row_upper[~equal], np.array(form.lower), np.array(form.upper)]

    def work() -> Outcome:
        solver = piqp.SparseSolver()
        solver.setup(*data)
        status = "optimal" if solver.solve() == piqp.PIQP_SOLVED else "failed"
        return status, solver.result.info.primal_obj + form.offset

    return work


def our_run(model: lp.Model, threads: int) -> Outcome:
    s = model.solve(threads=threads)
    return s.status, s.objective if s.status == "optimal" else None


def is_right(outcome: Outcome, expected: str, error: float) -> bool:
    status, objective = outcome
    if expected.isalpha() or status != "optimal":
        return status == expected
    return abs(objective - float(expected)) <= error * max(1.0, abs(float(expected)))


def run(folders: Iterable[str] = SETS) -> list[Line]:
    lines = []
    m = lp.Model()
    m.minimize(m.variable("x") ** 2)
    m.solve()  # the convex solver is imported on first use, and the peers already are
    for folder in folders:
        error, threads, targets = SETS[folder]
        makers = {"Clarabel": partial(clarabel_run, threads=threads), "PIQP": piqp_run}
        peers = {name: makers[name] for name in targets}
        times, right, stopped = {name: [] for name in ("ours", *peers)}, dict.fromkeys(("ours", *peers), 0), 0
        print(f"{folder:18}" + "".join(f"{name + ' ms':>14} " for name in times))
        for path, expected in problem_set(folder).items():
            program, line = read_program(path), f"{path.name.split('.')[0]:18}"
            lowering = ConicLowering(program, program.convex)
            runs = {"ours": partial(our_run, lp.read(path), threads)}
            runs |= {name: peer(lowering) for name, peer in peers.items()}
            for name, work in runs.items():
                seconds, outcome = best_time(work, budget=0.1)
                times[name].append(seconds)
                right[name] += (passed := is_right(outcome, expected, error))
                stopped += outcome[0] == "stopped"
                line += f"{1000 * seconds:14.2f}{' ' if passed else '!'}"
            print(line, flush=True)
        for name in peers:
            detail = f"{right['ours']} of {len(times[name])} right against {right[name]}"
            if stopped and name == "Clarabel":
                detail += f"; it was stopped on {stopped}, once past {PEER_LIMIT:g} s"
            ratio = geometric_mean(times["ours"]) / geometric_mean(times[name])
            work = f"{folder}, geometric mean" + ", one thread" * (threads == 1)
            lines.append(Line(work, name, ratio, targets[name], detail))
    return lines


if __name__ == "__main__":
    print(*run(sys.argv[1:] or SETS), sep="\n")
