"""The LU factors of a basis.

One elimination, rectangular and rank-revealing, factors a basis, repairs a singular one and picks the first one for
crossover. Updates only append, so strong branching can take them back.
"""
