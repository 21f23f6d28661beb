"""What a heuristic is, and what it works with.

Effort is counted as *work*, so that every run is the same. Its unit is that of the simplex method, and takes about a
nanosecond.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Flag, auto
from functools import cached_property
from typing import ClassVar

import numpy as np

from ipm.core.arrays import Floats, Indices
from ipm.core.form import GeneralForm
from ipm.mip.cutoff import Cutoff
from ipm.mip.domain import Domain
from ipm.mip.heuristics.descent import Descent
from ipm.mip.heuristics.walk import Walk
from ipm.mip.incumbent import Incumbent
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem

# Searches a subproblem from near a point, with about so much work. True if it got through.
Explore = Callable[[Subproblem, Floats, float], bool]
# The work of some dozens of calls of NumPy, which no heuristic does without.
CALL = 100_000
# The work of reading one entry of the matrix, in propagation or in a walk.
ENTRY = 3
# A plan is worth looking for if it takes this share off the gap.
LEAST_GAIN = 0.005


class When(Flag):
    BEFORE_ROOT = auto()
    SOLVED = auto()  # at a fractional optimum: between the rounds of cuts, after them, and in the tree
    NESTED = auto()  # in the search of a neighbourhood


def solve_work(form: GeneralForm) -> float:
    """What a run of the simplex method takes before its first pivot."""
    return 1500 + 24 * sum(form.A.shape) + 3 * form.A.nnz


def pivot_work(form: GeneralForm) -> float:
    """A guess at the work of a pivot, before any has been seen."""
    return 1000 + 5 * form.A.shape[0] + form.A.nnz / 2


class Scene:
    """The search as a heuristic sees it. `lp` is solved within `domain`, and both must be left as they were found.

    Before the root there is no `lp`, and within the search of a neighbourhood no `explore`. Relaxations and the
    incumbent count their work in `monitor.work`, and a heuristic adds the rest.
    """

    def __init__(
        self, problem: Subproblem, incumbent: Incumbent, cutoff: Cutoff, explore: Explore | None, seed: int
    ) -> None:
        self.problem, self.incumbent, self.cutoff, self.explore, self.seed = problem, incumbent, cutoff, explore, seed
        self.domain: Domain
        self.lp: Relaxation | None = None
        self.prices: tuple[float, Floats, Floats] | None = None  # those of the root
        self.interior: Floats | None = None  # the root's optimum, if the interior point method found it
        self.pivot_work = 0.0  # on average so far
        self.monitor = incumbent.monitor

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng((self.seed, self.monitor.iterations))

    @cached_property
    def integers(self) -> Indices:
        return np.flatnonzero(self.problem.integer).astype(np.int32)

    @property
    def plan(self) -> Floats | None:
        """The incumbent in this problem's variables. It may lie outside bounds that hold only for better plans."""
        return None if self.incumbent.plan is None else self.problem.restrict(self.incumbent.plan)

    @property
    def goal(self) -> float:
        """The objective that a plan must stay below to be worth its check."""
        best, bound = self.incumbent.objective, self.incumbent.bound
        return min(self.cutoff.value, best - LEAST_GAIN * (best - bound) if best - bound < math.inf else math.inf)

    def bounds(self) -> tuple[Floats, Floats]:
        """Bounds that hold for every better plan, whatever the node, by the reduced costs of the root."""
        least, most = self.domain.root_lowers, self.domain.root_uppers
        if self.prices is None or not math.isfinite(self.cutoff.value - self.prices[0]):
            return least, most
        bound, slopes, anchors = self.prices
        reach = np.floor(max(self.cutoff.value - bound, 0.0) / np.maximum(np.abs(slopes), 1e-100) + 1e-4)
        lower = np.where(slopes < 0, np.clip(anchors - reach, least, most), least)
        return lower, np.where(slopes > 0, np.clip(anchors + reach, least, most), most)

    def walk(self, start: Floats) -> Walk:
        self.monitor.work += CALL + 2 * solve_work(self.problem.form)
        seed = int(self.random.integers(2**62))
        return Walk(self.domain, self.bounds(), start, self.cutoff.step, seed)

    def walk_on(self, walk: Walk, patience: float, most: float) -> Floats | None:
        before = walk.work
        plan = walk.search(self.goal, int(patience / ENTRY), int(most / ENTRY), self.monitor.deadline)
        self.monitor.work += ENTRY * (walk.work - before)
        return plan

    def offer(self, x: Floats | None, is_vertex: bool = False) -> bool:
        """Hand a point to the incumbent. True if its integers belong to a plan."""
        return x is not None and self.incumbent.offer(self.problem.expand(x), is_vertex) < math.inf

    @contextmanager
    def descent(self, budget: float) -> Iterator[Descent]:
        """Lend the relaxation and the domain, and put them back afterwards."""
        assert self.lp is not None
        descent = Descent(self.lp, self.goal, budget, self.pivot_work)
        yield descent
        descent.leave()


class Heuristic:
    """A way to look for plans. Until some succeed, each gets a part of the budget in proportion to its `weight`."""

    name: ClassVar[str]
    when: ClassVar[When]
    weight = 1.0

    def __init__(self, scene: Scene) -> None:
        self.scene, self.calls = scene, 0

    def price(self) -> float:
        """The least work that is worth starting with. Infinite while this heuristic does not apply."""
        raise NotImplementedError

    def search(self, budget: float) -> None:
        """Look for plans with about so much work, and offer them to the scene."""
        raise NotImplementedError
