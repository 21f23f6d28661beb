"""Symbolic analysis: choose an order, and predict the factor's shape, size and cost without forming it.

A pattern is the lower triangle of a symmetric matrix in int32 CSC arrays. Each column begins with its diagonal entry;
its other rows come once each, in any order.
"""

import math
from dataclasses import dataclass

import numpy as np

from ipm.errors import InvalidValueError
from ipm.linalg.layout import bytes_needed
from ipm.linalg.minimum_degree import greedy_order
from ipm.linalg.supernodes import Supernodes, find_supernodes
from ipm.linalg.tree import EliminationTree, adjacency

ORDERINGS = ("auto", "amd", "nested", "natural")
# A vertex with more neighbours than this times the root of n goes last unexamined: it would be rescanned at most steps.
DENSE_RATIO = 10
# Nested dissection is tried once a factorization has this many flops for each edge and vertex that METIS must handle.
NESTED_FLOPS_PER_EDGE = 3000
EDGES_PER_VERTEX = 10

Graph = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Estimate:
    """The cost of a factor under the greedy order."""

    graph: Graph
    tree: EliminationTree

    @property
    def nonzeros(self) -> int:
        return self.tree.nonzeros

    @property
    def flops(self) -> float:
        return self.tree.flops


@dataclass(frozen=True)
class Symbolic:
    """All that `Factor` needs to know of a pattern."""

    starts: np.ndarray
    rows: np.ndarray
    supernodes: Supernodes
    nonzeros: int
    """Of L, with its diagonal and without the zeros that pad supernodes."""
    flops: float
    """The sum of the squared column counts: n^3 / 3 for a dense matrix."""

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def permutation(self) -> np.ndarray:
        """Pivot k is row and column `permutation[k]` of the matrix."""
        return self.supernodes.permutation

    @property
    def bytes(self) -> int:
        """A close upper bound on what a `Factor` allocates."""
        return bytes_needed(self.supernodes, int(self.starts[-1]))


def estimate(starts: np.ndarray, rows: np.ndarray) -> Estimate:
    """Order greedily and count, so that candidate systems can be compared. `analyse` can go on from the result."""
    graph = adjacency(starts, rows)
    return Estimate(graph, _greedy_tree(graph))


def analyse(starts: np.ndarray, rows: np.ndarray, ordering: str = "auto", estimate: Estimate | None = None) -> Symbolic:
    """Analyse a pattern under one of `ORDERINGS`. The result refers to the two arrays, which must not change."""
    if ordering not in ORDERINGS:
        raise InvalidValueError(f"There is no ordering {ordering!r}. Choose from {', '.join(ORDERINGS)}.")
    graph = estimate.graph if estimate else adjacency(starts, rows)
    if len(graph[0]) != len(starts) or len(graph[1]) != 2 * (int(starts[-1]) - len(starts) + 1):
        raise InvalidValueError("The estimate was made for another pattern.")
    if ordering == "natural":
        tree = EliminationTree(*graph, np.arange(len(starts) - 1))
    elif ordering == "nested":
        tree = _nested_tree(graph)
    else:
        tree = estimate.tree if estimate else _greedy_tree(graph)
    if ordering == "auto" and tree.flops > NESTED_FLOPS_PER_EDGE * (len(graph[1]) + EDGES_PER_VERTEX * len(starts)):
        tree = min(tree, _nested_tree(graph), key=lambda candidate: candidate.flops)
    return Symbolic(starts, rows, find_supernodes(tree.order, tree.parents, tree.counts), tree.nonzeros, tree.flops)


def _greedy_tree(graph: Graph) -> EliminationTree:
    dense = int(DENSE_RATIO * math.sqrt(len(graph[0])))
    return EliminationTree(*graph, greedy_order(*graph, dense, False))


def _nested_tree(graph: Graph) -> EliminationTree:
    if not len(graph[1]):  # METIS cannot take a graph without edges
        return _greedy_tree(graph)
    import pymetis

    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(*graph))
    return EliminationTree(*graph, np.asarray(order))
