"""Many small scenarios, and some larger ones, on a local Dask cluster beside the same in this process."""

import time
from functools import partial

import numpy as np
from dask.distributed import Client, LocalCluster

import lpmodel as lp
from benchmarks.measure import THREADS, Line
from lpmodel.heap import roomy_heap

# How many scenarios, their plants and markets, and the most that the cluster's time should be.
SWEEPS = ((1000, 30, 60, None), (200, 170, 340, 0.6))
ADDRESSES = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}


def transport(plants: int, markets: int, seed: int) -> lp.Model:
    rng = np.random.default_rng(seed)
    m = lp.Model("transport")
    ship = m.variables("ship", plants, markets)
    m.add(ship.sum(axis=1) <= rng.uniform(40, 60, plants))
    m.add(ship.sum(axis=0) >= rng.uniform(10, 25, markets))
    m.minimize((rng.uniform(1, 9, (plants, markets)) * ship).sum())
    return m


def timed(count: int, plants: int, markets: int, executor: Client | None) -> tuple[float, list[bytes]]:
    start = time.perf_counter()
    solutions = lp.sweep(partial(transport, plants, markets), range(count), executor)
    return time.perf_counter() - start, [s.x.tobytes() for s in solutions]


def solve_share(count: int, plants: int, markets: int, worker: int) -> None:
    with roomy_heap():
        for seed in range(worker, count, THREADS):
            transport(plants, markets, seed).solve(threads=1)


def timed_without_answers(count: int, plants: int, markets: int, client: Client) -> float:
    """One task for each worker, and nothing sent back: the most that this machine's cores can give."""
    start = time.perf_counter()
    client.gather(client.map(partial(solve_share, count, plants, markets), range(THREADS), pure=False))
    return time.perf_counter() - start


def run() -> list[Line]:
    alone, lines = [timed(count, plants, markets, None) for count, plants, markets, _ in SWEEPS], []
    with LocalCluster(n_workers=THREADS, threads_per_worker=1, **ADDRESSES) as cluster, Client(cluster) as client:
        for (count, plants, markets, target), (here, answers) in zip(SWEEPS, alone, strict=True):
            timed(4 * THREADS, plants, markets, client)  # the workers import the library
            there, same = timed(count, plants, markets, client)
            if same != answers:
                raise SystemExit("The cluster's answers differ from this process's.")
            work = f"{count:,} scenarios of {here / count:.1g} s on {THREADS} Dask workers"
            least = timed_without_answers(count, plants, markets, client) / here
            detail = f"the same bits; {there:.1f} s against {here:.1f} s; {least:.2f} if no answer is sent back"
            lines.append(Line(work, "one process", there / here, target, detail))
    return lines
