"""The options of `Model.solve`."""

from dataclasses import dataclass

from ipm.general import Basis
from ipm.options import Options


@dataclass(frozen=True)
class SolveOptions(Options):
    """The engine's options, and those about what happens before and after it."""

    presolve: bool = True
    crossover: bool = True
    relax: bool = False
    start: Basis | None = None
