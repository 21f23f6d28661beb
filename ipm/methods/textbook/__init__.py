"""The sixteen methods of the literature, each one generator for floats and fractions alike.

They work on the standard form. The primal ones build on Gonzaga's two projected directions, taken from the last dual
estimate so that no digits cancel. The dense row and column of a big-M start stay out of the factor, and the feasible
primal-dual methods start from the self-dual embedding.
"""
