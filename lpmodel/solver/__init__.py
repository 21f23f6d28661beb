"""From a `Program` to a checked `Answer`."""

from lpmodel.solver.pipeline import solve

__all__ = ["solve"]
