# cython: infer_types=True
"""The tree of one worker: plunge again and again from the node with the best bound, and backtrack while that is cheap.

A node that is not closed is split, or else its bound stays in the result.
"""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

import cython
from cython import double
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.ipm.mip.branching import Choice, Pseudocosts
from cython.cimports.ipm.mip.clauses import Literal, bounds_of
from cython.cimports.ipm.mip.domain import DECIDED, Domain
from cython.cimports.ipm.mip.node import CLOSED, LOOKS_WHOLE, Node, NodeSolver
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.libc.math import INFINITY, fabs, floor

from ipm.core.arrays import Floats
from ipm.core.stop import Stop
from ipm.mip.cutoff import Cutoff
from ipm.mip.effort import Effort
from ipm.mip.lattice import Lattice
from ipm.mip.leaves import Leaves
from ipm.mip.node_audit import NodeAudit

# A plunge goes on while its bound lies in this lower part of the gap, and for so many nodes beside those down.
PLUNGE_SHARE = cython.declare(double, 0.5)
MOST_BACKTRACKS = cython.declare(cython.int, 50)
# A plunge into branches that might never end is left after so many, and some for each variable.
PATIENCE = cython.declare(cython.int, 16)
# Below this depth, plus some for each variable, branching on an integer with no bound is taken to be endless.
ENDLESS_DEPTH = cython.declare(cython.int, 1000)
MOST_ABANDONED = cython.declare(cython.int, 20)
# After a backtrack, so many of the newest clauses are looked at afresh.
MOST_RECHECKED = cython.declare(cython.int, 32)
# Half of the clauses are forgotten once they have taken more reading than this, plus this share of all work.
FREE_CLAUSE_WORK = cython.declare(double, 1e5)
CLAUSE_SHARE = cython.declare(double, 0.02)
# Once the bases of the waiting nodes take so many bytes, further nodes wait without one.
MOST_BASIS_BYTES = cython.declare(double, 4e7)
WORK_A_NODE = cython.declare(cython.int, 3000)
# The heuristics are asked whether one is due after each such amount of work.
WORK_BETWEEN_HEURISTICS = cython.declare(cython.longlong, 200_000)
# Trials of branches may take this much work, and then this share of all.
FREE_TRIALS = cython.declare(double, 2e8)
TRIAL_SHARE = cython.declare(double, 0.4)


@cython.final
@cython.cclass
class Tree:
    """`waiting` is a heap of nodes. `stack` has the open branches of the present plunge, the deepest last.

    `prices` are the root's, which fix more variables with each better plan. `is_changed` says that a plan or a fixing
    has come since it was last cleared, and `is_exhausted` that no better plan is left in any worker's tree.
    """

    domain: Domain
    solver = cython.declare(NodeSolver, visibility="readonly")
    lp = cython.declare(Relaxation, visibility="readonly")
    leaves = cython.declare(object, visibility="readonly")
    incumbent = cython.declare(object, visibility="readonly")
    waiting = cython.declare(list, visibility="public")
    stack = cython.declare(list, visibility="readonly")
    nodes = cython.declare(cython.longlong, visibility="readonly")
    is_changed = cython.declare(cython.bint, visibility="public")
    is_exhausted = cython.declare(cython.bint, visibility="readonly")
    cutoff: Cutoff
    prices: tuple
    audit: NodeAudit | None
    choice: Choice
    is_brief: cython.bint
    is_stale: cython.bint
    follows_parent: cython.bint
    best: double
    enough: double
    plunge_bound: double
    order: cython.longlong
    next_heuristics: cython.longlong
    forgotten_at: cython.longlong
    patience: cython.int
    backtracks: cython.int

    def __init__(
        self,
        lp: Relaxation,
        prices: tuple[float, Floats, Floats],
        costs: Pseudocosts,
        effort: Effort,
        cutoff: Cutoff,
        audit: NodeAudit | None,
        at_node: Callable[[Relaxation], bool],
    ) -> None:
        problem, incumbent = cutoff.problem, cutoff.incumbent
        lattice = Lattice(problem.form, problem.integer, incumbent.monitor.deadline)
        self.lp, self.domain, self.prices, self.cutoff, self.audit = lp, lp.domain, prices, cutoff, audit
        self.incumbent, self.is_brief, self.waiting, self.stack = incumbent, effort.is_brief, [], []
        self.leaves = Leaves(problem, incumbent, cutoff, audit)
        self.solver = NodeSolver(lp, costs, effort.reliable, lattice, lambda: (at_node(lp), cutoff.value), audit)
        self.best = self.enough = INFINITY

    def plant(self, bound: double) -> None:
        """Begin at the root."""
        root = Node(bound, 0, 0)
        root.basis, root.rows = self.lp.packed_basis(), self.lp.row_names
        self.waiting.append(root)

    @property
    def is_ended(self) -> bool:
        return self.is_exhausted or len(self.leaves.abandoned) > MOST_ABANDONED

    def halt(self) -> None:
        """From another thread: stop at the next look at the clock."""
        self.lp.simplex.t.deadline = self.lp.monitor.deadline = -INFINITY

    def lowest(self) -> float:
        """The least bound of all that is not closed."""
        bound = min([node.bound for node in self.stack + self.waiting[:1]] + self.leaves.abandoned, default=INFINITY)
        return INFINITY if bound >= self.cutoff.value or self.is_exhausted else bound

    def is_open(self) -> bool:
        """Whether a node waits that may still matter."""
        self.notice_plans()
        return any(node.bound < self.enough for node in self.waiting[:1] + self.stack)

    def search(self, most_nodes: double, stint: double, stops_at_change: cython.bint) -> None:
        """Solve nodes until their count has reached the most, or this much more work has been done."""
        monitor = self.lp.monitor
        self.lp.account()
        last: double = monitor.work + stint
        try:
            while self.nodes < most_nodes and monitor.work < last and self.step():
                self.lp.account()
                PyErr_CheckSignals()
                if stops_at_change and self.is_changed:
                    break
        finally:
            self.lp.account()

    @cython.cfunc
    def notice_plans(self) -> cython.int:
        if self.incumbent.objective != self.best:
            self.best, self.solver.cutoff = self.incumbent.objective, self.cutoff.value
            self.enough = min(self.solver.cutoff, self.incumbent.enough)
            self.is_stale = True
            self.end_plunge()
            self.waiting[:] = [node for node in self.waiting if node.bound < self.cutoff.value]
            heapify(self.waiting)
        return 0

    @cython.ccall
    def end_plunge(self) -> cython.int:
        while self.stack:
            self.put_off(self.stack.pop())
        return 0

    @cython.cfunc
    def put_off(self, node: Node) -> cython.int:
        if node.basis is not None and len(self.waiting) * len(node.basis) > MOST_BASIS_BYTES:
            node.basis = None
        heappush(self.waiting, node)
        return 0

    @cython.cfunc
    def step(self) -> cython.int:
        """Solve the next node, or bring the root up to date. False if nothing that matters is left."""
        node: Node
        self.notice_plans()
        self.is_exhausted |= self.solver.conflicts.is_refuted
        if self.is_exhausted:
            return False
        while self.stack:
            node = self.stack.pop()
            if self.is_promising(node):
                self.backtrack_to(node)
                return self.process(node, None)
            if node.bound < self.solver.cutoff:
                self.put_off(node)
            self.follows_parent = False
        if not self.waiting or cython.cast(Node, self.waiting[0]).bound >= self.enough:
            return False
        if self.is_stale or self.solver.conflicts.has_fact or self.must_forget():
            return self.revise_root()
        node = heappop(self.waiting)
        self.plunge_bound, self.patience, self.backtracks = node.bound, PATIENCE + self.domain.n, 0
        if node.basis is not None:
            self.lp.load_packed(node.basis, node.rows)
        return self.process(node, _decisions(node.path))

    @cython.cfunc
    def is_promising(self, node: Node) -> cython.bint:
        if node.bound >= self.enough or self.patience <= 0 or self.backtracks > MOST_BACKTRACKS:
            return False
        best: double = cython.cast(Node, self.waiting[0]).bound if self.waiting else INFINITY
        best = min(best, self.plunge_bound)
        return self.best == INFINITY or node.bound <= best + PLUNGE_SHARE * (self.solver.cutoff - best)

    @cython.cfunc
    def backtrack_to(self, node: Node) -> cython.int:
        self.patience -= node.order > 0
        if not self.follows_parent:
            self.backtracks += 1
            clauses = self.solver.conflicts.clauses
            clauses.unchecked = min(clauses.count - node.clause_count, MOST_RECHECKED)
            if node.marks == self.solver.branching.marks and node.rows is self.lp.row_names:
                self.lp.simplex.rewind()
            else:
                self.lp.load_packed(node.basis, node.rows)
        return 0

    @cython.cfunc
    def must_forget(self) -> cython.bint:
        allowed = FREE_CLAUSE_WORK + CLAUSE_SHARE * (self.lp.effort() - self.forgotten_at)
        return self.solver.conflicts.clauses.is_full() or self.domain.clause_work > allowed

    @cython.cfunc
    def revise_root(self) -> cython.int:
        """Make what follows from the cutoff and from the clauses hold for all nodes."""
        conflicts, solver = self.solver.conflicts, self.solver
        self.domain.undo(0)
        if self.audit is not None:
            self.audit.enter()
        self.domain.cut_off(solver.cutoff)
        conflicts.clauses.unchecked = conflicts.clauses.count
        is_open = solver.kept(b"fixing by reduced costs", self.lp.fix_by_prices(self.prices, solver.cutoff), -INFINITY)
        self.is_exhausted = not (is_open and solver.kept(b"propagation", self.domain.propagate(), -INFINITY))
        self.domain.commit()
        if self.must_forget():
            conflicts.clauses.forget()
            self.forgotten_at, self.domain.clause_work = self.lp.effort(), 0
        self.is_stale, conflicts.has_fact, self.is_changed = False, False, True
        return not self.is_exhausted

    @cython.cfunc
    def process(self, node: Node, decisions: bytes | None) -> cython.int:
        """Solve a node and stack its children. One that does not follow from the stack comes with its `decisions`."""
        solver, effort = self.solver, self.lp.effort()
        is_jump: cython.bint = decisions is not None
        path = cython.cast(cython.pointer[Literal], PyBytes_AS_STRING(decisions) if is_jump else cython.NULL)
        count: cython.int = len(decisions or b"") // cython.sizeof(Literal)
        outcome: cython.int = CLOSED
        self.nodes += 1
        self.follows_parent = False
        self.lp.work += WORK_A_NODE
        if not self.is_brief:
            self.incumbent.nodes += 1
        if solver.symmetry is not None and node.depth:
            self.follow(node, is_jump)
        if self.audit is not None:
            self.audit.enter(*_bounds_of(node))
        solver.wants_plans = effort >= self.next_heuristics
        solver.branching.allowance = cython.cast(cython.longlong, FREE_TRIALS + TRIAL_SHARE * effort)
        try:
            with cython.nogil:
                self.domain.undo(0 if is_jump else node.mark)
                if not is_jump or solver.replay(path, count):
                    outcome = solver.solve(node, cython.address(self.choice))
            split = self.leaves.conclude(self.lp, node.bound) if outcome == LOOKS_WHOLE else None
        except Stop as stop:
            if not stop.is_local:
                raise
            outcome, split = LOOKS_WHOLE, self.leaves.split_blindly(self.lp, node.bound)
            self.lp.bound = -INFINITY
        if solver.wants_plans and outcome != CLOSED:
            self.next_heuristics = self.lp.effort() + WORK_BETWEEN_HEURISTICS
        if not node.depth and outcome != CLOSED:
            self.domain.commit()
            self.is_changed = True
        if split is not None:
            self.choice.column, self.choice.bound[0], self.choice.bound[1] = (
                split[0],
                self.lp.bound,
                self.lp.bound,
            )
            self.branch(node, split[1], False)
        elif outcome not in (CLOSED, LOOKS_WHOLE):
            self.branch(node, floor(self.lp.x[self.choice.column]), True)
        return outcome != LOOKS_WHOLE or len(self.leaves.abandoned) <= MOST_ABANDONED

    @cython.cfunc
    def follow(self, node: Node, is_jump: cython.bint) -> cython.int:
        """Tell the symmetry of the branchings down to this node. Within a plunge it knows all but the last."""
        if is_jump:
            for depth, j in enumerate(_branchings(node)):
                self.solver.symmetry.branch(depth, j)
        else:
            self.solver.symmetry.branch(node.depth - 1, node.branch.side >> 1)
        if self.audit is not None:
            self.audit.follow(_branchings(node))
        return 0

    @cython.cfunc
    def branch(self, node: Node, below: double, is_fractional: cython.bint) -> cython.int:
        """Stack the two children of the choice, the more promising one on top."""
        choice, domain, lp = self.choice, self.domain, self.lp
        j: cython.int = choice.column
        is_endless: cython.bint = domain.upper[j] - domain.lower[j] == INFINITY
        if is_endless and node.depth > ENDLESS_DEPTH + 10 * domain.n:
            self.leaves.give_up(node.bound)
            return 0
        path, basis = (self.decided(node), node.path), lp.packed_basis()
        prefers_down: cython.int = choice.rise[0] < choice.rise[1] and self.best < INFINITY
        for k in range(2):
            up: cython.int = k != prefers_down
            self.order += 1
            bound = self.cutoff.raised(max(choice.bound[up], node.bound))
            child = Node(bound, self.order if is_endless else -self.order, node.depth + 1)
            child.path, child.basis, child.rows = path, basis, lp.row_names
            child.branch, child.parent_objective = Literal(2 * j + 1 - up, below + up), lp.objective
            child.distance = fabs(below + up - lp.x[j]) if is_fractional else 0.0
            child.mark, child.clause_count = domain.mark, self.solver.conflicts.clauses.count
            child.marks = self.solver.branching.marks if is_fractional else -1
            if self.audit is not None:
                self.audit.check_branch(child.bound, *_bounds_of(child))
            self.stack.append(child)
        self.follows_parent = True
        return 0

    @cython.cfunc
    def decided(self, node: Node) -> bytes:
        """The node's branch, and the other steps since that propagation will not find again."""
        trail, first, last = self.domain.trail, self.solver.level, self.domain.mark
        count: cython.int = node.depth > 0
        for at in range(first, last):
            count += trail[at].reason == DECIDED and (at > first or not _is_step(node, self.domain, at))
        packed: bytes = PyBytes_FromStringAndSize(cython.NULL, count * cython.sizeof(Literal))
        literals = cython.cast(cython.pointer[Literal], PyBytes_AS_STRING(packed))
        count = node.depth > 0
        if count:
            literals[0] = node.branch
        for at in range(first, last):
            if trail[at].reason == DECIDED and (at > first or not _is_step(node, self.domain, at)):
                literals[count] = Literal(2 * trail[at].column + trail[at].is_upper, trail[at].new)
                count += 1
        return packed


@cython.cfunc
@cython.inline
def _is_step(node: Node, domain: Domain, at: cython.Py_ssize_t) -> cython.bint:
    step = domain.trail[at]
    return node.depth > 0 and 2 * step.column + step.is_upper == node.branch.side and step.new == node.branch.value


@cython.cfunc
def _decisions(path: tuple | None) -> bytes:
    """The packed literals of a path, from the root down."""
    parts = []
    while path is not None:
        parts.append(path[0])
        path = path[1]
    parts.reverse()
    return b"".join(parts)


@cython.cfunc
def _branchings(node: Node) -> list:
    """The columns that were branched on, from the root down."""
    columns, path = [node.branch.side >> 1], node.path
    while path[1] is not None:
        columns.append(cython.cast(cython.pointer[Literal], PyBytes_AS_STRING(path[0])).side >> 1)
        path = path[1]
    columns.reverse()
    return columns


@cython.cfunc
def _bounds_of(node: Node) -> list:
    packed = _decisions(node.path)
    literals = cython.cast(cython.pointer[Literal], PyBytes_AS_STRING(packed))
    bounds = bounds_of(literals, len(packed) // cython.sizeof(Literal))
    return bounds + [(node.branch.side, node.branch.value)] * (node.depth > 0)
