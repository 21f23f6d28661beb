"""A model's variables, or its constraints, in the groups that a reader knows: its blocks, and the rest."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ipm.core.arrays import Indices
from lpmodel.algebra.labels.axes import Axes, Axis, shape_of, size_of
from lpmodel.algebra.storage.names import Block, Listed, Names

# Blocks that were made in a loop can be more than anyone reads. Past this many, they are gathered.
MOST_GROUPS = 100
FEWEST_LINES = 3
NUMBER = re.compile(r"\d+")


@dataclass(frozen=True, eq=False)
class Group:
    """`name` is empty for the elements that stand alone. Only a whole block has `axes`."""

    name: str
    names: Names
    positions: Indices  # in `names`
    axes: Axes = ()
    layout: Indices | None = None  # the position at each place along the axes; a symmetric matrix repeats some

    @property
    def _label_axes(self) -> Axes:
        return self.axes if size_of(self.axes) == len(self.positions) else ()

    @property
    def headings(self) -> list[str]:
        """One for each part of a label."""
        return [heading for axis in self._label_axes for heading in headings_of(axis)] or [""]

    def labels(self, positions: Indices) -> list[list[str]]:
        """What tells each of these elements from the rest of the group."""
        if self._label_axes:
            return labels_along(self.axes, positions - self.positions[:1])
        stem, names = self.name + "[", [self.names[position] for position in positions.tolist()]
        return [[name[len(stem) : -1] if self.name and name.startswith(stem) else name] for name in names]


def headings_of(axis: Axis) -> list[str]:
    names = axis.levels or (axis.name, *[None] * (axis.width - 1))
    return [name if isinstance(name, str) else "" for name in names]


def labels_along(axes: Axes, places: Indices) -> list[list[str]]:
    """The labels at these flat places, with a text for each axis, or for each part of a tuple."""
    labels: list[list[str]] = [[] for _ in places]
    for axis, along in zip(axes, np.unravel_index(places, shape_of(axes)), strict=True):
        for label, k in zip(labels, along.tolist(), strict=True):
            label += map(_label_text, axis.keys[k] if axis.width else [axis.keys[k]])
    return labels


def _label_text(label: object) -> str:
    return str(label).removesuffix(" 00:00:00")  # a day, as pandas and workbooks hold it


def groups_of(names: Names) -> list[Group]:
    """In order of creation. Names such as x[1], from a file or a loop, count as a block too."""
    register = names.register
    blocks: dict[str, Block] = {}
    spans: dict[str, list[Indices]] = defaultdict(list)
    singles: dict[str, list[int]] = defaultdict(list)
    for start, end, entry in zip(register.starts, register.starts[1:], register.entries, strict=False):
        if isinstance(entry, str):
            singles[_stem(entry)].append(start)
        elif isinstance(entry, Block):
            blocks[entry.name] = entry
            spans[entry.name].append(np.arange(start, end))
        elif isinstance(entry, Listed):
            for number, name in enumerate(entry.names, start):
                singles[_stem(name)].append(number)
    is_alone = np.ones(register.size, bool)
    for title, first, *labels in register.caption.rectangles:
        blocks[title] = Block(title, tuple(Axis(len(each), each) for each in labels))
        spans[title].append(first + blocks[title].layout)
        is_alone[spans[title][-1]] = False
    for stem, numbers in singles.items():
        spans[stem].append(np.array(numbers)[is_alone[numbers]])
    groups = []
    for name, parts in _gathered(spans).items():
        positions = _positions(names, parts[0] if len(parts) == 1 else np.sort(np.concatenate(parts)))
        if not len(positions):
            continue
        if name in blocks and len(parts) == 1 and len(positions) == len(parts[0]):
            groups.append(Group(name, names, positions, blocks[name].axes, positions[blocks[name].layout]))
        else:
            groups.append(Group(name, names, positions))
    return sorted(groups, key=lambda group: group.positions[0])


def _stem(name: str) -> str:
    return name.partition("[")[0] if name.endswith("]") and "[" in name else ""


def _gathered(spans: dict[str, list[Indices]]) -> dict[str, list[Indices]]:
    """Of too many blocks, those whose names differ only in numbers become one, and then the last ones do."""
    if len(spans) <= MOST_GROUPS:
        return spans
    families = defaultdict(list)
    for name in spans:
        families[NUMBER.sub("*", name)].append(name)
    gathered: dict[str, list[Indices]] = defaultdict(list)
    for k, (family, members) in enumerate(families.items()):
        name = "" if k >= MOST_GROUPS else family if len(members) > 1 else members[0]
        gathered[name] += [part for member in members for part in spans[member]]
    return gathered


def _positions(names: Names, numbers: Indices) -> Indices:
    """Where the elements with these numbers stand, now that some may have been removed."""
    if names.kept is None:
        return numbers
    places = np.searchsorted(names.kept, numbers)
    return places[np.searchsorted(names.kept, numbers, side="right") > places]


def _shares(groups: Sequence[Group], lines: int) -> list[int]:
    """How many of so many lines each group gets. The small ones are whole, and none goes without."""
    counts = [0] * len(groups)
    for done, k in enumerate(sorted(range(len(groups)), key=lambda k: len(groups[k].positions))):
        counts[k] = min(len(groups[k].positions), max(lines // (len(groups) - done), FEWEST_LINES))
        lines -= counts[k]
    return counts


def excerpt(groups: Sequence[Group], lines: int, telling: np.ndarray | None = None) -> list[int | str]:
    """The positions to show in about so many lines, with a remark wherever a group is cut short. Such a group keeps
    first the elements that the mask `telling` marks."""
    placed: list[tuple[float, int | str]] = []
    for group, count in zip(groups, _shares(groups, lines), strict=True):
        positions = group.positions
        if telling is not None and count < len(positions):
            positions = np.concatenate([positions[telling[positions]], positions[~telling[positions]]])
        shown = positions[:count].tolist()
        placed += zip(shown, shown, strict=True)
        if count < len(positions):
            home = f" in {group.name}" if group.name and len(groups) > 1 else ""
            placed.append((max(shown) + 0.5, f"... and {len(positions) - count:,} more{home}"))
    return [item for _, item in sorted(placed)]
