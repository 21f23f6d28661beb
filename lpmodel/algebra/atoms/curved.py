"""The curved atoms. Their pieces are the arguments of their function, and are linear in variables and helpers."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ipm.core.convex_parts import SmoothFunction
from lpmodel.algebra.atoms.catalog import NESTING_SHOWN, TERMS_SHOWN, Atom
from lpmodel.algebra.labels.axes import Axis
from lpmodel.algebra.numbers.numeric import run_sums
from lpmodel.algebra.numbers.text import number_text

# A matrix is printed up to this many rows and columns.
ORDER_SHOWN = 3
# A solve may leave an argument this far outside of its function's domain. It then counts as on the edge.
OUTSIDE = 1e-6
PRODUCT, SQUARE, EIGENVALUE = "product", "square", "least_eigenvalue"


@dataclass(frozen=True, eq=False)
class Curved(Atom):
    is_curved: ClassVar[bool] = True
    is_extreme: ClassVar[bool] = False

    @property
    def function(self) -> Any:
        """Equal for all atoms that can be lowered together."""
        return self.name


@dataclass(frozen=True, eq=False)
class Product(Curved):
    """Two linear factors, or the square of one. A product has no curvature of its own: only a sum of them has."""

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        return pieces[0] * pieces[-1]

    def is_nonnegative(self) -> bool:
        return self.name == SQUARE

    def describe(self, element: int, depth: int) -> str:
        left = self._factor(0, element, depth)
        return f"{left}**2" if self.name == SQUARE else f"{left} * {self._factor(1, element, depth)}"


@dataclass(frozen=True, eq=False)
class Norm(Curved):
    """The "norm" of each run of arguments from starts[k] to starts[k + 1], or the sum of their "squares"."""

    starts: np.ndarray

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def owners(self) -> np.ndarray:
        return np.repeat(np.arange(self.size), np.diff(self.starts))

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        squares = run_sums(pieces[0] ** 2, self.starts)
        return np.sqrt(squares.astype(float)) if self.name == "norm" else squares

    def is_nonnegative(self) -> bool:
        return True

    def describe(self, element: int, depth: int) -> str:
        run = range(*self.starts[element : element + 2])
        if self.name == "squares" and len(run) == 1:
            return f"{self._factor(0, run[0], depth)}**2"
        shown = [self.arguments[0].text(k, depth=depth + 1) for k in run[: TERMS_SHOWN * (depth < NESTING_SHOWN)]]
        return f"{self.name}({', '.join(shown + ['...'] * (len(run) > len(shown)))})"


@dataclass(frozen=True, eq=False)
class SmoothAtom(Curved):
    """A smooth function of each element. It is a power if it has an exponent."""

    smooth: SmoothFunction
    exponent: float | None = None

    @property
    def function(self) -> Any:
        return self.smooth

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        u = pieces[0].astype(float)
        return self.smooth.value(
            np.where(u > self.smooth.lower - OUTSIDE, np.maximum(u, self.smooth.lower), u)[:, None]
        )

    def is_nonnegative(self) -> bool:
        return self.name == "exp" or self.exponent is not None

    def describe(self, element: int, depth: int) -> str:
        if self.exponent is None:
            return super().describe(element, depth)
        return f"{self._factor(0, element, depth)}**{number_text(self.exponent, 15)}"


@dataclass(frozen=True, eq=False)
class LeastEigenvalue(Curved):
    """Of one symmetric matrix, whose piece is its lower triangle."""

    axis: Axis

    @property
    def size(self) -> int:
        return 1

    def owners(self) -> np.ndarray:
        return np.zeros(self.pieces[0].plain.terms.size, np.int64)

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        matrix = np.zeros((self.axis.size, self.axis.size))
        matrix[np.tril_indices(self.axis.size)] = pieces[0]
        return np.linalg.eigvalsh(matrix)[:1]

    def is_nonnegative(self) -> bool:
        return False

    def describe(self, element: int, depth: int) -> str:
        return f"{self.name}({self.matrix_text()})"

    def matrix_text(self) -> str:
        shown, rest = range(min(self.axis.size, ORDER_SHOWN)), ["..."] * (self.axis.size > ORDER_SHOWN)
        cells = [
            [self.pieces[0].text(max(i, j) * (max(i, j) + 1) // 2 + min(i, j), depth=1) for j in shown] for i in shown
        ]
        rows = [f"[{', '.join(row + rest)}]" for row in cells]
        return f"[{', '.join(rows + rest)}]"
