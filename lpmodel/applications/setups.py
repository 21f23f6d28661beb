"""What it takes to make a product at all in a period: a cost, time on a resource, and a least batch."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ipm.core.arrays import Floats, Indices
from lpmodel.applications.conversions import Conversions, heading_unit
from lpmodel.applications.inputs import is_remark, labelled
from lpmodel.applications.roles import Columns, words_of
from lpmodel.errors import InvalidValueError
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.table import Table, listing
from lpmodel.tables.units import Unit, split_unit

SETUP = frozenset(["setup", "setups", "changeover"])
CHARGE = frozenset(["cost", "costs", "charge", "fee"])
# These say nothing of which resource a setup takes.
FILLERS = frozenset(["time", "times", "on", "of", "for", "per", "in", *SETUP])
BATCH = ("minimum batch", "min batch", "minimum lot", "min lot", "minimum run", "min run")


class Setups(NamedTuple):
    """By product; `times` is by resource and product."""

    cost: Floats
    times: Floats
    batch: Floats

    @property
    def chosen(self) -> Indices:
        """The products that have a setup."""
        return np.flatnonzero((self.cost > 0) | self.times.any(axis=0) | (self.batch > 0))


def read_setups(
    columns: Columns, resources: Sequence[Hashable], units: Sequence[Unit | None], conversions: Conversions
) -> Setups:
    """Take the columns about setups. That comes first, or "Minimum batch" would pass for a Minimum."""
    table = columns.table
    about = [h for h in columns.left if not SETUP.isdisjoint(_words(h)) and not is_remark(table, h)]
    batch = _amounts(table, columns.take(BATCH))
    cost = _amounts(table, columns._one([h for h in about if not CHARGE.isdisjoint(_words(h))], ("setup cost",)))
    times, taken = np.zeros((len(resources), len(table))), dict[int, Hashable]()
    for heading in [heading for heading in about if heading in columns.left]:
        i = _resource_of(table, heading, resources)
        if taken.setdefault(i, heading) != heading:
            raise InvalidValueError(
                f"{table._source} has two setup times on {quoted(str(resources[i]))}: "
                f"{listing([taken[i], heading])}. Add them up in one column."
            )
        columns.left.remove(heading)
        unit = heading_unit(table._columns, table._position(heading, across=True))
        times[i] = _amounts(table, heading) * conversions.factor(heading, unit, units[i], table._source)
    return Setups(cost, times, batch)


def add_setups(m: Model, make: Any, setups: Setups, resources: Sequence[Hashable]) -> tuple[Any, Any]:
    """Add `setup` for the products that have one. Returns what they cost, and what they take of each resource.

    No big M is stated. The solver takes the least that the capacities and bounds imply, also after they are edited.
    """
    if not len(chosen := setups.chosen):
        return 0, 0
    products = [make.labels[0][k] for k in chosen.tolist()]
    setup = m.variables("setup", products, *make.labels[1:], binary=True)
    m.add(make[products] <= 0, name="idle", when=1 - setup)
    if batched := [make.labels[0][k] for k in np.flatnonzero(setups.batch).tolist()]:
        m.add(make[batched] >= labelled(setups.batch[setups.batch > 0], batched) * setup[batched], name="batch")
    cost = (labelled(setups.cost[chosen], products) * setup).sum()
    return cost, labelled(setups.times[:, chosen], resources, products) @ setup


def _words(heading: Hashable) -> list[str]:
    return f" {' '.join(words_of(heading))} ".replace(" set up ", " setup ").replace(" change over ", " setup ").split()


def _amounts(table: Table, heading: Hashable | None) -> Floats:
    if heading is None:
        return np.zeros(len(table))
    column = table.select(columns=[heading])
    return column._require(lambda x: np.isfinite(x) & (x >= 0), "must be a finite number, 0 or more.", 0.0)[:, 0]


def _resource_of(table: Table, heading: Hashable, resources: Sequence[Hashable]) -> int:
    """The one that a heading such as "Setup time on lathe (min)" names, or else the only one."""
    names = [set(_words(split_unit(resource)[0])) - FILLERS for resource in resources]
    named = set(_words(split_unit(heading)[0])) - FILLERS
    found = [i for i, name in enumerate(names) if name == named]
    found = found or [i for i, name in enumerate(names) if named and name and (name <= named or named <= name)]
    if (
        not found
        and len(resources) == 1
        and named <= {"hours", "minutes", "days"}
        and (named or "time" in _words(heading))
    ):
        return 0
    if len(found) != 1:
        example = f"Setup {resources[0]}" if resources else "Setup lathe"
        raise InvalidValueError(
            f"{table._source}: {quoted(str(heading))} does not say which resource a setup takes. Name one of "
            f"{listing(resources)}, as in {quoted(example)}; for money, write 'Setup cost'."
        )
    return found[0]
