"""Parts of a problem that are likely to hold a better plan, and small enough to search briefly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ipm.core.arrays import Floats
from ipm.mip.subproblem import Subproblem

SAME = 1e-6
# RINS is worth a search if this share of the integers is fixed in it.
LEAST_FIXED = 0.5
# A window starts with so many integers, and grows or shrinks by this factor as its search ends or is cut short.
FIRST_WINDOW, LEAST_WINDOW, ADAPTATION = 40, 10, 1.15


@dataclass
class Neighbourhood:
    """`debt` is the effort that it has spent without success. The one with the least goes next."""

    name: str
    problem: Subproblem
    debt: float = 0.0

    def around(self, relaxed: Floats, plan: Floats | None) -> Subproblem | None:
        raise NotImplementedError

    def adapt(self, was_exhausted: bool) -> None:
        """Learn whether the brief search got through the whole of the last part."""

    def _holding(self, held: np.ndarray, lower: Floats, upper: Floats) -> Subproblem:
        """The plan may lie outside bounds that hold only for better plans, so its values are clipped to them."""
        form = self.problem.form
        lower, upper = (np.clip(side, form.lower, form.upper) for side in (lower, upper))
        return self.problem.within(np.where(held, lower, form.lower), np.where(held, upper, form.upper))


class Rins(Neighbourhood):
    """Fix the integers on which the relaxation and the incumbent agree (Danna, Rothberg and Le Pape, 2005).

    With no plan yet it is RENS, which tries all ways to round the relaxation (Berthold, 2014).
    """

    def around(self, relaxed: Floats, plan: Floats | None) -> Subproblem | None:
        integer = self.problem.integer
        if plan is None:
            lower, upper, held = np.floor(relaxed + SAME), np.ceil(relaxed - SAME), integer
        else:
            lower = upper = np.rint(relaxed)
            held = integer & (np.abs(relaxed - plan) < SAME)
        return (
            self._holding(held, lower, upper)
            if (held & (lower == upper)).sum() >= LEAST_FIXED * integer.sum()
            else None
        )


@dataclass
class Window(Neighbourhood):
    """Free the integers that are nearest, through the rows, to a few on which incumbent and relaxation differ.

    Where a long row counts as far, a window follows the short ones, such as one product through all periods. Where all
    rows count alike it spreads through the long ones, as over all products in a few periods.
    """

    length_exponent: float = 0.0
    centres: int = 1
    size: float = FIRST_WINDOW

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    @cached_property
    def _graph(self) -> csr_array:
        """The columns and then the rows, with an edge for each entry."""
        A = self.problem.form.A
        (m, n), lengths = A.shape, np.bincount(A.indices, minlength=A.shape[0])
        starts = np.append(A.indptr, np.full(m, A.nnz, np.int32))
        return csr_array((lengths[A.indices] ** self.length_exponent, A.indices + n, starts), shape=(n + m, n + m))

    def around(self, relaxed: Floats, plan: Floats | None) -> Subproblem | None:
        from scipy.sparse.csgraph import dijkstra

        integers, random = np.flatnonzero(self.problem.integer), self._random
        if plan is None or self.size > 0.7 * len(integers):
            return None
        odds = np.abs(relaxed - plan)[integers].clip(0.0, 1.0) + 0.01
        centres = random.choice(integers, self.centres, p=odds / odds.sum())
        distances = dijkstra(self._graph, directed=False, indices=centres, min_only=True)[integers]
        held = self.problem.integer.copy()
        held[integers[np.lexsort((random.random(len(integers)) / odds, distances))[: int(self.size)]]] = False
        return self._holding(held, plan, plan)

    def adapt(self, was_exhausted: bool) -> None:
        most = 0.7 * self.problem.integer.sum()
        self.size = min(self.size * ADAPTATION, most) if was_exhausted else max(self.size / ADAPTATION, LEAST_WINDOW)


def neighbourhoods(problem: Subproblem) -> list[Neighbourhood]:
    return [
        Rins("RINS and RENS", problem),
        Window("windows across long rows", problem, length_exponent=0.0),
        Window("windows along short rows", problem, length_exponent=2.0, centres=3),
    ]
