"""Mixed-integer programs: branch and cut on the dual simplex method.

`search` prepares the root, and a `team` of workers searches the `tree`, each `node` without the GIL. Each plan is
completed with the integers taken out of the LP, and checked on the user's model before it becomes the incumbent, so a
big M cannot leak. A tree that keeps growing restarts once, with more thorough cuts.

A tolerance may keep a doubtful plan, and never discards a good one. The simplex method only guides the search: `proof`
confirms each bound and each infeasible node. Cuts, inferred bounds and moved sides are widened by their own rounding,
and each deduction reports to `audit`.
"""
