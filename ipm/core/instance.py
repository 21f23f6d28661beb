"""What the engine solves: a model as numbers, without names."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from scipy.sparse import csc_array

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import GeneralForm
from ipm.core.records import record

if TYPE_CHECKING:
    from ipm.core.convex_parts import ConvexParts


@record
class ExactValues:
    """The numbers of an instance that are not the shortest decimal of their float, such as 1/3, by position."""

    c: Mapping[int, Fraction] = field(default_factory=dict)
    A: Mapping[tuple[int, int], Fraction] = field(default_factory=dict)
    row_lower: Mapping[int, Fraction] = field(default_factory=dict)
    row_upper: Mapping[int, Fraction] = field(default_factory=dict)
    lower: Mapping[int, Fraction] = field(default_factory=dict)
    upper: Mapping[int, Fraction] = field(default_factory=dict)
    offset: Fraction | None = None


class Indicators(NamedTuple):
    """Row rows[k] need hold only when the binary variable columns[k] has the value values[k]. No row is there twice."""

    rows: Indices
    columns: Indices
    values: Flags

    def off(self, lower: Floats, upper: Floats) -> Indices:
        """The rows that these bounds do not switch on. For those that a plan switches off, give it as both."""
        return self.rows[np.where(self.values, lower[self.columns] < 0.5, upper[self.columns] > 0.5)]


@record
class Instance:
    """Minimize or maximize c'x + offset  subject to  row_lower <= Ax <= row_upper,  lower <= x <= upper.

    The arrays follow the rules of `GeneralForm`; c and A are finite, and no bound is NaN. Bounds may cross, which
    makes the instance infeasible. One that is not linear has `convex`: further terms of the objective and the rows,
    and matrix inequalities. One with `indicators` has rows that a binary variable switches on; a solve without
    integrality keeps only those that the bounds switch on.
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
    indicators: Indicators | None = None

    @property
    def sign(self) -> float:
        """The factor that turns the objective, the duals and the reduced costs into those of a minimization."""
        return -1.0 if self.maximize else 1.0

    def unconditional(self, plan: Floats | None = None) -> Self:
        """Without indicators: a row that the plan, or else the bounds, do not switch on loses its sides."""
        if self.indicators is None:
            return self
        off = self.indicators.off(*((self.lower, self.upper) if plan is None else (plan, plan)))
        lower, upper, exact = self.row_lower.copy(), self.row_upper.copy(), self.exact
        lower[off], upper[off] = -np.inf, np.inf
        if exact is not None:
            kept = ({i: side[i] for i in side.keys() - off.tolist()} for side in (exact.row_lower, exact.row_upper))
            exact = replace(exact, row_lower=next(kept), row_upper=next(kept))
        return replace(self, row_lower=lower, row_upper=upper, exact=exact, indicators=None)

    def minimization(self) -> GeneralForm:
        """The numbers alone, as a minimization with integrality dropped, in which every row holds."""
        c = -self.c if self.maximize else self.c
        return GeneralForm(c, self.A, self.row_lower, self.row_upper, self.lower, self.upper, self.sign * self.offset)
