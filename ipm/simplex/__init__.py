"""Vertices: the primal and dual simplex methods, crossover from an interior point, and ranging.

From a given basis there is no phase one. The dual method shifts costs and the primal shifts bounds, in turns, until a
basis needs no shift. After a change of bounds an optimal basis is only updated, at a cost that follows the change.
Only the `cold` start, which races the interior point method, has a first phase, and adds `boxes`.

A vertex gets its last bits from refinement on compensated residuals. A value is snapped to a bound or to zero only
within what the rounding of the data could explain. After postsolve, a `confirmation` by residuals mostly spares new
factors.
"""
