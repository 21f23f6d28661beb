"""Fill-reducing orders, and how much to spend on finding one."""

import math

import numpy as np

from ipm.linalg.memory import available_memory
from ipm.linalg.minimum_degree import greedy_order
from ipm.linalg.polling import poll
from ipm.linalg.tree import EliminationTree

Graph = tuple[np.ndarray, np.ndarray]

# A vertex with more neighbours than this times the root of n goes last unexamined: it would be rescanned at most steps.
DENSE_RATIO = 10
# What an entry of L costs, in flops, over a factorization and the solves that go with it.
FLOPS_PER_NONZERO = 400
# What a dissection costs, in flops: once, for each vertex, and for each neighbour of a vertex.
DISSECTION_FLOPS = (2e9, 2.5e5, 6e3)
# The factorizations that a first dissection saves over a solve, on average, and those that each further one saves.
FIRST_SAVING = 15
FURTHER_SAVING = 2
# METIS's settings, in the order tried. The graphs of linear programs seldom have balanced separators, so the first
# allows parts of 3 to 1; the second refines them from both sides, which suits graphs without local structure.
DISSECTIONS: tuple[dict[str, int], ...] = (
    {"ufactor": 500},
    {"ufactor": 400, "rtype": 2},
    {},
    {"ufactor": 400, "rtype": 2, "seed": 1},
)
# The separators that are kept are those that cut off more than this share of the graph.
DOMAIN_SHARE = 1 / 32
# No further dissection will rescue a factor of this many times the available memory, so its refusal is not put off.
HOPELESS = 2


def greedy_tree(graph: Graph, deadline: float | None, last: np.ndarray | None = None) -> EliminationTree:
    """By approximate minimum fill; the vertices flagged `last` wait for all the others."""
    dense = int(DENSE_RATIO * math.sqrt(len(graph[0])))
    return EliminationTree(*graph, greedy_order(*graph, dense, last, deadline))


def nested_tree(graph: Graph, deadline: float | None, settings: dict[str, int] = DISSECTIONS[0]) -> EliminationTree:
    """By nested dissection, or, if that is cheaper, greedily with only its large separators held back."""
    if not len(graph[1]):  # METIS cannot take a graph without edges
        return greedy_tree(graph, deadline)
    poll(deadline)  # METIS itself cannot be stopped
    import pymetis

    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(*graph), options=pymetis.Options(**settings))
    tree = EliminationTree(*graph, np.asarray(order))
    n = len(tree.order)
    separators = np.empty(n, bool)
    separators[tree.order] = np.arange(n) - tree.firsts > DOMAIN_SHARE * n
    return min(tree, greedy_tree(graph, deadline, separators), key=_cost)


def improved_tree(graph: Graph, deadline: float | None, best: EliminationTree) -> EliminationTree:
    """Try dissections for as long as one more is likely to save more time than it takes."""
    once, per_vertex, per_neighbour = DISSECTION_FLOPS
    price = once + per_vertex * len(graph[0]) + per_neighbour * len(graph[1])
    saving = FIRST_SAVING
    for settings in DISSECTIONS:
        if saving * best.flops < price:
            break
        best, saving = min(best, nested_tree(graph, deadline, settings), key=_cost), FURTHER_SAVING
        if 8 * best.nonzeros > HOPELESS * (available_memory() or math.inf):
            break
    return best


def _cost(tree: EliminationTree) -> float:
    return tree.flops + FLOPS_PER_NONZERO * tree.nonzeros
