"""Curved terms: products, norms, smooth functions and matrix inequalities. A linear model runs none of this.

Each is an atom of a nonlinear expression, like abs(x), and so is summed, scaled, indexed and nested in the same way.
When the model is solved it gets no helper variable, but goes into the `ConvexParts` of the program. A matrix inequality
is the row  least_eigenvalue(A - B) >= 0, and so is named, edited and removed like any other.
"""
