"""Whole solves of one public set, beside HiGHS's interior point solvers and its dual simplex."""

import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import highspy

import lpmodel as lp
from benchmarks.measure import THREADS, TOLERANCE, Line, geometric_mean, problem_set

TIME_LIMIT = 120.0
# The simplex method is only reported, so it is cut short. A cut counts as this time, which flatters it.
SIMPLEX_LIMIT = 10.0
# Runs are repeated, up to five times, while they total less than this many seconds.
REPEAT_BUDGET = 0.6
PICTURES = Path(__file__).parent.parent / "docs"


@dataclass(frozen=True)
class Run:
    """A wrong or missing answer takes the time limit."""

    seconds: float
    iterations: int
    right: bool

    def __str__(self) -> str:
        return f"{self.seconds:8.4f} {self.iterations:6}{' ' if self.right else '!'}"


def is_right(objective: float, expected: float, accuracy: float = 1e-6) -> bool:
    return abs(objective - expected) <= accuracy * max(1.0, abs(expected))


def load_highs(path: Path, solver: str, crossover: bool = False, **options: object) -> highspy.Highs:
    highs = highspy.Highs()
    settings = {
        "output_flag": False,
        "threads": THREADS,
        "solver": solver,
        "run_crossover": "on" if crossover else "off",
        "solve_relaxation": True,
        "ipm_optimality_tolerance": TOLERANCE,
        "primal_feasibility_tolerance": TOLERANCE,
        "dual_feasibility_tolerance": TOLERANCE,
    }
    for name, value in (settings | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SystemExit(f"HiGHS refused {name}={value!r}. Install highspy and highspy-extras at one version.")
    highs.readModel(str(path))
    return highs


def confirm_hipo(path: Path) -> None:
    """Without a matching highspy-extras, HiGHS takes the simplex method instead of HiPO and says so only in its log."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "highs.log"
        load_highs(path, "hipo", output_flag=True, log_to_console=False, log_file=str(log)).run()
        if "Running HiPO" not in log.read_text():
            raise SystemExit("HiPO did not run. Install highspy and highspy-extras at the same version.")


def time_highs(path: Path, expected: float, solver: str, crossover: bool, limit: float) -> Run:
    highs, times = load_highs(path, solver, crossover), []
    while len(times) < 5 and sum(times) < REPEAT_BUDGET:
        highs.clearSolver()
        highs.setOptionValue("time_limit", highs.getRunTime() + limit)
        start = time.perf_counter()
        highs.run()
        times.append(time.perf_counter() - start)
    info = highs.getInfo()
    # HiGHS says "unknown" of a point that narrowly fails its own check. With the right objective, that counts.
    right = highs.getModelStatus().name in ("kOptimal", "kUnknown") and is_right(
        info.objective_function_value, expected
    )
    iterations = info.simplex_iteration_count if solver == "simplex" else info.ipm_iteration_count
    return Run(min(times) if right else limit, iterations, right)


def time_ours(model: lp.Model, expected: float, crossover: bool, accuracy: float) -> Run:
    times: list[float] = []
    while len(times) < 5 and sum(times) < REPEAT_BUDGET:
        start = time.perf_counter()
        s = model.solve(crossover=crossover, relax=True, threads=THREADS, tolerance=TOLERANCE, time_limit=TIME_LIMIT)
        times.append(time.perf_counter() - start)
    right = s.status == "optimal" and is_right(s.objective, expected, accuracy)
    right = right and (s._result.basis is not None) == crossover
    return Run(min(times) if right else TIME_LIMIT, s.iterations, right)


def race(path: Path, model: lp.Model, expected: float, crossover: bool, accuracy: float) -> dict[str, Run]:
    ours, ipx = (
        time_ours(model, expected, crossover, accuracy),
        time_highs(path, expected, "ipx", crossover, TIME_LIMIT),
    )
    # Only the faster of the two counts, so HiPO stops once it has lost.
    hipo = time_highs(path, expected, "hipo", crossover, min(ipx.seconds + 0.5, TIME_LIMIT))
    return {
        "ours": ours,
        "ipx": ipx,
        "hipo": hipo,
        "faster": hipo if hipo.right and hipo.seconds < ipx.seconds else ipx,
    }


def contest(folder: str, target: float, vertex_accuracy: float, worst_target: float | None = None) -> list[Line]:
    problems = problem_set(folder)
    confirm_hipo(next(iter(problem_set("netlib"))))
    interior, vertex = {}, {}
    titles = ["ours", "ipx", "hipo", "simplex", "ours+x", "ipx+x", "hipo+x"]
    print(f"{'seconds, iterations':22}" + "".join(f"{title:>15} " for title in titles))
    for path, text in problems.items():
        name, model, expected = path.name.split(".")[0], lp.read(path), float(text)
        interior[name] = off = race(path, model, expected, False, 1e-6)
        off["simplex"] = time_highs(path, expected, "simplex", False, SIMPLEX_LIMIT)
        vertex[name] = on = race(path, model, expected, True, vertex_accuracy)
        runs = [off["ours"], off["ipx"], off["hipo"], off["simplex"], on["ours"], on["ipx"], on["hipo"]]
        print(f"{name:22}" + "".join(map(str, runs)), flush=True)
    draw_profile(folder, interior)
    worst = max(interior, key=lambda name: interior[name]["ours"].seconds / interior[name]["faster"].seconds)
    faster = "the faster of IPX and HiPO"
    return [
        compare(f"{folder}, crossover off", faster, interior, "faster", target),
        compare(f"{folder}, its worst problem ({worst})", faster, {worst: interior[worst]}, "faster", worst_target),
        compare(f"{folder}, crossover off", "IPX", interior, "ipx", 1.5),
        compare(f"{folder}, crossover off", "HiGHS's dual simplex", interior, "simplex"),
        compare(f"{folder}, to a vertex", f"{faster}, with crossover", vertex, "faster", 0.8),
    ]


def compare(work: str, beside: str, races: dict[str, dict[str, Run]], peer: str, target: float | None = None) -> Line:
    pairs = [(runs["ours"], runs[peer]) for runs in races.values()]
    right, peer_right = sum(ours.right for ours, _ in pairs), sum(theirs.right for _, theirs in pairs)
    iterations = geometric_mean(max(ours.iterations, 1) / max(theirs.iterations, 1) for ours, theirs in pairs)
    detail = f"right: {right} of {len(pairs)}, peer {peer_right}; iterations {iterations:.2g} of the peer's"
    return Line(work, beside, geometric_mean(ours.seconds / theirs.seconds for ours, theirs in pairs), target, detail)


def draw_profile(folder: str, races: dict[str, dict[str, Run]]) -> None:
    """Dolan and More's performance profile: the share of problems solved within a factor of the best time."""
    from matplotlib.figure import Figure

    solvers = {"ours": "lpmodel", "faster": "the faster of IPX and HiPO", "simplex": "HiGHS dual simplex"}
    best = {name: min(runs[solver].seconds for solver in solvers if runs[solver].right) for name, runs in races.items()}
    figure = Figure(figsize=(5.2, 3.4), layout="constrained")
    axes = figure.subplots()
    for solver, label in solvers.items():
        factors = sorted(runs[solver].seconds / best[name] for name, runs in races.items() if runs[solver].right)
        shares = [count / len(races) for count in range(len(factors) + 1)]
        axes.step([1, *factors, 1e3], [*shares, shares[-1]], where="post", label=label)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, 32), ylim=(0, 1.02), title=f"{folder}: {len(races)} problems, crossover off")
    axes.set(xlabel="time, as a multiple of the fastest solver's", ylabel="share of problems solved")
    axes.legend(loc="lower right")
    figure.savefig(PICTURES / f"profile-{folder}.png", dpi=100)
