"""What the judge measures an error against where all the terms of its sum vanish."""

from typing import Self

from ipm.conic.units import Units
from ipm.core.arrays import Floats
from ipm.core.convex_parts import OBJECTIVE
from ipm.core.records import record

# In large units, the user's 1 is lost to rounding. The floor of a sum is at least this share of the program's own.
LEAST_FLOOR = 1e-4
# Numbers that span no more than this leave the floors at 1.
HARMLESS_SPREAD = 1e4


@record
class Floors:
    """The most that the floor of each row, of each column and of the objective may be."""

    rows: Floats | float = 1.0
    columns: Floats | float = 1.0
    gap: float = 1.0

    @classmethod
    def as_written(cls, spread: float) -> Self:
        """The further apart a program's numbers are, the smaller the ones that may matter."""
        floor = min(1.0, HARMLESS_SPREAD / spread)
        return cls(floor, floor)

    @classmethod
    def within(cls, units: Units) -> Self:
        rows, worth = units.rows[:-1], units.rows[OBJECTIVE]
        return cls((1 / rows).clip(LEAST_FLOOR, 1), (units.columns / worth).clip(LEAST_FLOOR, 1), min(1 / worth, 1.0))
