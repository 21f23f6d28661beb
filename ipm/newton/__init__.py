"""The Newton (KKT) system of an interior point method, and the vector work around it.

- Each finite bound has a slack and a dual of its own, in one flat list, so the vector work is a few fused `passes`,
  which threads share. Bounds go into the diagonal, and free variables are not split.
- One class covers the normal equations, dense columns and the augmented (KKT) system: see `layout`.
- Dependent rows need no removal: the factor is regularized by a few roundings, pivots that are noise are frozen, and
  each solve is refined.
- Where the factor fills in too much, `iterative` solves the normal equations by conjugate gradients.
- The diagonal gets a floor only after a solve has been too inaccurate. A fixed floor stalls models whose solution is
  large, and without any, those whose variables drift are lost.
"""

from ipm.native.processor import prefer_wide_kernels

prefer_wide_kernels(__path__)
