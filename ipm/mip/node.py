# cython: infer_types=True
"""One node of the search, solved without the GIL: propagate, bound, fix by reduced costs, and choose a branch.

A node is closed by propagation, by divisibility, or by a bound or an infeasibility that a `Prover` has confirmed.
"""

from __future__ import annotations

from collections.abc import Callable

import cython
from cython import double
from cython.cimports.ipm.mip.branching import Branching, Choice, Pseudocosts
from cython.cimports.ipm.mip.clauses import Literal
from cython.cimports.ipm.mip.conflicts import Conflicts
from cython.cimports.ipm.mip.domain import DECIDED
from cython.cimports.ipm.mip.node import CLOSED, LOOKS_WHOLE, SPLIT
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.mip.symmetry.lexicographic import LexicographicOrder
from cython.cimports.libc.math import INFINITY, floor

from ipm.mip.lattice import Lattice
from ipm.mip.node_audit import NodeAudit

# A node is tightened and solved again this often at most before it is split, or it might creep on for ever.
MOST_RESOLVES = cython.declare(cython.int, 100)
# Rows and symmetry could push integers without bounds for ever.
MOST_PASSES = cython.declare(cython.int, 10)


@cython.final
@cython.no_gc
@cython.cclass
class Node:
    """A `branch` that waits, at a `distance` from its parent's value, with the parent's basis for these `rows`.

    `path` is a pair: the packed literals that were decided at the parent, its own branch first, and the path before.
    While the parent's bounds are still in the domain, they end at `mark`.
    Among equal bounds the newest goes first by its `order`, but branches that might never end take turns.
    """

    def __init__(self, bound: double, order: cython.longlong, depth: cython.int) -> None:
        self.bound, self.order, self.depth = bound, order, depth
        self.branch, self.distance, self.parent_objective = Literal(0, -INFINITY), 0.0, 0.0

    def __lt__(self, other: Node) -> bool:
        return self.bound < other.bound or (self.bound == other.bound and self.order < other.order)


@cython.final
@cython.cclass
class NodeSolver:
    """The steps of the present node begin at `level`. If it `wants_plans`, `look_for_plans` sees its first optimum."""

    def __init__(
        self,
        lp: Relaxation,
        costs: Pseudocosts,
        reliable: double,
        lattice: Lattice,
        look_for_plans: Callable[[], tuple[bool, float]],
        audit: NodeAudit | None,
    ) -> None:
        self.lp, self.domain, self.lattice, self.audit, self.cutoff = lp, lp.domain, lattice, audit, INFINITY
        self.conflicts = Conflicts(lp.domain, audit.check_clause if audit else None)
        self.tests_lattice = lattice.is_worth_testing
        self.look_for_plans, self.wants_plans = look_for_plans, False
        self.symmetry: LexicographicOrder = None
        self.branching = Branching(lp, costs, self.conflicts, reliable)

    def replay(self, path: cython.pointer[cython.const[Literal]], count: cython.int) -> cython.bint:
        """Take the decisions of a path again, from the root. What has been learned since may close it."""
        self.level = self.domain.mark
        for k in range(count):
            if not self.domain.impose(path[k], DECIDED):
                return self.kept(b"a bound that holds at the root", False, -INFINITY)
        return self.propagate()

    def solve(self, node: Node, choice: cython.pointer[Choice]) -> cython.int:
        """From the bounds and the basis of its parent. After SPLIT, `choice` says how."""
        self.level = self.domain.mark
        is_open: cython.bint = self.domain.impose(node.branch, DECIDED)
        is_open = self.kept(b"a bound that holds at the root", is_open, -INFINITY) and self.deduce()
        if is_open and self.tests_lattice:
            is_open = self.kept(b"divisibility", not self.is_indivisible(node.depth), -INFINITY)
        is_open = is_open and self.relax()
        if node.distance:
            gain: double = (self.lp.objective - node.parent_objective) / node.distance if is_open else INFINITY
            steps: double = self.domain.mark - self.level
            self.branching.costs.observe(node.branch.side >> 1, 1 - (node.branch.side & 1), gain, steps)
        if is_open and self.lp.count and self.wants_plans and self.has_looked():
            is_open = self.relax()
        return self.split(choice) if is_open else CLOSED

    def split(self, choice: cython.pointer[Choice]) -> cython.int:
        resolves: cython.int = 0
        while self.lp.count:
            is_open: cython.bint = self.lp.fix_by(self.lp.priced_bound, self.lp.slopes, self.lp.anchors, self.cutoff)
            if not (self.kept(b"fixing by reduced costs", is_open, -INFINITY) and self.deduce()):
                return CLOSED
            resolves += 1
            if self.lp.is_current() or resolves > MOST_RESOLVES:
                self.branching.choose(self.cutoff, choice)
                if max(choice.bound[0], choice.bound[1]) < INFINITY or resolves > MOST_RESOLVES:
                    return SPLIT
                goes_down: cython.int = choice.bound[1] == INFINITY
                other = Literal(2 * choice.column + goes_down, floor(self.lp.x[choice.column]) + 1 - goes_down)
                if not self.propagate():  # a clause from the trial may give the other branch a reason
                    return CLOSED
                is_open = self.domain.impose(other, DECIDED)
                if not (self.kept(b"a trial of a branch", is_open, -INFINITY) and self.deduce()):
                    return CLOSED
            if not self.relax():
                return CLOSED
        return LOOKS_WHOLE

    def deduce(self) -> cython.bint:
        """Propagate the rows and the order that `symmetry` imposes, if there is one, in turn."""
        is_open: cython.bint = self.propagate()
        for _ in range(MOST_PASSES if self.symmetry is not None else 0):
            mark = self.domain.mark
            is_open = is_open and self.kept(b"symmetry", self.symmetry.reduce(self.domain), -INFINITY)
            if not is_open or self.domain.mark == mark:
                break
            is_open = self.propagate()
        return is_open

    def propagate(self) -> cython.bint:
        if self.kept(b"propagation", self.domain.propagate(), -INFINITY):
            return True
        self.conflicts.learn_from_failure(self.level)
        return False

    def relax(self) -> cython.bint:
        is_open: cython.bint = self.lp.settle(self.cutoff)
        if self.kept(b"the bound or the infeasibility of a relaxation", is_open, self.lp.bound):
            return True
        self.conflicts.learn_from_proof(self.lp.prover, self.cutoff, self.level)
        return False

    def kept(self, step: cython.p_const_char, is_open: cython.bint, bound: double) -> cython.bint:
        """Whether a step has left the node open. Every deduction passes its result through here, for the audit."""
        if self.audit is not None:
            self.show(step, is_open, bound)
        return is_open

    def show(self, step: cython.p_const_char, is_open: cython.bint, bound: double) -> cython.int:
        with cython.gil:
            assert self.audit
            self.audit.kept(step.decode("ascii"), is_open, bound)
            return 0

    def is_indivisible(self, depth: cython.int) -> cython.bint:
        with cython.gil:
            is_excluded: cython.bint = self.lattice.excludes_at(depth, self.domain.lowers, self.domain.uppers)
            self.tests_lattice = self.lattice.is_worth_testing
            return is_excluded

    def has_looked(self) -> cython.bint:
        """Run the heuristics that are due. True if the relaxation must then be solved again."""
        is_changed: cython.bint
        with cython.gil:
            self.lp.account()
            is_changed, self.cutoff = self.look_for_plans()
            return is_changed
