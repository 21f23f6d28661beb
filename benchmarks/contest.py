"""Whole solves to a vertex on one thread, beside whichever of HiGHS's three solvers is fastest on each problem."""

import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import highspy

import lpmodel as lp
from benchmarks.measure import THREADS, TOLERANCE, Line, geometric_mean, problem_set
from lpmodel.formats import read_program

TIME_LIMIT = 120.0
# Peers are stopped at this many times our time, or a second. If none has finished, that counts, which flatters them.
PEER_LIMIT = 10.0
# Runs are repeated, up to five times, while they total less than this many seconds.
REPEAT_BUDGET = 0.4
# Each peer is also stopped once it has lost to an earlier one, so the likeliest winner goes first.
INTERIOR_FIRST, SIMPLEX_FIRST = ("ipx", "hipo", "simplex"), ("simplex", "ipx", "hipo")
NAMES = {"ipx": "IPX", "hipo": "HiPO", "simplex": "dual simplex", "": "none in time"}
BESIDE = "the fastest of HiGHS's dual simplex, IPX and HiPO"
FALLBACK = re.compile("no verdict|earned a verdict|Crossover ended")
PICTURES = Path(__file__).parent.parent / "docs"


@dataclass(frozen=True)
class Run:
    """A wrong or missing answer takes the time limit."""

    seconds: float
    right: bool
    solver: str = ""
    message: str = ""


# Our runs on one thread, for the section on threads.
ONE_THREAD: dict[Path, Run] = {}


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


def pass_our_reading(highs: highspy.Highs, path: Path) -> None:
    """Both must solve the same model. HiGHS's free-format reader drops right sides and bounds whose set has the name
    of a row or column, as in model8, where the format keeps those names apart."""
    program, model = read_program(path), highspy.HighsLp()
    model.num_row_, model.num_col_ = program.A.shape
    model.sense_ = highspy.ObjSense.kMinimize if program.sign > 0 else highspy.ObjSense.kMaximize
    model.col_cost_, model.offset_ = program.c, program.offset
    model.col_lower_, model.col_upper_ = program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = program.A.indptr, program.A.indices, program.A.data
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS refused the model of {path.name}.")


def confirm_hipo(path: Path) -> None:
    """Without a matching highspy-extras, HiGHS takes the simplex method instead of HiPO and says so only in its log."""
    highspy.Highs.resetGlobalScheduler(True)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "highs.log"
        load_highs(path, "hipo", output_flag=True, log_to_console=False, log_file=str(log)).run()
        if "Running HiPO" not in log.read_text():
            raise SystemExit("HiPO did not run. Install highspy and highspy-extras at the same version.")


def time_highs(highs: highspy.Highs, expected: float, solver: str, limit: float) -> Run:
    times: list[float] = []
    highs.setOptionValue("solver", solver)
    while len(times) < 5 and sum(times) < REPEAT_BUDGET:
        highs.clearSolver()
        highs.setOptionValue("time_limit", highs.getRunTime() + limit)
        start = time.perf_counter()
        highs.run()
        seconds, objective = time.perf_counter() - start, highs.getInfo().objective_function_value
        # HiGHS says "unknown" of a point that narrowly fails its own check. With the right objective, that counts.
        if highs.getModelStatus().name not in ("kOptimal", "kUnknown") or not is_right(objective, expected):
            break
        times.append(seconds)
    return Run(min(times), True, solver) if times else Run(limit, False)


def time_fastest(path: Path, expected: float, ours: Run, solvers: tuple[str, ...]) -> Run:
    highspy.Highs.resetGlobalScheduler(True)  # which keeps the count of threads that it first had
    highs = load_highs(path, solvers[0], crossover=True, threads=1)
    pass_our_reading(highs, path)
    best = Run(min(max(PEER_LIMIT * ours.seconds, 1.0), TIME_LIMIT), False)
    for solver in solvers:
        # The margin lets a short run through whose first try, with cold caches, is slower than its best.
        run = time_highs(highs, expected, solver, best.seconds + min(best.seconds, 0.05))
        if run.right and run.seconds < best.seconds:
            best = run
    highspy.Highs.resetGlobalScheduler(True)
    return best


def time_ours(model: lp.Model, expected: float, accuracy: float = 1e-6, threads: int = 1) -> Run:
    times: list[float] = []
    while len(times) < 5 and sum(times) < REPEAT_BUDGET:
        start = time.perf_counter()
        s = model.solve(relax=True, threads=threads, tolerance=TOLERANCE, time_limit=TIME_LIMIT)
        times.append(time.perf_counter() - start)
    right = s.status == "optimal" and is_right(s.objective, expected, accuracy) and s._result.basis is not None
    return Run(min(times) if right else TIME_LIMIT, right, message=s.message)


def race(path: Path, expected: float, accuracy: float, solvers: tuple[str, ...]) -> tuple[Run, Run]:
    ONE_THREAD[path] = ours = time_ours(lp.read(path), expected, accuracy)
    peer = time_fastest(path, expected, ours, solvers)
    times = f"{ours.seconds:9.4f}{' ' if ours.right else '!'} {peer.seconds:9.4f} {ours.seconds / peer.seconds:6.2f}"
    print(f"{name_of(path):24}{times}  {NAMES[peer.solver]:13}{ours.message}", flush=True)
    return ours, peer


def name_of(path: Path) -> str:
    return path.name.split(".")[0]


def contest(
    folder: str, target: float, accuracy: float = 1e-6, solvers: tuple[str, ...] = INTERIOR_FIRST
) -> list[Line]:
    confirm_hipo(next(iter(problem_set("netlib"))))
    print(f"{'seconds':24}{'ours':>9}  {'fastest':>9} {'ratio':>6}")
    races = {name_of(path): race(path, float(text), accuracy, solvers) for path, text in problem_set(folder).items()}
    draw_profile(folder, list(races.values()))
    ratios = {name: ours.seconds / peer.seconds for name, (ours, peer) in races.items()}
    worst, winners = max(ratios, key=ratios.__getitem__), [peer.solver for _, peer in races.values()]
    right = sum(ours.right for ours, _ in races.values())
    fallbacks = sum(bool(FALLBACK.search(ours.message)) for ours, _ in races.values())
    wins = ", ".join(f"{name} {winners.count(solver)}" for solver, name in NAMES.items() if solver in winners)
    pivoted = sum("finished first" in ours.message for ours, _ in races.values())
    detail = f"{right} of {len(races)} right, {pivoted} by our dual simplex, {fallbacks} by a fallback; fastest: {wins}"
    losses = f"{NAMES[races[worst][1].solver]}; slower on {sum(ratio > 1 for ratio in ratios.values())} of {len(races)}"
    return [
        Line(f"{folder}, to a vertex", BESIDE, geometric_mean(ratios.values()), target, detail),
        Line(f"{folder}, its worst problem ({worst})", BESIDE, ratios[worst], 1.5, losses),
    ]


def draw_profile(folder: str, races: list[tuple[Run, Run]]) -> None:
    """Dolan and More's performance profile: the share of problems solved within a factor of the best time."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.2, 3.4), layout="constrained")
    axes = figure.subplots()
    for side, label in enumerate(("lpmodel", "the fastest of HiGHS's three")):
        factors = sorted(runs[side].seconds / min(run.seconds for run in runs) for runs in races if runs[side].right)
        shares = [count / len(races) for count in range(len(factors) + 1)]
        axes.step([1, *factors, 1e3], [*shares, shares[-1]], where="post", label=label)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, 16), ylim=(0, 1.02), title=f"{folder}: {len(races)} problems, one thread, to a vertex")
    axes.set(xlabel="time, as a multiple of the faster one's", ylabel="share of problems solved")
    axes.legend(loc="lower right")
    figure.savefig(PICTURES / f"profile-{folder}.png", dpi=100)
