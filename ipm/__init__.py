"""The interior point engine: numbers in, numbers out. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

import ipm.native  # noqa: F401  (says how to build the kernels, if they are missing)
from ipm.core.errors import Error
from ipm.core.problem import Problem
from ipm.core.result import Progress, Result, Status
from ipm.solving import solve

if TYPE_CHECKING:
    from ipm.conic.minimizing import Smooth, minimize
    from ipm.core.trace import Trace
    from ipm.linalg.filling import fill
    from ipm.linalg.gauss_seidel import gauss_seidel
    from ipm.points import analytic_center, central_path, purify

# A solve needs none of these, so each is imported when it is first used.
_HELPERS = {
    "Smooth": "ipm.conic.minimizing",
    "Trace": "ipm.core.trace",
    "analytic_center": "ipm.points",
    "central_path": "ipm.points",
    "fill": "ipm.linalg.filling",
    "gauss_seidel": "ipm.linalg.gauss_seidel",
    "minimize": "ipm.conic.minimizing",
    "purify": "ipm.points",
}

__all__ = [
    "Error",
    "Problem",
    "Progress",
    "Result",
    "Smooth",
    "Status",
    "Trace",
    "analytic_center",
    "central_path",
    "fill",
    "gauss_seidel",
    "minimize",
    "purify",
    "solve",
]

if not TYPE_CHECKING:  # a checker would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        if name not in _HELPERS:
            raise AttributeError(f"module 'ipm' has no attribute {name!r}")
        return getattr(import_module(_HELPERS[name]), name)


def __dir__() -> list[str]:
    return __all__
