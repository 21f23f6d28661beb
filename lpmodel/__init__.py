"""Write an optimization model as algebra, solve it, and read the answer by name.

Only the names in `__all__` are public.
"""

from ipm import Error, Status
from ipm.errors import TooLargeError
from lpmodel.algebra.arrays import ExpressionArray, VariableArray
from lpmodel.algebra.constraints import Constraint
from lpmodel.algebra.functions import between, stack, sum
from lpmodel.algebra.rows import Row, RowArray
from lpmodel.algebra.scalars import Expression, Variable
from lpmodel.algebra.values import Values
from lpmodel.errors import FileFormatError, ModelWarning, NoSolutionError, UnknownNameError
from lpmodel.model import Model, read
from lpmodel.solution import Solution

__all__ = [
    "Constraint",
    "Error",
    "Expression",
    "ExpressionArray",
    "FileFormatError",
    "Model",
    "ModelWarning",
    "NoSolutionError",
    "Row",
    "RowArray",
    "Solution",
    "Status",
    "TooLargeError",
    "UnknownNameError",
    "Values",
    "Variable",
    "VariableArray",
    "between",
    "read",
    "stack",
    "sum",
]
