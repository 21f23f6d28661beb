"""What the public functions take, for editors and type checkers. At run time each function checks for itself."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias, TypedDict, TypeVar

import numpy as np
from scipy.sparse import sparray, spmatrix

from ipm.core.result import Progress

VectorLike: TypeAlias = Sequence[float | Fraction] | np.ndarray
MatrixLike: TypeAlias = Sequence[VectorLike] | np.ndarray | sparray | spmatrix
BoundsLike: TypeAlias = float | Fraction | Sequence[float | Fraction | None] | np.ndarray | None
Ordering: TypeAlias = str | Sequence[int] | np.ndarray
Function = TypeVar("Function")


def checks_its_arguments(function: Function) -> Function:
    """What mypy sees of `typing.no_type_check`, which keeps typeguard from forestalling our own errors in the tests."""
    return function


class RunKeywords(TypedDict, total=False):
    """The options that every method takes."""

    method: str
    tolerance: float
    time_limit: float | None
    max_iterations: int | None
    threads: int | None
    verbose: bool
    callback: Callable[[Progress], object] | None


class MethodKeywords(TypedDict, total=False):
    """The options that choose a variant of a linear method, or its start."""

    system: str
    linear_solver: str
    x0: VectorLike | None
    y0: VectorLike | None
    z0: VectorLike | None
    step_fraction: float | Fraction | None
    step_rule: str | None
    initialization: str | None
    monotone: bool
    bidirectional: bool


class EngineKeywords(RunKeywords, MethodKeywords, total=False):
    """The fields of `Options`."""

    trace: bool
