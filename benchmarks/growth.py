"""How time and memory grow with the horizon of a production plan, from 100,000 variables to 1,000,000."""

import time

import numpy as np

import lpmodel as lp
from benchmarks.measure import THREADS, Line, in_new_process

PRODUCTS, RESOURCES = 50, 5


def production_plan(variables: int) -> lp.Model:
    """Seasonal demand, which exceeds capacity at its peak, so that the plan must build stock."""
    periods, rng = variables // (2 * PRODUCTS), np.random.default_rng(0)
    season = 1 + 0.4 * np.sin(np.arange(periods) * 2 * np.pi / 12 + np.pi)
    demand = rng.uniform(10, 50, (PRODUCTS, periods)) * season
    use = rng.uniform(0.5, 2, (RESOURCES, PRODUCTS)) * (rng.random((RESOURCES, PRODUCTS)) < 0.5)
    m = lp.Model("production")
    make, stock = m.variables("make", PRODUCTS, periods), m.variables("stock", PRODUCTS, periods, upper=200)
    m.add(make[:, 0] - stock[:, 0] == demand[:, 0], name="first")
    m.add(stock[:, :-1] + make[:, 1:] - stock[:, 1:] == demand[:, 1:], name="balance")
    m.add(use @ make <= np.outer(1.2 * use @ demand.mean(axis=1), np.ones(periods)), name="capacity")
    m.minimize((rng.uniform(8, 12, demand.shape) * make).sum() + 0.5 * stock.sum())
    return m


def report(variables: int) -> None:
    """Print the seconds to build and solve, and the iterations."""
    start = time.perf_counter()
    s = production_plan(variables).solve(threads=THREADS)
    if s.status != "optimal":
        raise SystemExit(f"The plan of {variables} variables ended in {s.status}.")
    print(time.perf_counter() - start, s.iterations)


def measured(variables: int, runs: int) -> tuple[float, float]:
    results = [in_new_process(f"from benchmarks.growth import report; report({variables})") for _ in range(runs)]
    seconds, (output, megabytes) = min(float(output.split()[0]) for output, _ in results), results[0]
    print(f"{variables:9,} variables: {seconds:.2f} s, {output.split()[1]} iterations, {megabytes:.0f} MB", flush=True)
    return seconds, megabytes


def run() -> list[Line]:
    idle = in_new_process("import benchmarks.growth")[1]
    (seconds, memory), (more_seconds, more_memory) = measured(100_000, 2), measured(1_000_000, 2)
    memory, more_memory = memory - idle, more_memory - idle
    work, beside = "production plan of 1,000,000 variables", "the same at 100,000"
    return [
        Line(
            f"{work}, time", beside, more_seconds / seconds, 12, f"{more_seconds:.1f} s, built and solved to a vertex"
        ),
        Line(f"{work}, memory", beside, more_memory / memory, 12, f"{more_memory:.0f} MB above the imports"),
    ]
