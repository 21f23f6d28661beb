# cython: infer_types=True
"""A vertex separator: grown from a seed, and refined in the manner of Fiduccia and Mattheyses (1982).

Each vertex is on side 0, on side 1, or in the separator, and no edge joins the two sides. A *move* takes a vertex from
the separator to a side, and so pulls its neighbours on the other side into the separator. Its *gain* is the weight that
the separator loses. A pass makes the best move again and again, even at a loss, and then goes back to the best state.
"""

import cython
import numpy as np
from cython.cimports.ipm.linalg.dissection.graph import WeightedGraph, scrambled
from cython.cimports.ipm.linalg.dissection.heap import Heap, Item, add_to_key, clear, discard, push
from cython.cimports.ipm.native.pointers import flags, ints, writable
from cython.cimports.libc.string import memset

from ipm.core.errors import InvalidValueError

BETWEEN = cython.declare(cython.int, 2)
# The graphs of linear programs seldom have even separators, so a side may have this share of the weight,
LARGEST_SHARE = cython.declare(cython.double, 0.75)
# and a difference of this share between the sides costs nothing.
FREE_TILT = cython.declare(cython.double, 0.1)
MOST_PASSES = cython.declare(cython.int, 3)
# A pass ends after this many moves in vain, or three times as many while the cost stays near the best.
PATIENCE = cython.declare(cython.int, 100)
NEAR = cython.declare(cython.double, 1.1)

Change = cython.struct(vertex=cython.int, side=cython.int)


@cython.final
@cython.cclass
class Separator:
    """Changes `sides` (int8: 0, 1, or 2 for the separator) in place. Each method returns the new cost.

    The greater `evenness` is, the more it costs that one side outweighs the other.
    """

    graph: WeightedGraph
    arrays: tuple
    side: cython.p_schar
    weights: cython.int[3]
    heaviest: cython.double
    evenness: cython.double
    gains: Heap[2]  # of the moves to each side
    moved: cython.p_int  # the last pass in which each vertex left the separator
    passes: cython.int
    log: cython.pointer[Change]  # in a pass a vertex at most enters the separator, leaves it, and enters again
    logged: cython.Py_ssize_t

    def __init__(self, graph: WeightedGraph, sides: np.ndarray, evenness: float) -> None:
        n: cython.Py_ssize_t = graph.size
        self.graph, self.side = graph, flags(writable(sides), n)
        self.heaviest, self.evenness = LARGEST_SHARE * graph.total, evenness
        for v in range(n):
            if not 0 <= self.side[v] <= BETWEEN:
                raise InvalidValueError(f"Vertex {v} cannot be on side {self.side[v]}.")
            self.weights[self.side[v]] += graph.weight[v]
        marks, items, log = np.zeros(3 * n, np.int32), np.empty(4 * n + 4, np.int32), np.empty(6 * n, np.int32)
        self.arrays = sides, marks, items, log
        self.moved, self.log = ints(marks, n), cython.cast(cython.pointer[Change], ints(log, 0))
        for to in range(2):
            self.gains[to].place = self.moved + (to + 1) * n
            self.gains[to].items = cython.cast(cython.pointer[Item], ints(items, 0)) + to * (n + 1)

    def grow(self, seed: cython.uint) -> float:
        """Start afresh from a random vertex: side 0 takes the one that cuts the fewest edges, until they are even."""
        graph, side, frontier = self.graph, self.side, cython.address(self.gains[0])
        with cython.nogil:
            root: cython.int = self.reset(seed)
            while self.weights[0] < self.weights[1]:
                while not frontier.size and side[root] != 1:  # a component is used up
                    root = (root + 1) % graph.size
                v = frontier.items[1].vertex if frontier.size else root
                discard(frontier, v)
                self.put(v, 0)
                for p in range(graph.start[v], graph.start[v + 1]):
                    u = graph.neighbour[p]
                    if side[u] == 1:
                        self.put(u, BETWEEN)
                        edges: cython.int = 0
                        for q in range(graph.start[u], graph.start[u + 1]):
                            edges += graph.strength[q]
                        push(frontier, u, -(edges // 2))
                    add_to_key(frontier, u, graph.strength[p])
            clear(frontier)
        return self.cost()

    def flood(self, seed: cython.uint) -> float:
        """Start afresh from the vertex farthest from a random one: side 0 spreads breadth first until they are even."""
        with cython.nogil:
            farthest = self.spread(self.reset(seed), False)
            self.reset(seed)
            self.spread(farthest, True)
        return self.cost()

    def refine(self) -> float:
        """Make passes while they help: towards each side in turn, which suits meshes, and then towards both at once."""
        with cython.nogil:
            to: cython.int = self.weights[1] < self.weights[0]
            failures: cython.int = 0
            for _ in range(2 * MOST_PASSES):
                failures = 0 if self.make_pass(to, to) else failures + 1
                if failures == 2:
                    break
                to = 1 - to
            for _ in range(MOST_PASSES):
                if not self.make_pass(0, 1):
                    break
        return self.cost()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reset(self, seed: cython.uint) -> cython.int:
        """Put all on side 1, and pick a vertex."""
        memset(self.side, 1, self.graph.size)
        self.weights[0], self.weights[1], self.weights[BETWEEN] = 0, self.graph.total, 0
        return scrambled(seed) % cython.cast(cython.uint, max(self.graph.size, 1))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spread(self, root: cython.int, until_even: cython.bint) -> cython.int:
        """Search breadth first, with the separator as the queue. Return the last vertex of the search."""
        start, neighbour, side, v = self.graph.start, self.graph.neighbour, self.side, root
        self.logged = 0
        head: cython.Py_ssize_t = 0
        while self.weights[1] > (self.weights[0] if until_even else 0):
            if head == self.logged:
                if not until_even and 2 * self.weights[0] > self.graph.total:
                    break  # this component is the one to cut
                while side[root] != 1:
                    root = (root + 1) % self.graph.size
                self.record(root, BETWEEN)
            v, head = self.log[head].vertex, head + 1
            self.put(v, 0)
            for p in range(start[v], start[v + 1]):
                if side[neighbour[p]] == 1:
                    self.record(neighbour[p], BETWEEN)
        return self.log[self.logged - 1].vertex if self.logged else v

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def cost(self) -> cython.double:
        """The separator's weight, raised for uneven sides."""
        tilt = max(abs(self.weights[0] - self.weights[1]) / (self.graph.total + 1.0) - FREE_TILT, 0.0)
        excess = max(max(self.weights[0], self.weights[1]) - self.heaviest, 0.0)
        return (self.weights[BETWEEN] + excess + 0.5) * (1 + self.evenness * tilt * tilt)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def put(self, v: cython.int, to: cython.int) -> cython.void:
        self.weights[self.side[v]] -= self.graph.weight[v]
        self.weights[to] += self.graph.weight[v]
        self.side[v] = to

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def make_pass(self, first: cython.int, last: cython.int) -> cython.bint:
        """Move vertices to the sides from `first` to `last`, each at most once, and tell whether the cost fell."""
        self.passes, self.logged = self.passes + 1, 0
        for v in range(self.graph.size):
            if self.side[v] == BETWEEN:
                for to in range(first, last + 1):
                    push(self.gains + to, v, self.gain(v, to))
        best, patience = self.cost(), min(3 * self.gains[first].size, PATIENCE)
        kept: cython.Py_ssize_t = 0
        futile: cython.int = 0
        while futile < (patience if self.cost() > NEAR * best else 3 * patience):
            to = self.best_side()
            if to == BETWEEN:
                break
            self.move(self.gains[to].items[1].vertex, to, first == last)
            futile += 1
            if self.cost() < best:
                best, kept, futile = self.cost(), self.logged, 0
        while self.logged > kept:
            self.logged -= 1
            self.put(self.log[self.logged].vertex, self.log[self.logged].side)
        clear(self.gains)
        clear(self.gains + 1)
        return kept > 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def gain(self, v: cython.int, to: cython.int) -> cython.int:
        side, neighbour, weight = self.side, self.graph.neighbour, self.graph.weight
        gain = weight[v]
        for p in range(self.graph.start[v], self.graph.start[v + 1]):
            gain -= weight[neighbour[p]] & -cython.cast(cython.int, side[neighbour[p]] == 1 - to)
        return gain

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def best_side(self) -> cython.int:
        """The side that has room for its best move, and the greater gain or else the less weight; BETWEEN if none."""
        best = BETWEEN
        lighter: cython.int = self.weights[1] < self.weights[0]
        for k in range(2):
            to: cython.int = lighter ^ k
            top = self.gains[to].items + 1
            if not self.gains[to].size or self.weights[to] + self.graph.weight[top.vertex] > self.heaviest:
                continue
            if best == BETWEEN or top.key > self.gains[best].items[1].key:
                best = to
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, v: cython.int, to: cython.int, one_way: cython.bint) -> cython.void:
        start, neighbour, weight, side = self.graph.start, self.graph.neighbour, self.graph.weight, self.side
        forth, back = self.gains + to, self.gains + 1 - to
        discard(forth, v)
        discard(back, v)
        self.record(v, to)
        self.moved[v] = self.passes
        for p in range(start[v], start[v + 1]):
            u = neighbour[p]
            if side[u] == 1 - to:
                self.record(u, BETWEEN)
                gain = weight[u]
                for q in range(start[u], start[u + 1]):
                    w = neighbour[q]
                    gain -= weight[w] & -cython.cast(cython.int, side[w] == 1 - to)
                    add_to_key(forth, w, weight[u])
                if self.moved[u] != self.passes:
                    push(forth, u, gain)
                    if not one_way:
                        push(back, u, self.gain(u, 1 - to))
            elif not one_way:
                add_to_key(back, u, -weight[v])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def record(self, v: cython.int, to: cython.int) -> cython.void:
        self.log[self.logged] = Change(v, self.side[v])
        self.logged += 1
        self.put(v, to)
