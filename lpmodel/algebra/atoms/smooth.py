"""The smooth functions. Each is one formula, which NumPy evaluates and SymPy differentiates when a solve asks."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.convex_parts import SmoothFunction

# In terms of the argument u, an exponent p, and the library that has log and exp.
FORMULAS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "exp": lambda u, p, library: library.exp(u),
    "log": lambda u, p, library: library.log(u),
    "entropy": lambda u, p, library: -u * library.log(u),
    "power": lambda u, p, library: u**p,
}


@lru_cache(maxsize=256)
def smooth_function(name: str, exponent: float = 1.0) -> SmoothFunction:
    everywhere = name == "exp" or (name == "power" and exponent > 0 and exponent % 2 == 0)
    gradient, hessian = (partial(_derivative_at, name, exponent, order) for order in (1, 2))
    degree, trend, least = {
        "exp": (None, 1, 0.0),
        "log": (0.0, 1, -np.inf),
        "entropy": (1.0, 0, -np.inf),
        "power": (exponent, 0 if everywhere else 1 if exponent > 0 else -1, 0.0),
    }[name]
    value, lower = partial(_value_at, name, exponent), -np.inf if everywhere else 0.0
    return SmoothFunction(name, value, gradient, hessian, lower, degree, trend, least)


def _value_at(name: str, exponent: float, points: Floats) -> Floats:
    u = points[:, 0]
    with np.errstate(all="ignore"):
        values = FORMULAS[name](u, exponent, np)
    return np.where(u == 0, 0.0, values) if name == "entropy" else values


def _derivative_at(name: str, exponent: float, order: int, points: Floats) -> Floats:
    return _derivative(name, exponent, order)(points[:, 0]).reshape(-1, *[1] * order)


@lru_cache(maxsize=256)
def _derivative(name: str, exponent: float, order: int) -> Callable[[Floats], Floats]:
    import sympy

    u = sympy.Symbol("u", positive=True)
    formula = FORMULAS[name](u, sympy.Rational(repr(exponent)), sympy)
    # Given the module's name, SymPy would import all of NumPy's packages.
    return sympy.lambdify(u, formula.diff(u, order), [{"exp": np.exp, "log": np.log, "sqrt": np.sqrt}, "math"])
