"""Ways in for code that was written for other libraries: SciPy's `linprog`, PuLP and SymPy."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """`lp.adapters.pulp` needs no import of its own, and PuLP is loaded only then."""
    if name != "pulp":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
