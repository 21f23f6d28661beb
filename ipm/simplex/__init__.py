"""Vertices: the primal and dual simplex methods, crossover from an interior point, and ranging.

There is no phase one. The dual method shifts costs and the primal shifts bounds, in turns, until a basis needs no
shift. A cold start is only the fallback, and is not tuned.

A vertex gets its last bits from refinement on compensated residuals. A value is snapped to a bound or to zero only
within what the rounding of the data could explain.
"""
