"""Branch and bound (Land and Doig, 1960): cut the root, then plunge again and again from the best node."""

import heapq
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from ipm.arrays import Flags
from ipm.general import Basis
from ipm.integer.branching import Pseudocosts
from ipm.integer.cutoff import Cutoff
from ipm.integer.cutting import Cutter, without_slack_cuts
from ipm.integer.domain import Domain
from ipm.integer.effort import BRIEF, Effort
from ipm.integer.heuristics import Heuristics
from ipm.integer.lattice import Lattice
from ipm.integer.record import Record
from ipm.integer.relaxation import Relaxation
from ipm.integer.stop import Stop
from ipm.integer.subproblem import Subproblem
from ipm.integer.tightening import tightened
from ipm.result import Status

# Cutting ends after this many rounds in a row have stalled.
MOST_STALLS = 3
# A plunge goes on while its bound lies in this lower part of the gap.
PLUNGE_SHARE = 0.5
# With this share of the integers fixed for good, presolving again pays for the loss of a tree of up to so many nodes.
RESTART_SHARE = 0.2
RESTART_NODES = 1000
# A tree with this many waiting nodes for each solved one is still growing.
OUTGROWN_SHARE = 0.2
# Divisibility is tested in plunges that reach a multiple of this depth, and at every node once it has helped.
SUSPICIOUS_DEPTH = 16
# Below this depth, plus some for each variable, branching on an integer with no bound is taken to be endless.
ENDLESS_DEPTH = 1000
MOST_ABANDONED = 20


class Node(NamedTuple):
    """A branch that waits. `path` holds the bounds of its parent, as a pair (packed changes, the path before)."""

    bound: float
    order: int  # among equal bounds the newest goes first, but branches that might never end take turns after all
    depth: int
    path: Any
    basis: Flags
    column: int
    lower: float
    upper: float
    distance: float  # of the parent's value from the new bound
    parent_objective: float


class Search:
    """The search of one subproblem. A `brief` one only looks for plans, and proves nothing."""

    def __init__(
        self, problem: Subproblem, record: Record, costs: Pseudocosts, effort: Effort, basis: Basis | None = None
    ) -> None:
        self.problem, self.record, self.costs, self.effort = problem, record, costs, effort
        self.brief = effort is BRIEF
        self.domain = Domain(problem.form, problem.integer)
        self.lp = Relaxation(problem.form, self.domain, record.watch, basis)
        self.cutoff = Cutoff(problem, record)
        self.heuristics = Heuristics(problem, record, self.cutoff, None if self.brief else self._explore)
        self.lattice = Lattice(problem.form, problem.integer)
        self.tests_lattice = bool(self.lattice.wide.any())
        self.lattice_helped = False
        self.waiting: list[Node] = []
        self.order = itertools.count(1)
        self.nodes = 0
        self.abandoned: list[float] = []  # the bounds of the nodes that could be neither closed nor split

    def run(self, may_shrink: bool = False) -> Subproblem | None:
        """Search until the gap is closed, or return the rest of the problem if a fresh start is better."""
        if not self._solve_root():
            self._report(math.inf)
            return None
        root = self.lp.values.copy(), self.lp.prices(), self.lp.objective
        fixed_for, is_shrunk = math.nan, False
        first = Node(
            self.cutoff.raised(self.lp.objective), 0, 0, None, self.lp.basis(), 0, -math.inf, math.inf, 0.0, 0.0
        )
        self.waiting.append(first)
        while self.waiting and not self._is_settled(self.waiting[0].bound) and not self._is_spent():
            self.domain.undo(0)
            if fixed_for != self.cutoff.value:
                fixed_for = self.cutoff.value
                if not (self.lp.fix_by_prices(root[0], root[1], fixed_for - root[2]) and self.domain.propagate()):
                    self.waiting.clear()
                    break
                self.domain.commit()
                is_shrunk = may_shrink and self.nodes < RESTART_NODES and self._has_shrunk()
            if is_shrunk or self._is_outgrown():
                return self.problem.within(self.domain.lowers, self.domain.uppers)
            self._plunge(heapq.heappop(self.waiting))
        self._report(math.inf)
        return None

    def _solve_root(self) -> bool:
        """Solve, cut, and look for plans. False if that leaves nothing to search."""
        if not (self.domain.propagate() and self.lp.solve(self.cutoff.value)):
            return False
        self.domain.commit()
        cutter, first, stalls = Cutter(self.domain, self.effort), self.lp.objective, 0
        for _ in range(self.effort.rounds):
            before = self.lp.objective
            self.heuristics.round(self.lp)
            self._report(self.cutoff.raised(before))
            if not self.lp.count or stalls == MOST_STALLS or (cut := cutter.tighter(self.lp)) is None:
                break
            try:
                if not cut.solve(self.cutoff.value):
                    return False
            except Stop as stop:
                if stop.status not in (Status.NUMERICAL_TROUBLE, Status.UNBOUNDED):
                    raise
                break  # the search can do without these cuts
            self.lp = cut
            stalls = stalls + 1 if cut.objective - before <= self.effort.least_rise * (cut.objective - first) else 0
        self.lp = without_slack_cuts(self.lp)
        if self.lp.solve(self.cutoff.value) and self.lp.count:
            self.heuristics.at_root(self.lp)
        return self.lp.solve(self.cutoff.value)

    def _plunge(self, node: Node | None) -> None:
        """Go down from a waiting node for as long as that is promising, and leave the other branches waiting."""
        assert node is not None
        path = node.path
        while path is not None:
            changes, path = path
            if not self.domain.apply(changes):
                return
        self.lp.load_basis(node.basis)
        patience = SUSPICIOUS_DEPTH + self.domain.n
        while node is not None:
            try:
                children = self._process(node)
            except Stop as stop:
                if stop.status not in (Status.NUMERICAL_TROUBLE, Status.UNBOUNDED):
                    raise
                self.abandoned.append(node.bound)
                children = ()
            patience -= node.order > 0
            node = children[0] if children and patience and self._is_promising(children[0]) else None
            for child in children[node is not None :]:
                heapq.heappush(self.waiting, child)
            self._report(math.inf if node is None else node.bound)

    def _process(self, node: Node) -> tuple[Node, ...]:
        """Solve a node, and return its children, the more promising one first."""
        domain, lp, mark = self.domain, self.lp, self.domain.mark
        self.nodes += 1
        self.record.nodes += not self.brief
        is_open = not node.depth or (domain.tighten(node.column, node.lower, node.upper) and domain.propagate())
        is_open = is_open and not self._is_indivisible(node) and lp.solve(self.cutoff.value)
        if node.distance:
            gain = (lp.objective - node.parent_objective) / node.distance if is_open else math.inf
            self.costs.observe(node.column, node.upper == math.inf, gain, domain.mark - mark)
        if is_open and lp.count and self.heuristics.at_node(lp):
            is_open = lp.solve(self.cutoff.value)
        while is_open:
            if not lp.count:
                return self._conclude(node, mark)
            cutoff = self.cutoff.value
            if not (lp.fix_by_prices(lp.values, lp.prices(), cutoff - lp.objective) and domain.propagate()):
                break
            if lp.is_current():
                j, bounds, guesses = self.costs.choose(lp, cutoff, self.effort.reliable)
                below = math.floor(lp.values[j])
                if max(bounds) < math.inf:
                    down, up = self._children(node, mark, j, below, bounds)
                    return (down, up) if self._prefers_down(j, guesses) else (up, down)
                lower, upper = (below + 1, math.inf) if bounds[0] == math.inf else (-math.inf, below)
                if not (domain.tighten(j, lower, upper) and domain.propagate()):
                    break
            is_open = lp.solve(cutoff)
        return ()

    def _prefers_down(self, j: int, guesses: tuple[float, float]) -> bool:
        return guesses[0] < guesses[1] and self.record.plan is not None

    def _conclude(self, node: Node, mark: int) -> tuple[Node, ...]:
        """The optimum looks whole. If rounding spoils it, as 1e-7 does in x <= 1e9 y, the node is split after all."""
        lp, domain = self.lp, self.domain
        objective = self.record.offer(self.problem.expand(lp.values))
        loose = self.problem.integer & (domain.lowers < domain.uppers)
        if self.cutoff.is_attained(lp.objective, objective) or not loose.any():
            return ()
        leaks = np.abs(lp.values - np.rint(lp.values)) * (1.0 + abs(self.problem.form.A).sum(axis=0))
        j = int(np.where(loose, leaks, -1.0).argmax())
        below = min(math.floor(lp.values[j]), float(domain.uppers[j]) - 1)
        return tuple(
            child._replace(distance=0.0) for child in self._children(node, mark, j, below, (lp.objective,) * 2)
        )

    def _children(self, node: Node, mark: int, j: int, below: float, bounds: tuple[float, ...]) -> tuple[Node, Node]:
        domain, lp, base = self.domain, self.lp, self.lp.objective
        is_endless = bool(domain.uppers[j] - domain.lowers[j] == math.inf)
        if is_endless and node.depth > ENDLESS_DEPTH + 10 * domain.n:
            raise Stop(Status.NUMERICAL_TROUBLE)
        shared = node.depth + 1, (domain.changes_since(mark), node.path), lp.basis(), j
        part, turn = float(lp.values[j]) - below, 1 if is_endless else -1
        down, up = (self.cutoff.raised(max(bound, node.bound)) for bound in bounds)
        return (
            Node(down, turn * next(self.order), *shared, -math.inf, below, part, base),
            Node(up, turn * next(self.order), *shared, below + 1, math.inf, 1 - part, base),
        )

    def _is_indivisible(self, node: Node) -> bool:
        if not self.tests_lattice or not (self.lattice_helped or (node.depth + 1) % SUSPICIOUS_DEPTH == 0):
            return False
        excluded = self.lattice.excludes(self.domain.lowers, self.domain.uppers)
        self.lattice_helped |= excluded
        self.tests_lattice = self.lattice_helped or len(self.lattice.answers) < SUSPICIOUS_DEPTH
        return excluded

    def _is_promising(self, node: Node) -> bool:
        if self._is_settled(node.bound) or self._is_spent():
            return False
        if not self.waiting or self.record.plan is None:
            return True
        best = self.waiting[0].bound
        return node.bound <= best + PLUNGE_SHARE * (self.cutoff.value - best)

    def _is_settled(self, bound: float) -> bool:
        return bound >= self.cutoff.value or self.record.gap_to(bound) <= self.record.wanted_gap

    def _is_spent(self) -> bool:
        return (self.brief and self.nodes >= self.effort.nodes) or len(self.abandoned) > MOST_ABANDONED

    def _is_outgrown(self) -> bool:
        """Whether the tree has used up its nodes, and is not near its end."""
        if self.nodes < self.effort.nodes:
            return False
        self.effort = self.effort._replace(nodes=math.inf)
        return sum(node.bound < self.cutoff.value for node in self.waiting) > OUTGROWN_SHARE * self.nodes

    def _has_shrunk(self) -> bool:
        integer = self.problem.integer
        fixed = np.count_nonzero(integer & (self.domain.lowers == self.domain.uppers))
        return bool(fixed > RESTART_SHARE * np.count_nonzero(integer))

    def _report(self, current: float) -> None:
        bound = min(current, *self.abandoned, self.waiting[0].bound if self.waiting else math.inf)
        bound = math.inf if bound >= self.cutoff.value else bound
        self.record.report(-math.inf if self.brief else bound, len(self.waiting))

    def _explore(self, part: Subproblem) -> None:
        if (smaller := tightened(part, probing=False)) is None:
            return
        costs = self.costs.of(np.searchsorted(self.problem.columns, smaller.columns))
        try:
            Search(smaller, self.record, costs, BRIEF).run()
        except Stop as stop:
            if stop.status not in (Status.NUMERICAL_TROUBLE, Status.UNBOUNDED):
                raise
