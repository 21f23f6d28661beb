"""Cut a graph by a separator, and then each part in the same way (George, 1973; Karypis and Kumar, 1998)."""

from itertools import product

import numpy as np

from ipm.linalg.dissection.coarsening import matching, twins
from ipm.linalg.dissection.graph import WeightedGraph
from ipm.linalg.dissection.separator import Separator
from ipm.linalg.parallel import in_parallel
from ipm.linalg.polling import poll

# A part of the graph, the side of each of its vertices, and their numbers in the whole.
Cut = tuple[WeightedGraph, np.ndarray, np.ndarray]

BETWEEN = 2
# A part with less than this share of the graph is a domain: the greedy order does as well on it as further cuts.
DOMAIN_SHARE = 1 / 24
# Even the most uneven cuts reach the domains sooner, unless one vertex outweighs all the others.
DEEPEST = 20
# Coarsening ends at this many vertices, or when a step keeps more than this share of them.
COARSEST, STALLED = 100, 0.9
# No coarse vertex has more than this share of the weight, or the sides could not be evened.
HEAVIEST_SHARE = 0.04
TRIES = 4
# A flooded separator is worth refining if it costs at most this many times the multilevel one.
PROMISING = 1.3


def separator_heights(
    starts: np.ndarray,
    neighbours: np.ndarray,
    dense: int,
    evenness: float,
    seed: int,
    deadline: float | None,
    threads: int = 1,
) -> np.ndarray:
    """For each vertex (int8): 0 in a domain, and in a separator more than in the parts that it separates.

    Vertices of more than `dense` neighbours would be in any separator, so they are taken out first.
    """
    graph = WeightedGraph(starts, neighbours)
    poll(deadline)
    labels, least = twins(graph), max(DOMAIN_SHARE * graph.total, 2)
    poll(deadline)
    graph = graph.contracted(labels)
    sides = np.zeros(graph.size, np.int8)
    sides[labels[np.diff(starts) > dense]] = BETWEEN
    depths = np.zeros(graph.size, np.int8)

    def cut(task: tuple[Cut, int, int]) -> Cut | None:
        """One side of a cut, cut in its turn, unless it is a domain."""
        (whole, sides, vertices), side, seed = task
        poll(deadline)
        inside = sides == side
        part = whole.contracted(np.where(inside, np.cumsum(inside, dtype=np.int32) - 1, -1))
        is_domain = part.total <= least or part.size <= 1
        return None if is_domain else (part, _bisection(part, evenness, seed, deadline), vertices[inside])

    cuts: list[Cut] = [(graph, sides, np.arange(graph.size))]
    for depth in range(1, DEEPEST + 1):
        for _, sides, vertices in cuts:
            depths[vertices[sides == BETWEEN]] = depth
        halves = sorted(product(cuts, (0, 1)), key=lambda half: -np.count_nonzero(half[0][1] == half[1]))
        tasks = [(*half, seed := seed + TRIES) for half in halves if depth < DEEPEST]
        cuts = [found for found in in_parallel(cut, tasks, threads) if found is not None]
    return np.where(depths > 0, depths.max(initial=0) + 1 - depths, depths)[labels]


def _bisection(graph: WeightedGraph, evenness: float, seed: int, deadline: float | None) -> np.ndarray:
    """The multilevel separator, or one from a breadth-first search: coarsening hides the diagonal cuts of a mesh."""
    cost, sides = _multilevel(graph, evenness, seed, deadline)
    flooded = np.zeros_like(sides)
    separator = Separator(graph, flooded, evenness)
    poll(deadline)
    return flooded if separator.flood(seed) < PROMISING * cost and separator.refine() < cost else sides


def _multilevel(graph: WeightedGraph, evenness: float, seed: int, deadline: float | None) -> tuple[float, np.ndarray]:
    """The cost and the sides of a separator: that of a coarser graph, refined, or else the best of some fresh ones."""
    poll(deadline)
    if graph.size > COARSEST:
        labels = matching(graph, int(HEAVIEST_SHARE * graph.total) + 1, seed)
        if labels.max() < STALLED * graph.size:
            sides = _multilevel(graph.contracted(labels), evenness, seed, deadline)[1][labels]
            poll(deadline)
            return Separator(graph, sides, evenness).refine(), sides
    sides = np.zeros(graph.size, np.int8)
    separator, found = Separator(graph, sides, evenness), []
    for attempt in range(TRIES):
        (separator.flood if attempt % 2 else separator.grow)(seed + attempt)
        found.append((separator.refine(), sides.copy()))
        poll(deadline)
    return min(found, key=lambda pair: pair[0])
