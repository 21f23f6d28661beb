"""A minimum-cost flow on a random graph, whose normal equations have no sparse factor, beside HiGHS."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

import lpmodel as lp
from benchmarks.contest import BESIDE, NAMES, SIMPLEX_FIRST, load_highs, race
from benchmarks.measure import Line

NODES, ARCS_PER_NODE = 40_000, 5


def random_flow(nodes: int = NODES, arcs_per_node: int = ARCS_PER_NODE, terminals_per_hundred: int = 100) -> lp.Model:
    """Random arcs with capacities, and a dear ring without, which lets every supply reach every demand."""
    rng, ring, count = np.random.default_rng(0), np.arange(nodes), (arcs_per_node - 1) * nodes
    tails = np.concatenate((ring, rng.integers(nodes, size=count)))
    heads = (tails + np.concatenate((np.ones(nodes, int), rng.integers(1, nodes, count)))) % nodes
    costs = np.concatenate((np.full(nodes, 500), rng.integers(1, 100, count)))
    capacities = np.concatenate((np.full(nodes, np.inf), rng.integers(10, 100, count)))
    supply = rng.integers(0, 40, nodes) * (rng.integers(100, size=nodes) < terminals_per_hundred)
    arcs = np.tile(np.arange(len(tails)), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], len(tails)), (np.concatenate((tails, heads)), arcs)))
    m = lp.Model("flow")
    flow = m.variables("flow", len(tails), upper=capacities)
    m.add(incidence @ flow == supply - rng.permutation(supply), name="balance")
    m.minimize(costs @ flow)
    return m


def run() -> list[Line]:
    with tempfile.TemporaryDirectory() as folder:
        random_flow().write(path := Path(folder) / "flow.mps")
        oracle = load_highs(path, "simplex", threads=0)
        oracle.run()
        ours, peer = race(path, oracle.getInfo().objective_function_value, 1e-9, SIMPLEX_FIRST)
    work = f"a minimum-cost flow on a random graph of {NODES:,} nodes and {ARCS_PER_NODE * NODES:,} arcs"
    detail = f"{ours.seconds:.1f} s against {peer.seconds:.1f} s by {NAMES[peer.solver]}"
    return [Line(work, BESIDE, ours.seconds / peer.seconds, 1.0, detail)]
