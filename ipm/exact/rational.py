"""A program in rational numbers."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

from ipm.core.arrays import Floats
from ipm.core.instance import ExactValues, Instance
from ipm.core.rationals import rational
from ipm.exact.allowance import BATCH, Allowance


@dataclass(frozen=True, eq=False)
class RationalForm:
    """min c'x + offset, where `columns` holds those of A as {row: entry}.

    The bounds are those of the columns and then those of the rows. A missing one is a float infinity.
    """

    c: list[Fraction]
    columns: list[dict[int, Fraction]]
    lower: list[Any]
    upper: list[Any]
    offset: Fraction

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lower) - len(self.c), len(self.c)

    @property
    def bounds_cross(self) -> bool:
        pairs = zip(self.lower, self.upper, strict=True)
        return any(low > high or low == math.inf or high == -math.inf for low, high in pairs)


def rational_form(instance: Instance, allowance: Allowance | None = None) -> RationalForm:
    """The program as a minimization, with each float read as its shortest decimal."""
    allowance = allowance or Allowance()
    exact, A, sign = instance.exact or ExactValues(), instance.A, int(instance.sign)
    convert: Callable[[float], Any] = cache(rational)

    def numbers(floats: Floats, known: Mapping[int, Fraction]) -> list[Any]:
        values = floats.tolist()
        spans = allowance.metered(range(k, min(k + BATCH, len(values))) for k in range(0, len(values), BATCH))
        return [known[k] if k in known else convert(values[k]) for span in spans for k in span]

    rows, entries = A.indices.tolist(), A.data.tolist()
    spans = allowance.metered(range(start, end) for start, end in pairwise(A.indptr.tolist()))
    columns = [{rows[k]: convert(entries[k]) for k in span} for span in spans]
    for (i, j), entry in exact.A.items():
        columns[j][i] = entry
        if not entry:
            del columns[j][i]
    return RationalForm(
        [sign * cost for cost in numbers(instance.c, exact.c)],
        columns,
        numbers(instance.lower, exact.lower) + numbers(instance.row_lower, exact.row_lower),
        numbers(instance.upper, exact.upper) + numbers(instance.row_upper, exact.row_upper),
        sign * (Fraction(convert(float(instance.offset))) if exact.offset is None else exact.offset),
    )


def over_one_denominator(values: Sequence[Fraction | int]) -> tuple[list[int], int]:
    """Whole numbers and a positive denominator, whose quotients are the values."""
    denominators = {value.denominator for value in values}
    common = math.lcm(*denominators)
    factors = {denominator: common // denominator for denominator in denominators}
    return [value.numerator * factors[value.denominator] for value in values], common
