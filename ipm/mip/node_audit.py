"""The audit, as the steps of a search call it."""

import math

import numpy as np

from ipm.mip.audit import Audit
from ipm.mip.cutoff import Cutoff
from ipm.mip.domain import Domain
from ipm.mip.subproblem import Subproblem


class NodeAudit:
    """Shows an audit what the domain holds. A bound is a pair of its side, as in `clauses`, and its value."""

    def __init__(self, audit: Audit, problem: Subproblem, domain: Domain, cutoff: Cutoff) -> None:
        self.audit, self.problem, self.domain, self.cutoff = audit, problem, domain, cutoff

    def enter(self, *bounds: tuple[int, float]) -> None:
        """The steps that follow concern the root within these bounds."""
        self.audit.enter(self._within(*bounds))

    def follow(self, branchings: list[int]) -> None:
        self.audit.follow(self.problem, branchings)

    def kept(self, step: str, is_open: bool, bound: float = -math.inf) -> None:
        self.audit.check_cutoff(self.cutoff.value)
        self.audit.check(step, self.problem.within(self.domain.lowers, self.domain.uppers) if is_open else None, bound)

    def check_branch(self, bound: float, *bounds: tuple[int, float]) -> None:
        if self.audit.holds(branch := self._within(*bounds)):
            self.audit.check("the bound of a branch", branch, bound)

    def check_clause(self, bounds: list[tuple[int, float]]) -> None:
        was_inside = self.audit.is_inside
        self.enter(*bounds)
        self.audit.check("conflict analysis", None)
        self.audit.is_inside = was_inside

    def _within(self, *bounds: tuple[int, float]) -> Subproblem:
        sides = np.array((self.problem.form.lower, self.problem.form.upper))
        for side, value in bounds:
            sides[side % 2, side // 2] = (min if side % 2 else max)(value, sides[side % 2, side // 2])
        return self.problem.within(*sides)
