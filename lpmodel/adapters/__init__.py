"""Ways in for code that was written for other libraries: SciPy, CVXPY, Pyomo, PuLP and SymPy."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """`lp.adapters.pulp` and the like need no import of their own, and their library is loaded only then."""
    if name not in ("cvxpy", "pulp", "pyomo"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
