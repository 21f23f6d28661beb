"""Plans from the interior point that solved a large root, before crossover made a vertex of it.

It lies amid all the optima. So it favours none of them by chance, and a variable that is at a bound there is at that
bound in every one.
"""

import math

from ipm.core.arrays import Floats
from ipm.mip.heuristics.base import When
from ipm.mip.heuristics.neighbourhoods import Rens
from ipm.mip.heuristics.propagation import GuidedPropagation


class InteriorRounding(GuidedPropagation):
    name = "rounding the interior point"
    when = When.SOLVED

    def price(self) -> float:
        return math.inf if self.scene.interior is None else super().price()

    def guide(self) -> Floats:
        assert self.scene.interior is not None
        return self.scene.interior


class InteriorRens(Rens):
    name = "RENS of the interior point"
    weight = 0.5

    def price(self) -> float:
        return math.inf if self.scene.interior is None else super().price()

    def ranking(self, relaxed: Floats, plan: Floats) -> tuple[Floats, Floats, int]:
        assert self.scene.interior is not None
        return super().ranking(self.scene.interior, plan)
