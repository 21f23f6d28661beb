"""The parallel search: each worker has a tree of its own, and they meet after equal amounts of counted work.

Between two meetings a worker reads nothing of the others. At a meeting they pool their plans, pseudocosts and short
clauses, and the best nodes are dealt out again. No clock has a say, so the same threads give the same bits.
"""

import heapq
import itertools
import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ipm.linalg.buffers import affordable_threads
from ipm.mip.tree import Tree

# More workers cost more memory than they save time.
MOST_WORKERS = 8
# The others join once the first has done this much work in the tree, and has so many nodes for each.
LEAST_WORK, LEAST_WAITING = 1e7, 2
# A stint is this share of the first worker's work so far, within these limits.
STINT_SHARE, SHORTEST_STINT, LONGEST_STINT = 0.05, 3e6, 2e8
# So many of the best nodes of each worker are dealt anew.
HAND = 100
# The work between two reports of a worker who is alone.
LONE_STINT = 5e7


class Team:
    """`recruit` makes the tree of a further worker, given its number, with an incumbent of its own."""

    def __init__(self, first: Tree, size: int, recruit: Callable[[int], Tree]) -> None:
        self.trees, self.size, self.recruit = [first], min(size, MOST_WORKERS), recruit
        self.threads: ThreadPoolExecutor | None = None
        self.started = first.incumbent.monitor.work

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        if self.threads:
            self.threads.shutdown()

    @property
    def nodes(self) -> int:
        return sum(tree.nodes for tree in self.trees)

    @property
    def open_nodes(self) -> int:
        return sum(len(tree.waiting) + len(tree.stack) for tree in self.trees)

    def is_open(self) -> bool:
        return sum(tree.is_open() for tree in self.trees) > 0 and not any(tree.is_ended for tree in self.trees)

    def lowest(self) -> float:
        return math.inf if any(tree.is_exhausted for tree in self.trees) else min(tree.lowest() for tree in self.trees)

    def advance(self, most_nodes: float) -> None:
        """Search on for a while. A lone worker stops at this count of nodes, and after a better plan."""
        first = self.trees[0]
        done = first.incumbent.monitor.work - self.started
        if not self.threads and self.size > 1 and done >= LEAST_WORK and self.open_nodes >= LEAST_WAITING * self.size:
            self.threads = _started(self.size - 1)
            self.size = self.size if self.threads else 1
            self.trees += [self.recruit(number) for number in range(1, self.size)]
        if self.threads:
            self._work_together(self.threads, min(max(STINT_SHARE * done, SHORTEST_STINT), LONGEST_STINT))
        else:
            first.search(most_nodes, LONE_STINT if self.size == 1 else SHORTEST_STINT, True)

    def _work_together(self, threads: ThreadPoolExecutor, stint: float) -> None:
        first, *others = self.trees
        self._deal()
        before = first.solver.branching.costs.records.copy()
        self._share_conflicts()
        for tree in others:
            tree.solver.branching.costs.records[:] = before
            tree.incumbent.adopt(first.incumbent)
        try:
            running = [threads.submit(tree.search, math.inf, stint, False) for tree in others]
            first.search(math.inf, stint, False)
            for each in running:
                each.result()
        except BaseException:
            for tree in others:
                tree.halt()
            threads.shutdown()
            raise
        finally:
            for tree in others:
                first.incumbent.absorb(tree.incumbent)
        for tree in others:
            first.solver.branching.costs.records[:] += tree.solver.branching.costs.records - before
            tree.incumbent.adopt(first.incumbent)

    def _share_conflicts(self) -> None:
        lessons = [tree.solver.conflicts.lessons() for tree in self.trees]
        for tree, own in zip(self.trees, lessons, strict=True):
            for lesson in lessons:
                if lesson is not own:
                    tree.solver.conflicts.take(lesson)

    def _deal(self) -> None:
        """Deal the best waiting nodes of all workers in turn."""
        if min(len(tree.waiting) for tree in self.trees) < LEAST_WAITING:
            for tree in self.trees:
                tree.end_plunge()
        hands = [[heapq.heappop(tree.waiting) for _ in range(min(HAND, len(tree.waiting)))] for tree in self.trees]
        for node, tree in zip(sorted(itertools.chain(*hands)), itertools.cycle(self.trees)):
            heapq.heappush(tree.waiting, node)


def _started(count: int) -> ThreadPoolExecutor | None:
    """A pool whose threads all run already, or None if the system has no room for them."""
    if affordable_threads(count + 1) <= count:
        return None
    threads, release = ThreadPoolExecutor(count, "lpmodel search"), threading.Event()
    try:
        for _ in range(count):
            threads.submit(release.wait)  # a busy thread makes the pool start another
    except RuntimeError:
        release.set()
        threads.shutdown()
        return None
    finally:
        release.set()
    return threads
