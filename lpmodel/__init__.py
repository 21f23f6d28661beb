"""Write an optimization model as algebra, solve it, and read the answer by name.

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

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
from lpmodel.algebra.labels.sparse import sparse
from lpmodel.algebra.labels.values import Values
from lpmodel.errors import FileFormatError, ModelWarning, NoSolutionError, UnknownNameError
from lpmodel.model import Model, read
from lpmodel.solution import Solution

if TYPE_CHECKING:
    from lpmodel import adapters, applications
    from lpmodel.adapters.linprog import linprog
    from lpmodel.adapters.milp import milp
    from lpmodel.adapters.sympy import from_sympy, to_sympy
    from lpmodel.algebra.atoms.catalog import NotConvexError
    from lpmodel.algebra.atoms.curved_functions import entropy, exp, log, norm, sqrt, sum_squares
    from lpmodel.algebra.atoms.logic import either, sos1, sos2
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

    __version__: str

# What most scripts never use is imported when it is first asked for: each module, with the names that it has.
_ON_DEMAND = {
    "adapters": ("adapters",),
    "adapters.linprog": ("linprog",),
    "adapters.milp": ("milp",),
    "adapters.sympy": ("from_sympy", "to_sympy"),
    "algebra.atoms.catalog": ("NotConvexError",),
    "algebra.atoms.curved_functions": ("entropy", "exp", "log", "norm", "sqrt", "sum_squares"),
    "algebra.atoms.logic": ("either", "sos1", "sos2"),
    "algebra.atoms.matrices": ("trace",),
    "algebra.atoms.piecewise": ("maximum", "minimum", "piecewise"),
    "applications": ("applications",),
    "scenarios": ("FailedScenario", "sweep"),
    "study.catalogue": ("methods",),
    "study.comparison": ("compare",),
    "study.convergence": ("plot_convergence",),
    "study.region": ("plot_region",),
    "study.sparsity": ("plot_sparsity",),
    "tables.reader": ("read_table",),
    "tables.table": ("Table",),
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
    "either",
    "entropy",
    "exp",
    "from_sympy",
    "linprog",
    "log",
    "maximum",
    "methods",
    "milp",
    "minimum",
    "norm",
    "piecewise",
    "plot_convergence",
    "plot_region",
    "plot_sparsity",
    "read",
    "read_table",
    "sos1",
    "sos2",
    "sparse",
    "sqrt",
    "stack",
    "sum",
    "sum_squares",
    "sweep",
    "to_sympy",
    "trace",
]


if not TYPE_CHECKING:  # or a checker would let any misspelt name pass

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("lpmodel")
        for home, names in _ON_DEMAND.items():
            if name in names:
                module = import_module(f"lpmodel.{home}")
                return module if home == name else getattr(module, name)
        raise AttributeError(f"module 'lpmodel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*(name for name in globals() if name.startswith("__")), *__all__})
