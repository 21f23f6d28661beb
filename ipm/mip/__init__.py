"""Mixed-integer programs: branch and cut on the dual simplex method."""
