"""Fill-reducing orders, and how much to spend on finding one."""

import math
from functools import partial

import numpy as np

from ipm.linalg.dissection.nesting import separator_heights
from ipm.linalg.memory import available_memory
from ipm.linalg.minimum_degree import greedy_order
from ipm.linalg.parallel import in_parallel
from ipm.linalg.polling import poll
from ipm.linalg.tree import EliminationTree

Graph = tuple[np.ndarray, np.ndarray]

# A vertex with more neighbours than this times the root of n would be in any separator.
DENSE_RATIO = 10
# What an entry of L costs, in flops, over a factorization and the solves that go with it.
FLOPS_PER_NONZERO = 400
# What a dissection costs, in flops: once, for each vertex, and for each neighbour of a vertex.
DISSECTION_FLOPS = (2e9, 2.5e5, 6e3)
# The factorizations that a first dissection saves over a solve, on average, and those that each further one saves.
FIRST_SAVING = 15
FURTHER_SAVING = 1
# After a dissection that leaves more than this share of the cost, another is unlikely to do better.
STALLED = 0.98
# How much even sides count, and a seed, for each dissection in the order tried.
DISSECTIONS = ((2.0, 0), (3.0, 10_000), (6.0, 20_000), (3.0, 30_000))
# No further dissection will rescue a factor of this many times the available memory, so its refusal is not put off.
HOPELESS = 2
# One pass over more neighbours than this takes long enough to look at the deadline before the next.
LONG_PASS = 1_000_000


def greedy_tree(
    graph: Graph, deadline: float | None, stages: np.ndarray | None = None, most_flops: float = math.inf
) -> EliminationTree:
    """By approximate minimum fill; a vertex waits for all those of lower `stages`."""
    if len(graph[1]) > LONG_PASS:
        poll(deadline)
    tree = EliminationTree(*graph, *greedy_order(*graph, stages, deadline, most_flops))
    if len(graph[1]) > LONG_PASS:
        poll(deadline)
    return tree


def nested_tree(
    graph: Graph, deadline: float | None, settings: tuple[float, int] = DISSECTIONS[0], threads: int = 1
) -> EliminationTree:
    """Greedily, with the separators of a dissection held back: each until its parts are done, or all to the end."""
    heights = separator_heights(*graph, _dense(graph), *settings, deadline, threads)
    return min(in_parallel(partial(greedy_tree, graph, deadline), (heights, heights > 0), threads), key=_cost)


def improved_tree(graph: Graph, deadline: float | None, best: EliminationTree, threads: int = 1) -> EliminationTree:
    """Try dissections for as long as one more is likely to save more time than it takes."""
    saving = FIRST_SAVING
    for settings in DISSECTIONS:
        if not is_worth_dissecting(graph, best, saving):
            break
        before = _cost(best)
        best, saving = min(best, nested_tree(graph, deadline, settings, threads), key=_cost), FURTHER_SAVING
        if _cost(best) > STALLED * before or 8 * best.nonzeros > HOPELESS * (available_memory() or math.inf):
            break
    return best


def is_worth_dissecting(graph: Graph, tree: EliminationTree, saving: float = FIRST_SAVING) -> bool:
    once, per_vertex, per_neighbour = DISSECTION_FLOPS
    return saving * tree.flops >= once + per_vertex * len(graph[0]) + per_neighbour * len(graph[1])


def _cost(tree: EliminationTree) -> float:
    return tree.flops + FLOPS_PER_NONZERO * tree.nonzeros


def _dense(graph: Graph) -> int:
    return int(DENSE_RATIO * math.sqrt(len(graph[0])))
