"""Cutting planes, which hold in the whole tree and allow for their own rounding.

`separation` decides when to cut, and a `cutter` makes one round. Each of its `SEPARATORS` has a file, reads the `point`
and writes to the `pool`. Those for flows share `inflows`. Those that round a sum of rows share `variable_bounds`,
`terms` and `rounding`.
"""
