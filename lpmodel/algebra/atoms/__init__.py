"""Expressions with terms such as abs(x). A linear model runs none of this.

Such an expression is a linear one plus a weighted sum of atoms. The weights are a linear expression too, whose columns
are the elements of the atoms; so every linear operation acts on both halves alike. When the model is solved, each
element in use becomes a helper variable, bounded by the pieces of its atom.
"""
