"""Excel's functions, by name. Those that choose which arguments to evaluate, such as IF, are in `evaluation`."""

from lpmodel.formats.workbook.functions import conditional, lookups, scalars, sums  # noqa: F401  (they register)
from lpmodel.formats.workbook.functions.registry import FUNCTIONS

__all__ = ["FUNCTIONS"]
