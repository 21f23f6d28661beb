"""Vertices: the simplex method, crossover from an interior point, and ranging."""

from ipm.vertex.outcome import Outcome
from ipm.vertex.pushes import crossover, purify
from ipm.vertex.ranging import Ranging
from ipm.vertex.simplex import Simplex, reoptimize

__all__ = ["Outcome", "Ranging", "Simplex", "crossover", "purify", "reoptimize"]
