"""1,000 scenarios on a local Dask cluster, beside the same in this process."""

import time

import numpy as np
from dask.distributed import Client, LocalCluster

import lpmodel as lp
from benchmarks.measure import THREADS, Line

SCENARIOS, PLANTS, MARKETS = 1000, 30, 60


def transport(seed: int) -> lp.Model:
    rng = np.random.default_rng(seed)
    m = lp.Model("transport")
    ship = m.variables("ship", PLANTS, MARKETS)
    m.add(ship.sum(axis=1) <= rng.uniform(40, 60, PLANTS))
    m.add(ship.sum(axis=0) >= rng.uniform(10, 25, MARKETS))
    m.minimize((rng.uniform(1, 9, (PLANTS, MARKETS)) * ship).sum())
    return m


def timed(count: int, executor: Client | None) -> tuple[float, list[bytes]]:
    start = time.perf_counter()
    solutions = lp.sweep(transport, range(count), executor)
    return time.perf_counter() - start, [s.x.tobytes() for s in solutions]


def run() -> list[Line]:
    here, answers = timed(SCENARIOS, None)
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=THREADS, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        timed(20, client)  # the workers import the library
        there, same = timed(SCENARIOS, client)
    if same != answers:
        raise SystemExit("The cluster's answers differ from this process's.")
    detail = f"the same bits; {here:.1f} s against {there:.1f} s, a speed-up of {here / there:.2f}"
    return [Line(f"{SCENARIOS:,} scenarios on {THREADS} Dask workers", "one process", there / here, None, detail)]
