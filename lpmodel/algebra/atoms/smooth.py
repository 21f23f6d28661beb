"""The smooth functions, with their derivatives."""

from collections.abc import Callable
from functools import lru_cache, partial
from types import ModuleType

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.convex_parts import SmoothFunction

# In terms of the argument u, an exponent p, and the library that has log and exp: NumPy or SymPy.
FORMULAS: dict[str, Callable[[Floats, float, ModuleType], Floats]] = {
    "exp": lambda u, p, library: library.exp(u),
    "log": lambda u, p, library: library.log(u),
    "entropy": lambda u, p, library: -u * library.log(u),
    "power": lambda u, p, library: u**p,
}
DERIVATIVES: dict[str, Callable[[Floats, float], tuple[Floats, Floats]]] = {
    "exp": lambda u, p: (np.exp(u),) * 2,
    "log": lambda u, p: (1 / u, -1 / u**2),
    "entropy": lambda u, p: (-np.log(u) - 1, -1 / u),
    "power": lambda u, p: (p * u ** (p - 1), p * (p - 1) * u ** (p - 2)),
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
    return DERIVATIVES[name](points[:, 0], exponent)[order - 1].reshape(-1, *[1] * order)
