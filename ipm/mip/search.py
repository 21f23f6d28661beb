"""Branch and cut (Land and Doig, 1960): cut the root, look for plans, and let a team of workers search the tree."""

import math
from functools import partial

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import Basis
from ipm.core.result import Status
from ipm.core.stop import Stop
from ipm.mip.branching import Pseudocosts
from ipm.mip.components import has_parts
from ipm.mip.crash import basis_at
from ipm.mip.cutoff import Cutoff
from ipm.mip.cuts.separation import Separation
from ipm.mip.domain import Domain
from ipm.mip.effort import BRIEF, Effort
from ipm.mip.heuristics.schedule import Heuristics
from ipm.mip.incumbent import Incumbent
from ipm.mip.node_audit import NodeAudit
from ipm.mip.presolve import tightened
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem
from ipm.mip.symmetry.handling import Symmetry
from ipm.mip.tally import Counts
from ipm.mip.team import Team
from ipm.mip.tree import Tree

# With this share of the integers fixed for good, presolving again pays for the loss of a tree of up to so many nodes.
RESTART_SHARE = 0.2
RESTART_NODES = 1000
# With this share fixed, a problem of so many entries does not even finish its cuts.
EARLY_RESTART_SHARE, RESTART_ENTRIES = 0.4, 5000
# A tree still grows with this many waiting nodes for each solved one, and nears its end with this share of the root's
# gap closed. Cuts have helped if they closed this share of the first gap.
GROWING, NEARING, HELPFUL = 0.1, 0.4, 0.3
# A tree has run long after so much work, and this multiple of the root's.
LEAST_TREE_WORK, ROOT_MULTIPLE = 1e9, 8


class Shrunk(Exception):
    """So much is fixed at the root that further cuts had better be made for the smaller problem."""


class Search:
    """The search of one subproblem."""

    def __init__(
        self, problem: Subproblem, incumbent: Incumbent, costs: Pseudocosts, effort: Effort, basis: Basis | None = None
    ) -> None:
        self.problem, self.incumbent, self.costs, self.effort = problem, incumbent, costs, effort
        self.domain = Domain(problem.form, problem.integer, problem.switches)
        self.lp = Relaxation(problem.form, self.domain, incumbent.monitor, basis)
        self.cutoff = Cutoff(problem, incumbent)
        self.heuristics = self._heuristics(self.domain, self.cutoff, costs)
        self.audit = self._audit(self.domain, self.cutoff)
        self.separation = Separation(self.cutoff, effort, self.audit.audit if self.audit else None)
        self.nodes, self.first_bound, self.root_bound, self.may_shrink = 0, math.inf, -math.inf, False
        self.started, self.is_outgrown = incumbent.monitor.work, False
        options = incumbent.monitor.options
        # These promise the user a say after each node, or at an exact count of pivots.
        self.is_watched = options.callback is not None or options.max_iterations is not None

    def run(self, may_shrink: bool = False, symmetry: Symmetry | None = None) -> Subproblem | None:
        """Search until the gap is closed, or return the rest of the problem if a fresh start is better."""
        self.may_shrink = may_shrink
        try:
            if not self._solve_root():
                self._report(math.inf)
                return None
        except Shrunk:
            return symmetry.with_shared_bounds(self._rest()) if symmetry else self._rest()
        except Stop as stop:
            if stop.status is Status.OPTIMAL:
                return None
            if stop.status is not Status.NUMERICAL_TROUBLE:
                raise
        prices, self.root_bound = self.lp.prices(), self.cutoff.raised(self.lp.bound)
        symmetry = symmetry if self.root_bound < self.incumbent.enough else None
        if symmetry and may_shrink and symmetry.placed:
            return symmetry.placed
        first = self._tree(self.lp, prices, self.costs, self.heuristics, self.separation, symmetry)
        first.plant(self.root_bound)
        size = 1 if self.is_watched or self.effort.is_brief else self.incumbent.monitor.options.thread_count
        with Team(first, size, partial(self._recruit, prices, symmetry)) as team:
            try:
                rest = self._search(team)
            finally:
                self._count(team)
        return symmetry.with_shared_bounds(rest) if symmetry and rest else rest

    def _search(self, team: Team) -> Subproblem | None:
        first, monitor, most_nodes = team.trees[0], self.incumbent.monitor, self.effort.nodes
        most_work = monitor.work + max(LEAST_TREE_WORK, ROOT_MULTIPLE * (monitor.work - self.started))
        most_work = math.inf if self.effort.is_brief or most_nodes == math.inf else most_work
        while team.is_open():
            if self.nodes >= most_nodes and self.effort.is_brief:
                return None
            if self.nodes >= most_nodes or monitor.work >= most_work:
                is_long = monitor.work >= most_work
                if self._is_far(team, is_long) or (self.may_shrink and has_parts(self.problem)):
                    self.is_outgrown = True
                    return self._rest()
                most_nodes, most_work = 2 * most_nodes, 2 * most_work - self.started if is_long else most_work
            if first.is_changed and self.nodes < RESTART_NODES and self._has_shrunk(RESTART_SHARE):
                return self._rest()
            first.is_changed = False
            team.advance(self.nodes + 1 if self.is_watched else most_nodes)
            self.nodes = team.nodes
            self._report(team.lowest(), team.open_nodes)
        self._report(team.lowest(), team.open_nodes)
        return None

    def _solve_root(self) -> bool:
        """Solve, cut, and look for plans. False if that leaves nothing to search."""
        if self.audit:
            self.audit.enter()
        self.domain.cut_off(self.cutoff.value)
        if not self._kept("propagation", self.domain.propagate()):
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
        if not self._solve():
            return False
        self.first_bound = min(self.first_bound, lp.bound)
        self._report(bound := self.cutoff.raised(lp.bound))
        self.heuristics.round(lp)
        if bound >= self.incumbent.enough:
            self._report(bound)
            raise Stop(Status.OPTIMAL)  # further cuts are not needed
        return self._fix_at_root()

    def _fix_at_root(self) -> bool:
        """Fix what the cutoff and the reduced costs allow. False if that leaves nothing to search."""
        if self.incumbent.plan is None:
            return True
        self.domain.cut_off(self.cutoff.value)
        is_open = self._kept("fixing by reduced costs", self.lp.fix_by_prices(self.lp.prices(), self.cutoff.value))
        if not (is_open and self._kept("propagation", self.domain.propagate())):
            return False
        self.domain.commit()
        if self.lp.form.A.nnz >= RESTART_ENTRIES and self._has_shrunk(EARLY_RESTART_SHARE):
            raise Shrunk
        return self.lp.is_current() or self._solve()

    def _solve(self) -> bool:
        is_open = self.lp.solve(self.cutoff.value)
        return self._kept("the bound or the infeasibility of a relaxation", is_open, self.lp.bound)

    def _kept(self, step: str, is_open: bool, bound: float = -math.inf) -> bool:
        if self.audit:
            self.audit.kept(step, is_open, bound)
        return is_open

    def _recruit(self, prices: tuple[float, Floats, Floats], symmetry: Symmetry | None, number: int) -> Tree:
        """The tree of a further worker, which shares nothing that changes."""
        problem, incumbent = self.problem, self.incumbent.fork()
        domain, cutoff = Domain(self._rest().form, problem.integer, problem.switches), Cutoff(problem, incumbent)
        costs = self.costs.of(np.arange(domain.n))
        lp, heuristics = self.lp.copy(domain, incumbent.monitor), self._heuristics(domain, cutoff, costs, number)
        heuristics.follow(self.heuristics)
        return self._tree(lp, prices, costs, heuristics, self.separation.fork(lp, cutoff), symmetry)

    def _tree(
        self,
        lp: Relaxation,
        prices: tuple[float, Floats, Floats],
        costs: Pseudocosts,
        heuristics: Heuristics,
        separation: Separation,
        symmetry: Symmetry | None,
    ) -> Tree:
        cutoff, at_node = separation.cutoff, partial(_at_node, heuristics, separation)
        tree = Tree(lp, prices, costs, self.effort, cutoff, self._audit(lp.domain, cutoff), at_node)
        tree.solver.symmetry = symmetry and symmetry.new_order()
        return tree

    def _heuristics(self, domain: Domain, cutoff: Cutoff, costs: Pseudocosts, seed: int = 0) -> Heuristics:
        explore = None if self.effort.is_brief else partial(_explore, self.problem, cutoff.incumbent, costs)
        heuristics = Heuristics(self.problem, cutoff.incumbent, cutoff, explore, seed)
        heuristics.scene.domain = domain
        return heuristics

    def _audit(self, domain: Domain, cutoff: Cutoff) -> NodeAudit | None:
        audit = cutoff.incumbent.audit
        return None if audit is None or self.effort.is_brief else NodeAudit(audit, self.problem, domain, cutoff)

    def _rest(self) -> Subproblem:
        return self.problem.within(self.domain.root_lowers.copy(), self.domain.root_uppers.copy())

    def _is_far(self, team: Team, is_long: bool) -> bool:
        """Whether the tree is far from its end. Until it has run long, that counts only where cuts have helped."""
        first, root, best = self.first_bound, self.root_bound, self.incumbent.objective
        has_helped = first < root and (best == math.inf or root - first > HELPFUL * (best - first))
        is_growing = team.open_nodes > GROWING * self.nodes
        return is_growing and (is_long or has_helped) and team.lowest() - root < NEARING * (best - root)

    def _has_shrunk(self, share: float) -> bool:
        integer = self.problem.integer
        fixed = np.count_nonzero(integer & (self.domain.root_lowers == self.domain.root_uppers))
        return self.may_shrink and bool(fixed > share * np.count_nonzero(integer))

    def _count(self, team: Team) -> None:
        for tree in () if self.effort.is_brief else team.trees:
            conflicts, branching = tree.solver.conflicts, tree.solver.branching
            self.incumbent.tally.add("conflict analysis", Counts(conflicts.calls, conflicts.learned, conflicts.seconds))
            self.incumbent.tally.add(
                "trials of branches", Counts(branching.trials, branching.closed, branching.seconds)
            )
            if order := tree.solver.symmetry:
                self.incumbent.tally.add("symmetry: bounds in the tree", Counts(order.calls, order.reductions))

    def _report(self, bound: float, waiting: int = 0) -> None:
        if self.audit:
            self.audit.audit.check_bound(bound)
        bound = math.inf if bound >= self.cutoff.value else bound
        self.incumbent.report(-math.inf if self.effort.is_brief else bound, waiting)


def _at_node(heuristics: Heuristics, separation: Separation, lp: Relaxation) -> bool:
    """Run the heuristics or the cuts that are due. True if the relaxation must then be solved again."""
    return heuristics.at_node(lp) or separation.in_tree(lp)


def _explore(
    whole: Subproblem, incumbent: Incumbent, costs: Pseudocosts, part: Subproblem, near: Floats, budget: float
) -> bool:
    """Search a part from near a point, with about so much work. True if that got through all of it.

    As a method, this would tie a search and its heuristics into a cycle of references.
    """
    if (smaller := tightened(part, incumbent.monitor.deadline, probing=False)) is None:
        return True
    kept = np.searchsorted(whole.columns, smaller.columns)
    search = Search(smaller, incumbent, costs.of(kept), BRIEF, basis_at(smaller.form, near[kept]))
    return search.heuristics.keep_to(budget, search.lp, search.run) and search.nodes < BRIEF.nodes
