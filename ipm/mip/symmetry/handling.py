"""What a search asks of the symmetry of its problem."""

from functools import cached_property

from ipm.mip.incumbent import Incumbent
from ipm.mip.subproblem import Subproblem
from ipm.mip.symmetry.cliques import with_cliques_placed
from ipm.mip.symmetry.group import Group, detect
from ipm.mip.symmetry.lexicographic import LexicographicOrder

# A model with fewer entries is not examined before its root has proved too little.
TINY = 500


class Symmetry:
    """The group is detected when it is first needed."""

    def __init__(self, problem: Subproblem, incumbent: Incumbent) -> None:
        self.problem, self.incumbent, self.is_tiny = problem, incumbent, problem.form.A.nnz < TINY

    @cached_property
    def group(self) -> Group | None:
        incumbent, group = self.incumbent, None
        with incumbent.tally.counting("symmetry: generators", lambda: len(group.generators) if group else 0):
            group = detect(self.problem, incumbent.monitor.deadline)
        if group:
            incumbent.monitor.log(f"symmetry: {group}")
            if incumbent.audit:
                incumbent.audit.take_in_images(self.problem, group.generators)
        return group

    @cached_property
    def placed(self) -> Subproblem | None:
        """The problem with a clique in its first blocks, to be presolved again; None if there is no such clique."""
        if not (self.group and self.group.orbitopes):
            return None
        form, audit = self.problem.form, self.incumbent.audit
        lower = form.lower
        with self.incumbent.tally.counting("symmetry: cliques placed", lambda: int((lower != form.lower).sum())):
            lower = with_cliques_placed(self.problem, self.group.orbitopes)
        if (lower == form.lower).all():
            return None
        rest = self.problem.within(lower, form.upper)
        if audit:
            audit.exchange_for_image("placing a clique", rest)
        return rest

    def new_order(self) -> LexicographicOrder | None:
        """For one worker."""
        group = self.group
        return LexicographicOrder(group.n, group.orbitopes, group.permutations) if group else None

    def with_shared_bounds(self, rest: Subproblem) -> Subproblem:
        """Make the bounds that a search has proved at its root as symmetric as the problem, for a restart."""
        return rest.within(*self.group.shared_bounds(rest.form.lower, rest.form.upper)) if self.group else rest
