"""From the arrays of another library to a `Program`."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from scipy import sparse

from ipm.core.arrays import Flags, Floats
from ipm.core.form import compressed
from lpmodel.errors import ModelWarning
from lpmodel.program import Program


class OnDemand(Sequence[str]):
    """Names that are made only if a message needs one."""

    def __init__(self, name: Callable[[int], str], count: int) -> None:
        self._name, self._positions = name, range(count)

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[str]:
        return map(self._name, self._positions)

    def __getitem__(self, position: Any) -> Any:
        chosen = self._positions[position]
        return list(map(self._name, chosen)) if isinstance(chosen, range) else self._name(chosen)


def numbered_program(
    c: Floats, A: sparse.sparray, sides: tuple[Floats, Floats], bounds: tuple[Floats, Floats], integer: Flags
) -> Program:
    """The variables are named x0, x1, ... and the rows r0, r1, ..."""
    A = sparse.csc_array(A, dtype=float, copy=A.format == "csc")
    A.sum_duplicates()
    A.eliminate_zeros()
    names = OnDemand("x{}".format, A.shape[1]), OnDemand("r{}".format, A.shape[0])
    return Program(c, compressed(A.data, A.indices, A.indptr, A.shape), *sides, *bounds, integer, *names)


def require_convex(Q: sparse.sparray, subject: str, names: Sequence[str]) -> None:
    """By the rule of our own models: a symmetric Q may fall short of semidefinite only by rounding."""
    from ipm.engine import negative_direction  # a linear model loads none of this
    from lpmodel.algebra.atoms.catalog import NotConvexError
    from lpmodel.algebra.atoms.quadratic import NEARLY_CONVEX, UNNOTICED

    if negative_direction(Q, UNNOTICED) is None:
        return
    if (direction := negative_direction(Q)) is None:
        warnings.warn(NEARLY_CONVEX, ModelWarning, stacklevel=1)
        return
    raise NotConvexError(
        f"{subject} is not convex: its quadratic terms curve the wrong way, in a direction that moves "
        f"{names[int(abs(direction).argmax())]!r} most. It could have local optima; rewrite it, or use a global solver."
    )
