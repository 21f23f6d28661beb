"""Answers in fractions, proved in rational arithmetic. Importing this loads SymPy."""

from lpmodel.analysis.exact.solving import solve_exactly

__all__ = ["solve_exactly"]
