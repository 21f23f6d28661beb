"""Vertices: the primal and dual simplex methods, crossover from an interior point, and ranging."""
