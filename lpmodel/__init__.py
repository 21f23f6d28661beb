"""Write an optimization model as algebra, solve it, and read the answer by name.

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from lpmodel import applications
    from lpmodel.algebra.nonlinear.atoms import NotConvexError
    from lpmodel.algebra.nonlinear.functions import maximum, minimum, piecewise
    from lpmodel.formats import Table, read_table

# What most scripts never use is imported when it is first asked for: each name, with the module that has it.
_ON_DEMAND = {
    "NotConvexError": "lpmodel.algebra.nonlinear.atoms",
    "Table": "lpmodel.formats",
    "applications": "lpmodel.applications",
    "maximum": "lpmodel.algebra.nonlinear.functions",
    "minimum": "lpmodel.algebra.nonlinear.functions",
    "piecewise": "lpmodel.algebra.nonlinear.functions",
    "read_table": "lpmodel.formats",
}

__all__ = [
    "Constraint",
    "Error",
    "Expression",
    "ExpressionArray",
    "FileFormatError",
    "Model",
    "ModelWarning",
    "NoSolutionError",
    "NotConvexError",
    "Row",
    "RowArray",
    "Solution",
    "Status",
    "Table",
    "TooLargeError",
    "UnknownNameError",
    "Values",
    "Variable",
    "VariableArray",
    "applications",
    "between",
    "maximum",
    "minimum",
    "piecewise",
    "read",
    "read_table",
    "stack",
    "sum",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'lpmodel' has no attribute {name!r}")
    module = import_module(_ON_DEMAND[name])
    return module if module.__name__ == f"lpmodel.{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
