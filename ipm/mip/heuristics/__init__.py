"""Primal heuristics, which find an incumbent before the search does.

`schedule` lists them and shares out their budget, and `base` is what they have in common. `walk`, `fixing` and
`descent` are the kernels that they are built from. Each other file is a technique. None discards a plan, and whatever
they find is checked by the incumbent, so they need not be safe under rounding.
"""
