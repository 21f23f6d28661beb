"""Axes and their labels: how data and results are indexed, and how two operands pair."""
