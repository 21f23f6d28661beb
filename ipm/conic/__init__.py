"""Interior point methods for convex problems. A linear solve imports nothing from here.

- The plain predictor-corrector runs first, as it needs one solve less. The homogeneous embedding is the fallback, and
  gives the certificates. The barrier method for smooth terms reuses the same Newton system.
- Bounds, small cones and semidefinite blocks fold into the x block of that system. There is no chordal decomposition.
- Short unknowns of that system are eliminated first (`condensing`). Only the rest, one of the `cores`, is factored.
- The `driver` shows the iterates of a `path` to the user and the judge. All of a quadratic program's loop is compiled.
- Where the primal steps stay short, the plain method raises all its prices, at most three times.
- Regularization rises when pivots need repair and falls when refinement stalls, since no fixed value suits all.
- A model whose numbers are far from 1, or that fails as written, is solved and judged in `units` of its own. If a run
  fails there, the cones of squares are reshaped for its last point.
- A limit far beyond the rest of the data, such as a bound of 1e10, has no say in the scaling or the start. It still
  holds.
"""

from ipm.native.processor import prefer_wide_kernels

prefer_wide_kernels(__path__)
