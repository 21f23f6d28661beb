"""The variables of a plan, or its constraints: their values, and where they stand against their limits."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from lpmodel.algebra.storage.names import Names
from lpmodel.display.groups import Group, groups_of
from lpmodel.display.panels import PAGE_ROWS, Cell, Panel, left_out

SIDES = ("minimum", "maximum", "exactly")
# How near to a limit is on it: at a vertex, and at a point that only approaches its limits.
ROUNDING, APPROACH = 1e-9, 1e-6
UNNAMED = re.compile(r"_c\d+_*")


@dataclass(frozen=True, eq=False)
class Listing:
    """Names, with the plain titles of their blocks. `algebra` spells out constraints, for those that have no name."""

    names: Names
    titles: Mapping[str, str]
    algebra: Callable[[list[int]], list[str]] | None = field(default=None, kw_only=True)

    @cached_property
    def groups(self) -> list[Group]:
        return groups_of(self.names)

    def position(self, name: str) -> int:
        number = int(self.names.register.locate(name)[1][0])
        return number if self.names.kept is None else int(np.searchsorted(self.names.kept, number))

    def title(self, group: Group) -> str:
        others = f"Other {self.names.register.kind}s" if len(self.groups) > 1 else ""
        return self.titles.get(group.name, group.name) or others

    def labels(self, group: Group, positions: Indices) -> list[list[str]]:
        labels = group.labels(positions)
        unnamed = [k for k, label in enumerate(labels) if not group.name and UNNAMED.fullmatch(label[0])]
        if unnamed and self.algebra is not None:
            for k, text in zip(unnamed, self.algebra(positions[unnamed].tolist()), strict=True):
                labels[k] = [text.removeprefix(f"{labels[k][0]}: ")]
        return labels

    def panel(self, group: Group, title: str, positions: Indices, columns: Mapping[str, np.ndarray]) -> Panel:
        """A line for each of these elements of a group: its labels, and its entry in each column."""
        shown = positions[:PAGE_ROWS]
        entries = zip(self.labels(group, shown), *(column[shown].tolist() for column in columns.values()), strict=True)
        rows: list[list[Cell]] = [[*label, *cells] for label, *cells in entries]
        return Panel(title, [*group.headings, *columns], rows, left_out(len(positions) - len(shown)))

    def in_full(self, positions: Indices) -> list[str]:
        """What each of these elements is called away from its group, such as `Capacity: Oven, May`."""
        called = {}
        for group in self.groups:
            own = positions[np.isin(positions, group.positions)]
            for position, label in zip(own.tolist(), self.labels(group, own), strict=True):
                if group.name in self.titles:
                    called[position] = f"{self.titles[group.name]}: {', '.join(label)}"
                elif not group.name:
                    called[position] = label[0]
        return [called.get(position) or self.names[position] for position in positions.tolist()]


@dataclass(frozen=True, eq=False)
class Quantities(Listing):
    """`prices` has the change of the objective for one unit more of the limit that each is held at."""

    values: Floats
    lower: Floats
    upper: Floats
    prices: Floats | None
    is_vertex: bool
    missed: Flags

    @cached_property
    def sides(self) -> np.ndarray:
        """For each, the place in `SIDES` of its nearer limit."""
        return np.where(self.lower == self.upper, 2, self.upper - self.values <= self.values - self.lower)

    @cached_property
    def limits(self) -> Floats:
        return np.where(self.sides == 0, self.lower, self.upper)

    @cached_property
    def room(self) -> Floats:
        """Negative where the limit is missed."""
        return np.minimum(self.upper - self.values, self.values - self.lower)

    @cached_property
    def binds(self) -> Flags:
        sizes = np.abs(self.limits)
        near = ROUNDING * np.where(sizes > 0, sizes, 1) if self.is_vertex else APPROACH * (1 + sizes)
        return np.isfinite(sizes) & (self.room <= near) & ~self.missed

    @property
    def has_room(self) -> Flags:
        return np.isfinite(self.limits) & ~self.binds & ~self.missed
