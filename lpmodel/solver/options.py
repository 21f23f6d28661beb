"""The options of `Model.solve`."""

import math
from dataclasses import dataclass

import numpy as np

from ipm.general import Basis
from ipm.options import Options, require


@dataclass(frozen=True)
class SolveOptions(Options):
    """The engine's options, and those about what happens before and after it."""

    presolve: bool = True
    crossover: bool = True
    exact: bool = False
    relax: bool = False
    start: Basis | np.ndarray | None = None  # an earlier vertex, or a plan for an integer program
    gap: float = 1e-6

    def _check_ranges(self) -> None:
        super()._check_ranges()
        require(0 <= self.gap < math.inf, "gap", self.gap, "a share of the objective, 0 or more, such as 0.01")
