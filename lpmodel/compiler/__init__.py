"""The passes from a model to a `Program`, and from there to the standard forms.

`abs`, `maximum` (by their epigraphs) and penalties become trailing helper columns and rows only here, when a `Program`
is assembled. Curved terms are atoms like `abs`, so sums, labels and convexity errors are shared. Every scalar
constraint stays a row, and so does `A >> B`, as its least eigenvalue: names, edits and the sign rule carry over.
"""
