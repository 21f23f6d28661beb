"""The late binding of operators: the one place where a lower layer of the algebra reaches a higher one.

`abs(x)` is a method of a variable, and its result is an atom. Write `late.absolute(x)`: the name is looked up on first
use, so a linear model never loads the atoms.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "expressions.arrays": ("apply",),
    "expressions.functions": ("as_expression",),
    "expressions.regrouping": ("accumulated", "grouped", "shifted", "summed_over"),
    "expressions.switches": ("ALWAYS", "switch_text", "switches_of"),
    "atoms.curved_functions": ("exp", "exponential", "log", "matrix_product", "power", "product", "sqrt", "square"),
    "atoms.expressions": ("stack_cells", "with_atoms_replaced"),
    "atoms.logic": ("binary_product",),
    "atoms.matrices": ("semidefinite",),
    "atoms.piecewise": ("absolute", "maximum", "minimum"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return globals().setdefault(name, getattr(import_module(f"lpmodel.algebra.{home}"), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
