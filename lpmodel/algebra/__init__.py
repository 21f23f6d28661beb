"""Variables, expressions, labelled arrays and constraints: the language in which a model is written.

- Scalars are compiled and immutable. `Variable` is no subclass of `Expression`, or Python would reflect `x + y <= z`
  and flip the sign of its dual.
- Blocks are compressed rows, and names are made on demand.
- Copies, pickles and solutions hold a copy-on-write fork of the names, so the original's variables work in each.
- Axes pair in one place, `labels.pairing`, and like terms are summed in one place, `numbers.cancelling`.
"""
