"""Presolve for programs with integers: its schedule, and the rules that only it takes. It keeps one optimum.

No step may make a row tighter than it is meant, so the arithmetic is that of `decimals.pxd`, and each side carries its
doubt. Nor may a step make a row looser than the check of a plan allows, since the dual rules give up plans for others
that they take to be feasible. No duals come back, so implied bounds may be written into the program.
"""
