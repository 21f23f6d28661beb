# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""A graph whose vertices and edges stand for several of a finer graph's."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_compressed, ints

from ipm.core.errors import InvalidValueError

NONE = cython.declare(cython.int, -1)


@cython.final
@cython.cclass
class WeightedGraph:
    """A vertex has a `weight` and an edge a `strength`: how many they stand for. `total` is the weight of all."""

    def __init__(self, starts: np.ndarray, neighbours: np.ndarray) -> None:
        """From `tree.adjacency`, with every weight and strength 1."""
        n = len(starts) - 1
        self._hold(
            starts, neighbours, np.ones(check_compressed(starts, neighbours, n, n), np.int32), np.ones(n, np.int32)
        )
        self.total = n

    def _hold(
        self, starts: np.ndarray, neighbours: np.ndarray, strengths: np.ndarray, weights: np.ndarray
    ) -> cython.void:
        self.arrays, self.size = (starts, neighbours, strengths, weights), len(weights)
        self.start, self.weight = ints(starts, self.size + 1), ints(weights, self.size)
        self.neighbour, self.strength = ints(neighbours, 0), ints(strengths, 0)

    def contracted(self, labels: np.ndarray) -> WeightedGraph:
        """The graph in which the vertices labelled k are vertex k together. Those labelled -1 are left out."""
        label = ints(labels, self.size)
        scratch = np.full(3 * int(self.size), NONE, np.int32)
        first = ints(scratch, 0)
        following = first + self.size
        count: cython.int = 0
        edges: cython.int = 0
        for v in range(self.size - 1, -1, -1):
            if not NONE <= label[v] < self.size:
                raise InvalidValueError(f"Vertex {v} of {self.size} cannot have the label {label[v]}.")
            if label[v] != NONE:
                following[v], first[label[v]] = first[label[v]], v
                count, edges = max(count, label[v] + 1), edges + self.start[v + 1] - self.start[v]
        coarse: WeightedGraph = WeightedGraph.__new__(WeightedGraph)
        neighbours, strengths = np.empty(edges + 1, np.int32), np.empty(edges + 1, np.int32)
        coarse._hold(np.zeros(count + 1, np.int32), neighbours, strengths, np.zeros(count, np.int32))
        with cython.nogil:
            coarse._gather(self, label, first, following, following + self.size)
        return coarse

    def _gather(
        self,
        fine: WeightedGraph,
        label: cython.p_int,
        first: cython.p_int,
        following: cython.p_int,
        place: cython.p_int,
    ) -> cython.void:
        """Add up the lists of each vertex's members. `place` tells where a neighbour was last listed."""
        neighbour, strength, fine_neighbour, fine_strength = (
            self.neighbour,
            self.strength,
            fine.neighbour,
            fine.strength,
        )
        end: cython.int = 0
        for k in range(self.size):
            v, begin = first[k], end
            while v != NONE:
                self.weight[k] += fine.weight[v]
                for p in range(fine.start[v], fine.start[v + 1]):
                    other = label[fine_neighbour[p]]
                    if other != k and other != NONE:
                        at = place[other]
                        new: cython.int = at < begin  # no branch: it could not be predicted
                        at += (end - at) & -new
                        neighbour[end], strength[end], place[other] = other, 0, at
                        strength[at] += fine_strength[p]
                        end += new
                v = following[v]
            self.start[k + 1] = end
            self.total += self.weight[k]
