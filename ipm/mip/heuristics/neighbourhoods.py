"""Parts of a problem that are likely to hold a better plan, and small enough to search briefly.

Each kind ranks the integers, and frees the first of them. How many it frees adapts to how its searches end (Hendel,
2022): more after one that got through, and fewer after one that ran out of work.
"""

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ipm.core.arrays import Floats
from ipm.mip.heuristics.base import CALL, Heuristic, Scene, When, solve_work
from ipm.mip.subproblem import Subproblem

SAME = 1e-6
# The fewest integers that are freed, and the largest share of them.
LEAST_FREE, MOST_FREE = 10, 0.95
FIRST_WINDOW = 40
# The odds of being free change by a factor that starts at the first of these, and nears the second with each turn.
FIRST_FACTOR, LAST_FACTOR = 2.0, 1.15
# The work of presolving a part and setting up its search: in calls, and in runs of the simplex method on the whole.
SETUP_CALLS, SETUP_SOLVES = 30, 30
# A search may take so many times the work of its set-up.
LEAST_SEARCH = 8
# A part that took less than this share of that work was far too small.
TRIVIAL = 0.1


class Neighbourhood(Heuristic):
    when = When.SOLVED
    needs_plan = True

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.size: float | None = None
        self.factor, self.has_grown = FIRST_FACTOR, True
        self.setup = SETUP_CALLS * CALL + SETUP_SOLVES * solve_work(scene.problem.form)

    def ranking(self, relaxed: Floats, plan: Floats) -> tuple[Floats, Floats, int]:
        """For each variable how firmly it is held, and at what value; and how many integers it is natural to free."""
        raise NotImplementedError

    def price(self) -> float:
        if len(self.scene.integers) < 2 * LEAST_FREE or (self.needs_plan and self.scene.incumbent.plan is None):
            return math.inf
        return 2 * self.setup

    def search(self, budget: float) -> None:
        scene = self.scene
        assert scene.lp is not None and scene.explore is not None
        relaxed, before = scene.lp.values, scene.incumbent.objective
        plan = relaxed if (best := scene.plan) is None else best
        started = scene.monitor.work
        is_exhausted = scene.explore(self.around(relaxed, plan), plan, max(budget, LEAST_SEARCH * self.setup))
        if is_exhausted or scene.incumbent.objective == before:
            self.adapt(is_exhausted)
        if is_exhausted and scene.monitor.work - started < TRIVIAL * self.setup:
            self.adapt(True)
        scene.monitor.work += self.setup

    def around(self, relaxed: Floats, plan: Floats) -> Subproblem:
        scene, (lower, upper) = self.scene, self.scene.bounds()
        firmness, values, natural = self.ranking(relaxed, plan)
        integers = scene.random.permutation(scene.integers[(lower < upper)[scene.integers]])
        self.size = min(
            max(self.size or min(natural, len(scene.integers) / 2), LEAST_FREE), MOST_FREE * len(scene.integers)
        )
        held = integers[np.argsort(firmness[integers], kind="stable")[int(self.size) :]]
        values = np.clip(values, lower, upper)
        is_fraction = scene.problem.integer & (np.abs(values - np.rint(values)) > SAME)
        lower, upper = np.where(is_fraction, np.floor(values), lower), np.where(is_fraction, np.ceil(values), upper)
        lower[held] = upper[held] = np.rint(values[held])
        return scene.problem.within(lower, upper)

    def adapt(self, grows: bool) -> None:
        assert self.size is not None
        if grows != self.has_grown:
            self.factor, self.has_grown = max(math.sqrt(self.factor), LAST_FACTOR), grows
        count = len(self.scene.integers)
        odds = self.size / (count - self.size) * (self.factor if grows else 1 / self.factor)
        self.size = count * odds / (1 + odds)

    def reluctance(self) -> Floats:
        """The reduced costs of the root, as ranks between 0 and 1."""
        assert self.scene.prices is not None
        slopes = np.abs(self.scene.prices[1])
        return slopes / (slopes + slopes.mean() + 1e-100)


class Rens(Neighbourhood):
    """Try all ways to round the relaxation (Berthold, 2014), and then also the changes that its prices mind least."""

    name = "RENS"
    needs_plan = False

    def ranking(self, relaxed: Floats, plan: Floats) -> tuple[Floats, Floats, int]:
        parts = np.abs(relaxed - np.rint(relaxed)) * self.scene.problem.integer
        return np.where(parts > SAME, -parts, self.reluctance()), relaxed, int((parts > SAME).sum())


class Rins(Neighbourhood):
    """Hold the integers on which the relaxation and the incumbent agree (Danna, Rothberg and Le Pape, 2005)."""

    name = "RINS"
    weight = 2.0

    def ranking(self, relaxed: Floats, plan: Floats) -> tuple[Floats, Floats, int]:
        distances = np.abs(relaxed - plan) * self.scene.problem.integer
        firmness = np.where(distances > SAME, -distances, self.reluctance())
        return firmness * self.scene.random.uniform(0.3, 1.0, len(plan)), plan, int((distances > SAME).sum())


class Window(Neighbourhood):
    """Free the integers that are nearest, through the rows, to a few on which incumbent and relaxation differ."""

    length_exponent: float
    centres: int

    @cached_property
    def _graph(self) -> csr_array:
        """The columns and then the rows, with an edge for each entry."""
        A = self.scene.problem.form.A
        (m, n), lengths = A.shape, np.bincount(A.indices, minlength=A.shape[0])
        starts = np.append(A.indptr, np.full(m, A.nnz, np.int32))
        return csr_array((lengths[A.indices] ** self.length_exponent, A.indices + n, starts), shape=(n + m, n + m))

    def ranking(self, relaxed: Floats, plan: Floats) -> tuple[Floats, Floats, int]:
        from scipy.sparse.csgraph import dijkstra

        integers, random = self.scene.integers, self.scene.random
        odds = np.abs(relaxed - plan).clip(0.0, 1.0) + 0.01
        centres = random.choice(integers, self.centres, p=odds[integers] / odds[integers].sum())
        distances = dijkstra(self._graph, directed=False, indices=centres, min_only=True)[: len(plan)]
        return distances + 0.005 * random.random(len(plan)) / odds, plan, FIRST_WINDOW


class WindowAcross(Window):
    """All rows count alike, so the window spreads through the long ones, as over all products in a few periods."""

    name = "windows across long rows"
    length_exponent, centres = 0.0, 1


class WindowAlong(Window):
    """A long row counts as far, so the window follows the short ones, such as a few products through all periods."""

    name = "windows along short rows"
    length_exponent, centres = 2.0, 3
