"""The cones of a convex problem, behind one interface: nonnegative, second-order and semidefinite."""
