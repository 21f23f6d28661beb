"""The front end: building models beside linopy, PuLP and SciPy, and the time of a whole script."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Line, best_time

ROOT = Path(__file__).parents[1]
BLOCK_SIZE, TERM_SIZE = 1000, 300


def transport_data(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Costs, supplies and demands."""
    rng = np.random.default_rng(0)
    return rng.uniform(1, 10, (size, size)), rng.uniform(100, 120, size), rng.uniform(80, 100, size)


def our_blocks(cost: np.ndarray, supply: np.ndarray, demand: np.ndarray) -> object:
    import lpmodel as lp

    m = lp.Model("transport")
    ship = m.variables("ship", *cost.shape)
    m.add(ship.sum(axis=1) <= supply, name="supply")
    m.add(ship.sum(axis=0) >= demand, name="demand")
    m.minimize((cost * ship).sum())
    return m.compile()


def linopy_blocks(cost: np.ndarray, supply: np.ndarray, demand: np.ndarray) -> object:
    import linopy
    import pandas as pd
    import xarray as xr

    plants, markets = pd.RangeIndex(len(supply), name="plant"), pd.RangeIndex(len(demand), name="market")
    m = linopy.Model()
    ship = m.add_variables(lower=0, coords=[plants, markets], name="ship")
    m.add_constraints(ship.sum("market") <= xr.DataArray(supply, [plants]), name="supply")
    m.add_constraints(ship.sum("plant") >= xr.DataArray(demand, [markets]), name="demand")
    m.add_objective((xr.DataArray(cost, [plants, markets]) * ship).sum())
    matrices = m.matrices
    return matrices.A, matrices.b, matrices.c, matrices.lb, matrices.ub


def long_data(size: int) -> tuple[Any, Any, Any]:
    """A row for each route, in no order; each plant's rate and supply; and each market's demand."""
    import pandas as pd

    miles, supply, demand = transport_data(size)
    plants, markets = (pd.Index([f"{name} {k:04}" for k in range(size)], name=name) for name in ("plant", "market"))
    routes = pd.DataFrame(miles, plants, markets).stack().rename("miles").reset_index()
    routes = routes.sample(frac=1, random_state=0, ignore_index=True)
    return routes, pd.DataFrame({"rate": supply / 100, "supply": supply}, plants), pd.Series(demand, markets)


def our_joins(miles: Any, plants: Any, demand: Any) -> object:
    import lpmodel as lp

    m = lp.Model("transport")
    ship = m.variables("ship", miles.index)
    m.add(ship.sum("market") <= plants["supply"], name="supply")
    m.add(ship.sum("plant") >= demand, name="demand")
    m.minimize((plants["rate"] * (miles * ship)).sum())
    return m.compile()


def linopy_groups(routes: Any, plants: Any, demand: Any) -> object:
    """A variable for each row of the table, as in ours."""
    import linopy

    m, routes = linopy.Model(), routes.rename_axis("route")
    ship = m.add_variables(lower=0, coords=[routes.index], name="ship")
    m.add_constraints(ship.groupby(routes["plant"]).sum() <= plants["supply"].to_xarray(), name="supply")
    m.add_constraints(ship.groupby(routes["market"]).sum() >= demand.to_xarray(), name="demand")
    m.add_objective(((routes["plant"].map(plants["rate"]) * routes["miles"]).to_xarray() * ship).sum())
    matrices = m.matrices
    return matrices.A, matrices.b, matrices.c, matrices.lb, matrices.ub


def linopy_pivot(miles: Any, plants: Any, demand: Any) -> object:
    """The table made into a grid first, which is linopy's faster way where most routes exist."""
    import linopy

    m, grid = linopy.Model(), miles.to_xarray()
    ship = m.add_variables(lower=0, coords=grid.coords, name="ship", mask=grid.notnull())
    m.add_constraints(ship.sum("market") <= plants["supply"].to_xarray(), name="supply")
    m.add_constraints(ship.sum("plant") >= demand.to_xarray(), name="demand")
    m.add_objective((plants["rate"].to_xarray() * grid * ship).sum())
    matrices = m.matrices
    return matrices.A, matrices.b, matrices.c, matrices.lb, matrices.ub


def long_lines() -> list[Line]:
    routes, *others = long_data(BLOCK_SIZE)

    def indexed() -> Any:
        return routes.set_index(["plant", "market"])["miles"]

    grouped = in_turns(lambda: our_joins(indexed(), *others), partial(linopy_groups, routes, *others), 5)
    miles = indexed()
    pivoted = in_turns(lambda: our_joins(miles.copy(), *others), lambda: linopy_pivot(miles.copy(), *others), 5)
    work = "the same from a long DataFrame, with joins"
    return [
        timed(work, "linopy, by groupby", 0.5, grouped),
        timed(f"{work}, once pandas has indexed it", "linopy, by a pivot", 0.5, pivoted),
    ]


def our_terms(cost: list[list[float]], supply: list[float], demand: list[float], block: bool) -> object:
    import lpmodel as lp

    plants, markets = range(len(supply)), range(len(demand))
    m = lp.Model("transport")
    if block:
        ship = m.variables("ship", plants, markets)
    else:
        ship = {(i, j): m.variable(f"ship_{i}_{j}") for i in plants for j in markets}
    for i in plants:
        m.add(lp.sum(ship[i, j] for j in markets) <= supply[i])
    for j in markets:
        m.add(lp.sum(ship[i, j] for i in plants) >= demand[j])
    m.minimize(lp.sum(cost[i][j] * ship[i, j] for i in plants for j in markets))
    return m.compile()


def pulp_terms(cost: list[list[float]], supply: list[float], demand: list[float]) -> object:
    """PuLP has no matrices to build, so its time ends with the model."""
    import pulp

    plants, markets = range(len(supply)), range(len(demand))
    m = pulp.LpProblem("transport")
    ship = {(i, j): m.add_variable(f"ship_{i}_{j}", 0) for i in plants for j in markets}
    for i in plants:
        m += pulp.lpSum(ship[i, j] for j in markets) <= supply[i]
    for j in markets:
        m += pulp.lpSum(ship[i, j] for i in plants) >= demand[j]
    m += pulp.lpSum(cost[i][j] * ship[i, j] for i in plants for j in markets)
    return m


def our_furniture() -> float:
    import lpmodel as lp

    m = lp.Model("furniture")
    tables, chairs = m.variable("tables"), m.variable("chairs")
    m.add(2 * tables + 2 * chairs <= 8, name="small")
    m.add(2 * tables + chairs <= 6, name="large")
    m.maximize(16 * tables + 10 * chairs)
    return m.solve().objective


def scipy_furniture() -> float:
    from scipy.optimize import linprog

    return -linprog([-16, -10], A_ub=[[2, 2], [2, 1]], b_ub=[8, 6]).fun


def measure_blocks(build: Callable[..., object]) -> None:
    """Print the seconds, and the bytes by which the peak memory grew. It needs a process of its own."""
    build(*transport_data(3))  # the imports are no part of the work
    data = transport_data(BLOCK_SIZE)
    before = peak_memory()
    build(*data)
    grown = peak_memory() - before
    print(json.dumps([best_time(lambda: build(*data), budget=3)[0], grown]))


def peak_memory() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage starts from the peak of the parent process
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, capture_output=True, text=True).stdout


def in_turns(ours: Callable[[], object], theirs: Callable[[], object], runs: int) -> tuple[float, float]:
    """The best time of each. They take turns, so that a busy spell slows both."""
    times: tuple[list[float], list[float]] = ([], [])
    for _ in range(runs):
        for work, taken in zip((ours, theirs), times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return min(times[0]), min(times[1])


def timed(work: str, beside: str, target: float, seconds: tuple[float, float]) -> Line:
    ours, theirs = seconds
    return Line(work, beside, ours / theirs, target, f"{1000 * ours:.3g} ms against {1000 * theirs:.4g} ms")


def run() -> list[Line]:
    (our_time, our_bytes), (their_time, their_bytes) = (
        json.loads(python("-c", f"from benchmarks.modeling import *; measure_blocks({build.__name__})"))
        for build in (our_blocks, linopy_blocks)
    )
    blocks = f"build and compile a {BLOCK_SIZE} by {BLOCK_SIZE} transport model with blocks"
    terms = f"the same at {TERM_SIZE} by {TERM_SIZE}, term by term"
    data = [part.tolist() for part in transport_data(TERM_SIZE)]
    pulp = partial(pulp_terms, *data)
    script = in_turns(
        lambda: python("examples/furniture.py"), lambda: python("-c", "import scipy.sparse, scipy.linalg"), 40
    )
    memory = f"{our_bytes / 1e6:.0f} MB against {their_bytes / 1e6:.0f} MB"
    lines = [
        timed(blocks, "linopy", 0.25, (our_time, their_time)),
        Line(f"{blocks}: memory", "linopy", our_bytes / their_bytes, 0.6, memory),
        *long_lines(),
        timed(f"{terms}, from one block", "PuLP", 0.2, in_turns(partial(our_terms, *data, True), pulp, 4)),
        timed(f"{terms}, from single variables", "PuLP", 0.2, in_turns(partial(our_terms, *data, False), pulp, 4)),
        timed(
            "build and solve the furniture model", "SciPy's linprog", 1.0, in_turns(our_furniture, scipy_furniture, 200)
        ),
        timed("a whole script that solves it", "importing scipy.sparse and scipy.linalg", 1.3, script),
    ]
    for line in lines:
        print(f"{line.work}: {line.ratio:.2f} of {line.beside} ({line.detail})")
    return lines
