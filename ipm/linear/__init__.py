"""The path of a linear solve, with its fallbacks."""
