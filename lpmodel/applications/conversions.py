"""Amounts and their limits, brought to one unit wherever both tables state theirs."""

from collections.abc import Hashable, Sequence

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.roles import is_named
from lpmodel.errors import InvalidValueError, warn
from lpmodel.files.opening import quoted
from lpmodel.tables.table import Headings, Table, listing
from lpmodel.tables.units import Unit, basis_of, ratio, stated_unit, unit_of

UNIT = ("unit", "units", "uom", "unit of measure", "einheit", "enhed", "unité", "unidad")


class Conversions:
    """Finds factors, and keeps what was converted, to be said."""

    def __init__(self) -> None:
        self._done: dict[tuple[str, str], dict[Hashable, None]] = {}

    def factor(self, label: Hashable, source: Unit | None, target: Unit | None, place: str) -> float:
        """What turns an amount in one unit into the other: 1 unless both are stated."""
        if source is None or target is None:
            return 1.0
        if (factor := ratio(source, target)) is None:
            raise InvalidValueError(
                f"{place}: {quoted(str(label))} is in {quoted(source.text)}, which cannot be converted to "
                f"{quoted(target.text)}. Give both in the same unit."
            )
        if factor != 1:
            self._done.setdefault((source.text, target.text), {})[label] = None
        return factor

    def to_limits(
        self, amounts: Table, limits: Table, headings: Sequence[Hashable], is_one_table: bool
    ) -> tuple[Floats, Table, list[Unit | None]]:
        """A factor for each column of amounts, the limits with those under the headings converted, and the units.

        Column i of the amounts is limited by row i of the limits, whose first stated unit prevails. In one table
        the two share a heading, whose unit is that of the amounts, and prevails.
        """
        of_amounts, of_limits, units = np.ones(len(limits)), np.ones(limits._numbers.shape), []
        general = {
            j: heading_unit(limits._columns, j) for j, heading in enumerate(limits.columns) if heading in headings
        }
        texts = [j for j, heading in enumerate(limits.columns) if is_named(heading, UNIT)]
        for i, label in enumerate(limits.rows):
            own = heading_unit(amounts._columns, i)
            cells = [j for j in general if np.isfinite(limits._numbers[i, j])]
            named = [unit_of(limits._texts[i, k]) for k in texts] + [heading_unit(limits._rows, i)]
            of_row = [] if is_one_table else [unit for unit in named if unit]
            stated = {j: unit for j in cells if (unit := _of_limit(limits, i, j, of_row, general[j], own))}
            units.append(own if own and is_one_table else next(iter(stated.values()), own))
            for j, unit in stated.items():
                of_limits[i, j] = self.factor(label, unit, units[i], limits._place(i, j))
                of_amounts[i] = self.factor(amounts.columns[i], own, units[i], limits._place(i, j))
        return of_amounts, limits._with(limits._numbers * of_limits), units

    def per(self, label: Hashable, source: Unit | None, target: Unit | None) -> float:
        """What turns an amount per one unit into that per the other: 1 unless they are of one kind."""
        if source is None or target is None or (factor := ratio(target, source)) is None:
            return 1.0
        if factor != 1:
            self._done.setdefault((f"per {source.text}", f"per {target.text}"), {})[label] = None
        return factor

    def said(self) -> list[str]:
        """A sentence for each pair of units, which is also given as a warning."""
        notes = [f"Converted {listing(list(labels))} from {old} to {new}." for (old, new), labels in self._done.items()]
        for note in notes:
            warn(note)
        return notes


def heading_unit(headings: Headings, k: int) -> Unit | None:
    return unit_of(headings.units[k]) or stated_unit(headings.labels[k])


def heading_basis(headings: Headings, k: int) -> Unit | None:
    """What a column is given per: 100 g for "Iron (mg/100 g)"."""
    return basis_of(headings.units[k]) or basis_of(headings.labels[k])


def _of_limit(limits: Table, i: int, j: int, of_row: list[Unit], general: Unit | None, own: Unit | None) -> Unit | None:
    """The unit of a limit, from its row or else its column. Two units of one quantity leave it in doubt."""
    if general and any(unit and unit.quantity != general.quantity for unit in (*of_row, own)):
        if general.text.casefold() != "min":  # as in "Amount (min)"
            warn(f"{limits._place(i, j)}: {quoted(general.text)} does not fit this row, so nothing is converted.")
        general = None
    units = [*of_row, general] if general else of_row
    for other in units[1:]:
        if ratio(other, units[0]) != 1:
            cause = f"the limit may be in {quoted(units[0].text)} or in {quoted(other.text)}. State one unit."
            raise limits._error(i, j, cause)
    return units[0] if units else None
