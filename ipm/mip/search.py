"""Branch and bound (Land and Doig, 1960): cut the root, then plunge again and again from the best node.

A node is closed by propagation, by divisibility, by a bound or an infeasibility that a `Prover` has confirmed, or
because all its integers are fixed and the plan was offered as the incumbent. Any other node is split, or else its bound
stays in the result.
"""

import heapq
import itertools
import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.form import Basis
from ipm.core.result import Status
from ipm.core.stop import Stop
from ipm.mip.branching import Pseudocosts
from ipm.mip.cutoff import Cutoff
from ipm.mip.cuts.separation import Separation
from ipm.mip.domain import Domain
from ipm.mip.effort import BRIEF, Effort
from ipm.mip.heuristics.schedule import Heuristics
from ipm.mip.incumbent import Incumbent
from ipm.mip.lattice import WIDE, Lattice
from ipm.mip.presolve import tightened
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem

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
# A node is tightened and solved again this often at most before it is split, or it might creep on for ever.
MOST_RESOLVES = 100
# So many nodes are split because their relaxation failed, and as many because rounding hides their best plan.
MOST_DOUBTS = 1000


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
        self, problem: Subproblem, incumbent: Incumbent, costs: Pseudocosts, effort: Effort, basis: Basis | None = None
    ) -> None:
        self.problem, self.incumbent, self.costs, self.effort = problem, incumbent, costs, effort
        self.brief = effort is BRIEF
        self.domain = Domain(problem.form, problem.integer, problem.switches)
        self.lp = Relaxation(problem.form, self.domain, incumbent.monitor, basis)
        self.cutoff = Cutoff(problem, incumbent)
        explore = None if self.brief else partial(_explore, problem, incumbent, costs)
        self.heuristics = Heuristics(problem, incumbent, self.cutoff, explore)
        self.audit = None if self.brief else incumbent.audit
        self.separation = Separation(problem, self.domain, effort, incumbent.tally, self.audit)
        self.lattice = Lattice(problem.form, problem.integer, incumbent.monitor.deadline)
        self.tests_lattice = bool(self.lattice.wide.any())
        self.lattice_helped = False
        self.waiting: list[Node] = []
        self.order = itertools.count(1)
        self.nodes = self.failures = self.ties = 0
        self.abandoned: list[float] = []  # the bounds of the nodes that could be neither closed nor split

    def run(self, may_shrink: bool = False) -> Subproblem | None:
        """Search until the gap is closed, or return the rest of the problem if a fresh start is better."""
        try:
            if not self._solve_root():
                self._report(math.inf)
                return None
        except Stop as stop:
            if stop.status is not Status.NUMERICAL_TROUBLE:
                raise
        prices, bound, fixed_for, is_shrunk = self.lp.prices(), self.cutoff.raised(self.lp.bound), math.nan, False
        self.waiting.append(Node(bound, 0, 0, None, self.lp.basis(), 0, -math.inf, math.inf, 0.0, 0.0))
        while self.waiting and not self._is_settled(self.waiting[0].bound) and not self._is_spent():
            self.domain.undo(0)
            self._enter()
            if fixed_for != self.cutoff.value:
                fixed_for = self.cutoff.value
                if not self._fix_by(prices):
                    self.waiting.clear()
                    break
                self.domain.commit()
                is_shrunk = may_shrink and self.nodes < RESTART_NODES and self._has_shrunk()
            if is_shrunk or self._is_outgrown():
                return self._rest()
            self._plunge(heapq.heappop(self.waiting))
        self._report(math.inf)
        return None

    def _solve_root(self) -> bool:
        """Solve, cut, and look for plans. False if that leaves nothing to search."""
        if not self._propagate():
            return False
        self.domain.commit()
        self.heuristics.before_root(self.domain)
        if not (self._solve_round(self.lp) and self.separation.at_root(self.lp, self._solve_round)):
            return False
        if self._solve() and self.lp.count:
            self.heuristics.at_root(self.lp)
        return self._solve()

    def _solve_round(self, lp: Relaxation) -> bool:
        """Solve the root with its present cuts, round the optimum, and report the bound."""
        self.lp = lp
        if not self._solve():
            return False
        self.heuristics.round(lp)
        self._report(self.cutoff.raised(lp.bound))
        return True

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
            mark = self.domain.mark
            try:
                children = self._process(node, mark)
            except Stop as stop:
                if not stop.is_local:
                    raise
                children = self._split_blindly(node, mark)
            if self.audit:
                self._check_children(children)
            patience -= node.order > 0
            node = children[0] if children and patience and self._is_promising(children[0]) else None
            for child in children[node is not None :]:
                heapq.heappush(self.waiting, child)
            self._report(math.inf if node is None else node.bound)

    def _process(self, node: Node, mark: int) -> tuple[Node, ...]:
        """Solve a node, and return its children, the more promising one first."""
        domain, lp = self.domain, self.lp
        self.nodes += 1
        self.incumbent.nodes += not self.brief
        is_open = not node.depth or domain.tighten(node.column, node.lower, node.upper)
        self._enter(is_open)
        is_open = is_open and self._propagate() and self._kept("divisibility", not self._is_indivisible(node))
        is_open = is_open and self._solve()
        if node.distance:
            gain = (lp.objective - node.parent_objective) / node.distance if is_open else math.inf
            self.costs.observe(node.column, node.upper == math.inf, gain, domain.mark - mark)
        if is_open and lp.count and self.heuristics.at_node(lp):
            is_open = self._solve()
        resolves = 0
        while is_open:
            if not lp.count:
                return self._conclude(node, mark)
            if not self._fix_by(lp.prices()):
                break
            resolves += 1
            if lp.is_current() or resolves > MOST_RESOLVES:
                j, bounds, guesses = self.costs.choose(lp, self.cutoff.value, self.effort.reliable)
                below = math.floor(lp.values[j])
                if max(bounds) < math.inf or resolves > MOST_RESOLVES:
                    down, up = self._children(node, mark, j, below, bounds)
                    return (down, up) if self._prefers_down(j, guesses) else (up, down)
                lower, upper = (below + 1, math.inf) if bounds[0] == math.inf else (-math.inf, below)
                if not (self._kept("a trial of a branch", domain.tighten(j, lower, upper)) and self._propagate()):
                    break
            is_open = self._solve()
        return ()

    def _propagate(self) -> bool:
        return self._kept("propagation", self.domain.propagate())

    def _solve(self) -> bool:
        is_open = self.lp.solve(self.cutoff.value)
        return self._kept("the bound or the infeasibility of a relaxation", is_open, self.lp.bound)

    def _fix_by(self, prices: tuple[float, Floats, Floats]) -> bool:
        is_open = self.lp.fix_by_prices(prices, self.cutoff.value)
        return self._kept("fixing by reduced costs", is_open) and self._propagate()

    def _rest(self) -> Subproblem:
        return self.problem.within(self.domain.lowers, self.domain.uppers)

    def _enter(self, is_open: bool = True) -> None:
        if self.audit:
            self.audit.enter(self._rest() if is_open else None)

    def _kept(self, step: str, is_open: bool, bound: float = -math.inf) -> bool:
        """Whether a step has left the node open. Every deduction passes its result through here, for the audit."""
        if self.audit:
            self.audit.check(step, self._rest() if is_open else None, bound)
            self.audit.check_cutoff(self.cutoff.value)
        return is_open

    def _check_children(self, children: tuple[Node, ...]) -> None:
        assert self.audit
        for child in children:
            lower, upper = self.domain.lowers.copy(), self.domain.uppers.copy()
            lower[child.column], upper[child.column] = child.lower, child.upper
            if self.audit.holds(branch := self.problem.within(lower, upper)):
                self.audit.check("the bound of a branch", branch, child.bound)

    def _prefers_down(self, j: int, guesses: tuple[float, float]) -> bool:
        return guesses[0] < guesses[1] and self.incumbent.plan is not None

    def _conclude(self, node: Node, mark: int) -> tuple[Node, ...]:
        """The optimum looks whole. Unless its plan attains the proven bound, the node is split after all.

        Rounding may spoil the plan, as 1e-7 does in x <= 1e9 y. If plan and bound differ only by the rounding of the
        data, the splitting is limited, since any number of plans may tie that closely.
        """
        lp, domain = self.lp, self.domain
        objective, is_certain = self.incumbent.settle(self.problem.expand(lp.values))
        spans = np.where(self.problem.integer, domain.uppers - domain.lowers, 0.0)
        if not spans.any():
            return self._close_leaf(node._replace(bound=max(node.bound, lp.bound)), is_certain)
        is_tie = objective < math.inf and self.cutoff.ties(objective, lp.bound + 2 * lp.error)
        self.ties += is_tie and lp.bound < self.cutoff.value
        loose = (spans > 0) & (spans <= (WIDE if is_tie else math.inf))
        if lp.bound >= self.cutoff.value or not loose.any() or (is_tie and self.ties > MOST_DOUBTS):
            self._kept("a relaxation whose optimum looks whole", False)
            return ()
        leaks = np.abs(lp.values - np.rint(lp.values)) * (1.0 + abs(self.problem.form.A).sum(axis=0))
        j = int(np.where(loose, leaks if leaks[loose].any() else 1 / (1 + spans), -1.0).argmax())
        below = min(math.floor(lp.values[j]), float(domain.uppers[j]) - 1)
        return tuple(child._replace(distance=0.0) for child in self._children(node, mark, j, below, (lp.bound,) * 2))

    def _split_blindly(self, node: Node, mark: int) -> tuple[Node, ...]:
        """Halve the narrowest integer of a node whose relaxation has failed, or give the node up."""
        domain = self.domain
        spans = np.where(self.problem.integer, domain.uppers - domain.lowers, 0.0)
        if not spans.any():
            point = np.where(self.problem.integer, domain.lowers, 0.0)
            return self._close_leaf(node, self.incumbent.settle(self.problem.expand(point))[1])
        self.failures += 1
        j = int(np.where(spans > 0, spans, math.inf).argmin())
        if not 0 < spans[j] < math.inf or self.failures > MOST_DOUBTS:
            self.abandoned.append(node.bound)
            return ()
        below = math.floor(domain.lowers[j] + spans[j] / 2)
        return tuple(child._replace(distance=0.0) for child in self._children(node, mark, j, below, (node.bound,) * 2))

    def _close_leaf(self, node: Node, is_certain: bool) -> tuple[()]:
        if is_certain:
            self._kept("the completion of a plan", False)
        else:
            self.abandoned.append(node.bound)
        return ()

    def _children(self, node: Node, mark: int, j: int, below: float, bounds: tuple[float, ...]) -> tuple[Node, Node]:
        domain, lp, base = self.domain, self.lp, self.lp.objective
        is_endless = bool(domain.uppers[j] - domain.lowers[j] == math.inf)
        if is_endless and node.depth > ENDLESS_DEPTH + 10 * domain.n:
            self.failures = MOST_DOUBTS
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
        if not self.waiting or self.incumbent.plan is None:
            return True
        best = self.waiting[0].bound
        return node.bound <= best + PLUNGE_SHARE * (self.cutoff.value - best)

    def _is_settled(self, bound: float) -> bool:
        return bound >= self.cutoff.value or self.incumbent.gap_to(bound) <= self.incumbent.wanted_gap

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
        if self.audit:
            self.audit.check_bound(bound)
        bound = math.inf if bound >= self.cutoff.value else bound
        self.incumbent.report(-math.inf if self.brief else bound, len(self.waiting))


def _explore(
    whole: Subproblem, incumbent: Incumbent, costs: Pseudocosts, part: Subproblem, budget: float
) -> tuple[bool, float]:
    """Search a part with about so much work. Returns whether that got through all of it, and the work done.

    As a method, this would tie a search and its heuristics into a cycle of references.
    """
    if (smaller := tightened(part, incumbent.monitor.deadline, probing=False)) is None:
        return True, 0.0
    search = Search(smaller, incumbent, costs.of(np.searchsorted(whole.columns, smaller.columns)), BRIEF)
    return search.heuristics.keep_to(budget, search.run) and search.nodes < BRIEF.nodes, search.heuristics.work
