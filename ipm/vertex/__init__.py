"""Vertices: the simplex method, crossover from an interior point, and ranging."""

from ipm.vertex.outcome import Outcome
from ipm.vertex.simplex import Simplex, reoptimize

__all__ = ["Outcome", "Simplex", "reoptimize"]
