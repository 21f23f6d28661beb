"""Methods that move x through the interior of the feasible set, and estimate the duals."""
