"""What the engine solves: a model as numbers, without names."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from scipy.sparse import csc_array

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm

if TYPE_CHECKING:
    from ipm.core.convex_parts import ConvexParts


@dataclass(frozen=True, eq=False)
class ExactValues:
    """The numbers of an instance that are not the shortest decimal of their float, such as 1/3, by position."""

    c: Mapping[int, Fraction] = field(default_factory=dict)
    A: Mapping[tuple[int, int], Fraction] = field(default_factory=dict)
    row_lower: Mapping[int, Fraction] = field(default_factory=dict)
    row_upper: Mapping[int, Fraction] = field(default_factory=dict)
    lower: Mapping[int, Fraction] = field(default_factory=dict)
    upper: Mapping[int, Fraction] = field(default_factory=dict)
    offset: Fraction | None = None


@dataclass(frozen=True, eq=False)
class Instance:
    """Minimize or maximize c'x + offset  subject to  row_lower <= Ax <= row_upper,  lower <= x <= upper.

    The arrays follow the rules of `GeneralForm`; c and A are finite, and no bound is NaN. Bounds may cross, which
    makes the instance infeasible. One that is not linear has `convex`: further terms of the objective and the rows,
    and matrix inequalities.
    """

    c: Floats
    A: csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    _: KW_ONLY
    offset: float = 0.0
    maximize: bool = False
    exact: ExactValues | None = None
    convex: "ConvexParts | None" = None

    @property
    def sign(self) -> float:
        """The factor that turns the objective, the duals and the reduced costs into those of a minimization."""
        return -1.0 if self.maximize else 1.0

    def minimization(self) -> GeneralForm:
        """The numbers alone, as a minimization with integrality dropped."""
        c = -self.c if self.maximize else self.c
        return GeneralForm(c, self.A, self.row_lower, self.row_upper, self.lower, self.upper, self.sign * self.offset)
