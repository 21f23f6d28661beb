"""Symbolic analysis: choose an order, and predict the factor's shape, size and cost without forming it.

A pattern is the lower triangle of a symmetric matrix in int32 CSC arrays. Each column begins with its diagonal entry;
its other rows come once each, in any order. Long work raises TimeoutError once time.monotonic() passes a `deadline`.
"""

import math

import numpy as np

from ipm.core.errors import InvalidValueError
from ipm.core.records import record
from ipm.linalg.layout import bytes_needed
from ipm.linalg.ordering import Graph, greedy_tree, improved_tree, nested_tree
from ipm.linalg.supernodes import Supernodes, find_supernodes
from ipm.linalg.tree import EliminationTree, adjacency

ORDERINGS = ("auto", "amd", "nested", "natural")


@record
class Estimate:
    """The cost of a factor under the greedy order."""

    starts: np.ndarray
    rows: np.ndarray
    graph: Graph
    tree: EliminationTree

    @property
    def nonzeros(self) -> int:
        return self.tree.nonzeros

    @property
    def flops(self) -> float:
        return self.tree.flops


@record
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


def estimate(
    starts: np.ndarray, rows: np.ndarray, deadline: float | None = None, most_flops: float = math.inf
) -> Estimate:
    """Order greedily and count, so that candidate systems can be compared. `analyse` can go on from the result.

    Raises TooMuchFillError if the order passes `most_flops`.
    """
    graph = adjacency(starts, rows)
    return Estimate(starts, rows, graph, greedy_tree(graph, deadline, None, most_flops))


def analyse(
    starts: np.ndarray,
    rows: np.ndarray,
    ordering: str = "auto",
    estimate: Estimate | None = None,
    deadline: float | None = None,
    threads: int = 1,
) -> Symbolic:
    """Analyse a pattern under one of `ORDERINGS`. The result refers to the two arrays, which must not change."""
    if ordering not in ORDERINGS:
        raise InvalidValueError(f"There is no ordering {ordering!r}. Choose from {', '.join(ORDERINGS)}.")
    if estimate and not (_same(starts, estimate.starts) and _same(rows, estimate.rows)):
        raise InvalidValueError("The estimate was made for another pattern.")
    graph = estimate.graph if estimate else adjacency(starts, rows)
    if ordering == "natural":
        tree = EliminationTree(*graph, np.arange(len(starts) - 1, dtype=np.int32))
    elif ordering == "nested":
        tree = nested_tree(graph, deadline, threads=threads)
    else:
        tree = estimate.tree if estimate else greedy_tree(graph, deadline)
    if ordering == "auto":
        tree = improved_tree(graph, deadline, tree, threads)
    return Symbolic(starts, rows, find_supernodes(tree.order, tree.parents, tree.counts), tree.nonzeros, tree.flops)


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    return first is second or np.array_equal(first, second)
