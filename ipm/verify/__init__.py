"""The checks that a status must pass: the KKT conditions, and the certificates that there is no optimum.

An interior point's allowance for rounding is capped, or it could pass by running off to infinity. A conflict as small
as the rounding of the model's other numbers is none. A ray counts only with a feasible point.
"""
