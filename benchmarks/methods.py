"""The methods side by side: how short steps grow with n, Klee-Minty cubes, and the Netlib problems.

The section prints the first two. `python -m benchmarks.methods [SECONDS]` runs all three, giving each Netlib solve so
much CPU time, and rewrites the tables in docs/methods.md.
"""

import re
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
from scipy import sparse

import ipm
import lpmodel as lp
from benchmarks.measure import Line, problem_set
from ipm.methods.registry import METHODS

PAGE = Path(__file__).parents[1] / "docs" / "methods.md"
SIZES, GROWING = (16, 64, 256, 1024), ("short-step", "barrier", "predictor-corrector", "long-step", "mehrotra")
CUBES = (5, 10, 20)
SHORT_BY_DESIGN = ("short-step", "barrier")
# The CPU seconds for each Netlib solve. Short steps get half, or they would take most of the run.
SECONDS, SHORT_SHARE = 2.0, 0.5


def centred_problem(n: int) -> tuple[ipm.Problem, dict]:
    """A banded problem of n variables for which x = z = e is on the central path."""
    rng, m = np.random.default_rng(n), n // 2
    band = sparse.diags_array(list(rng.uniform(0.5, 2, (3, m))), offsets=[0, 1, 2], shape=(m, m + 2)).tocsc()[:, :m]
    A, y = sparse.hstack([band, sparse.identity(m)]), rng.normal(size=m)
    return ipm.Problem(A.T @ y + 1, A, A @ np.ones(n)), {"x0": np.ones(n), "y0": y}


def iterations_to_shrink(method: str, n: int) -> int:
    """The iterations that take mu from 1 to 1e-6."""
    problem, start = centred_problem(n)
    start = {name: part for name, part in start.items() if name in METHODS[method].options}
    result = ipm.solve(problem, method=method, callback=lambda at: at.mu <= 1e-6, tolerance=1e-12, trace=False, **start)
    assert result.status in ("interrupted", "optimal"), (method, n, result.status)
    return result.iterations


def growth() -> tuple[list[list], dict[str, float]]:
    """The table of iterations by size, and for each method the power of n that fits best."""
    counts = {method: [iterations_to_shrink(method, n) for n in SIZES] for method in GROWING}
    powers = {method: float(np.polyfit(np.log(SIZES), np.log(row), 1)[0]) for method, row in counts.items()}
    rows = [[f"`{method}`", *row, f"{powers[method]:.2f}"] for method, row in counts.items()]
    return [["Method", *(f"n = {n}" for n in SIZES), "Power of n"], *rows], powers


def klee_minty(n: int) -> lp.Model:
    """A squashed cube whose 2^n vertices lie on one rising path. Its optimum is 1."""
    m = lp.Model()
    x = m.variables("x", n)
    m.add(x[0] <= 1)
    m.add(x[1:] >= 0.4 * x[:-1])
    m.add(x[1:] <= 1 - 0.4 * x[:-1])
    m.maximize(x[n - 1])
    return m


def count(m: lp.Model, optimum: float, method: str, seconds: float, presolve: bool = True) -> int | str:
    """The iterations in which the method by itself finds the optimum, or else "time" or "failed"."""
    until = time.process_time() + seconds
    options = {"crossover": False, "presolve": presolve, "threads": 1, "relax": True}
    s = m.solve(method=method, callback=lambda _: time.process_time() > until, **options)
    if s.status == "optimal" and abs(s.objective - optimum) <= 1e-6 * max(1, abs(optimum)):
        return s.iterations
    return "time" if s.status == "interrupted" else "failed"


def cubes() -> dict[str, list]:
    return {method: [count(klee_minty(n), 1, method, SECONDS, presolve=False) for n in CUBES] for method in METHODS}


def netlib(method: str, models: dict[str, tuple[lp.Model, float]], seconds: float) -> list[str]:
    """The method's cells: how many it solves, in how many iterations, and what becomes of the rest."""
    seconds *= SHORT_SHARE if method in SHORT_BY_DESIGN else 1
    counts = {name: count(m, optimum, method, seconds) for name, (m, optimum) in models.items()}
    solved = [outcome for outcome in counts.values() if isinstance(outcome, int)]
    late, failed = ([name for name, outcome in counts.items() if outcome == kind] for kind in ("time", "failed"))
    cells = [
        str(len(solved)),
        f"{median(solved):.0f}",
        f"{len(late)} at {seconds:g} s" if late else "",
        ", ".join(failed),
    ]
    print(method, *cells, " ".join(late), sep=" | ", flush=True)
    return cells


def markdown(rows: list[list]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])


def rewrite(rows: list[list]) -> None:
    """Replace the table in the page whose header starts like this one."""
    header = re.escape(f"| {rows[0][0]} | {rows[0][1]} |")
    text, found = re.subn(rf"^{header}.*\n(\|.*\n)*", lambda _: markdown(rows) + "\n", PAGE.read_text(), flags=re.M)
    assert found == 1, f"{PAGE} should have one table that starts with {rows[0][:2]}"
    PAGE.write_text(text)


def method_table(cells: dict[str, list[str]]) -> list[list]:
    header = ["`method=`", "Idea", "Bound", "Solved", "Iterations", "Out of time", "Lost accuracy", "Cubes"]
    return [header] + [
        [f"`{name}`", METHODS[name].summary, METHODS[name].bound, *cells[name], ", ".join(map(str, counts))]
        for name, counts in cubes().items()
    ]


def run() -> list[Line]:
    table, powers = growth()
    print(markdown(table))
    print(markdown([["Klee-Minty cube", *(f"n = {n}" for n in CUBES)], *([m, *row] for m, row in cubes().items())]))
    detail = f"iterations grow as n^{powers['short-step']:.2f}"
    return [Line("Growth of short-step iterations", "the square root of n", powers["short-step"] / 0.5, 1.1, detail)]


def main(seconds: float) -> None:
    files = problem_set("netlib").items()
    models = {path.name.split(".")[0]: (lp.read(path), float(optimum)) for path, optimum in files}
    rewrite(growth()[0])
    rewrite(method_table({method: netlib(method, models, seconds) for method in METHODS}))


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else SECONDS)
