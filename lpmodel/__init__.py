"""Write an optimization model as algebra, solve it, and read the answer by name.

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# SciPy loads a tenth faster from here than from deep in our imports, where CPython keeps mapping new stack chunks.
import scipy.linalg
import scipy.sparse  # noqa: F401

from ipm.core.errors import Error, TooLargeError
from ipm.core.result import Status
from lpmodel.algebra.expressions.arrays import ExpressionArray, VariableArray
from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.expressions.functions import between, stack, sum
from lpmodel.algebra.expressions.rows import Row, RowArray
from lpmodel.algebra.expressions.scalars import Expression, Variable
from lpmodel.algebra.labels.values import Values
from lpmodel.errors import FileFormatError, ModelWarning, NoSolutionError, UnknownNameError
from lpmodel.model import Model, read
from lpmodel.solution import Solution

if TYPE_CHECKING:
    from lpmodel import adapters, applications
    from lpmodel.adapters.linprog import linprog
    from lpmodel.adapters.sympy import from_sympy, to_sympy
    from lpmodel.algebra.atoms.catalog import NotConvexError
    from lpmodel.algebra.atoms.curved_functions import entropy, exp, log, norm, sqrt, sum_squares
    from lpmodel.algebra.atoms.matrices import trace
    from lpmodel.algebra.atoms.piecewise import maximum, minimum, piecewise
    from lpmodel.scenarios import FailedScenario, sweep
    from lpmodel.study.catalogue import methods
    from lpmodel.study.comparison import compare
    from lpmodel.study.convergence import plot_convergence
    from lpmodel.study.region import plot_region
    from lpmodel.study.sparsity import plot_sparsity
    from lpmodel.tables.reader import read_table
    from lpmodel.tables.table import Table

# What most scripts never use is imported when it is first asked for: each name, with the module that has it.
_ON_DEMAND = {
    "FailedScenario": "lpmodel.scenarios",
    "NotConvexError": "lpmodel.algebra.atoms.catalog",
    "Table": "lpmodel.tables.table",
    "adapters": "lpmodel.adapters",
    "applications": "lpmodel.applications",
    "compare": "lpmodel.study.comparison",
    "entropy": "lpmodel.algebra.atoms.curved_functions",
    "exp": "lpmodel.algebra.atoms.curved_functions",
    "from_sympy": "lpmodel.adapters.sympy",
    "linprog": "lpmodel.adapters.linprog",
    "log": "lpmodel.algebra.atoms.curved_functions",
    "maximum": "lpmodel.algebra.atoms.piecewise",
    "methods": "lpmodel.study.catalogue",
    "minimum": "lpmodel.algebra.atoms.piecewise",
    "norm": "lpmodel.algebra.atoms.curved_functions",
    "piecewise": "lpmodel.algebra.atoms.piecewise",
    "plot_convergence": "lpmodel.study.convergence",
    "plot_region": "lpmodel.study.region",
    "plot_sparsity": "lpmodel.study.sparsity",
    "read_table": "lpmodel.tables.reader",
    "sqrt": "lpmodel.algebra.atoms.curved_functions",
    "sum_squares": "lpmodel.algebra.atoms.curved_functions",
    "sweep": "lpmodel.scenarios",
    "to_sympy": "lpmodel.adapters.sympy",
    "trace": "lpmodel.algebra.atoms.matrices",
}

__all__ = [
    "Constraint",
    "Error",
    "Expression",
    "ExpressionArray",
    "FailedScenario",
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
    "adapters",
    "applications",
    "between",
    "compare",
    "entropy",
    "exp",
    "from_sympy",
    "linprog",
    "log",
    "maximum",
    "methods",
    "minimum",
    "norm",
    "piecewise",
    "plot_convergence",
    "plot_region",
    "plot_sparsity",
    "read",
    "read_table",
    "sqrt",
    "stack",
    "sum",
    "sum_squares",
    "sweep",
    "to_sympy",
    "trace",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("lpmodel")
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'lpmodel' has no attribute {name!r}")
    module = import_module(_ON_DEMAND[name])
    return module if module.__name__ == f"lpmodel.{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return sorted({*(name for name in globals() if name.startswith("__")), *__all__})
