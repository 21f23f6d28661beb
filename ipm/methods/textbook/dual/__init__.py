"""Methods that move y through the interior of the dual feasible set, and estimate x."""
