"""Joins: one operand, the guest, is looked up by some parts of the labels of the other, the host.

A part is a level of a tuple axis, or an axis of plain labels. Parts meet by name, and those with no name by their
labels, if these leave no doubt. The guest comes out along the axes of the host, and then pairs as any operand does.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lpmodel.algebra.labels.axes import Axes, Axis, labels_of, listing, shape_of, size_of
from lpmodel.algebra.labels.dims import Dim, dims_of, levelled
from lpmodel.algebra.labels.instants import identities_of
from lpmodel.algebra.labels.mismatch import is_numbered, mismatch
from lpmodel.algebra.labels.tuples import Column, Tuples
from lpmodel.errors import InvalidValueError

Places = dict[Dim, Dim]  # for parts of the guest, the parts of the host that they meet


class Joined(NamedTuple):
    axes: Axes
    positions: np.ndarray  # the flat position in the guest of each element; -1 for a gap


def joined(guest: Axes, host: Axes, guest_is_data: bool, host_is_data: bool = False) -> Joined | None:
    """The guest along the tuple axes whose levels it is over; None if it is over no level.

    It is a table to look things up in, and may have entries that nobody asks for. Only where that would lose a
    variable that the user must have meant does an unused entry raise.
    """
    dims = dims_of(host)
    if not any(axis.levels for axis in host) and not any(_named_in(axis, dims) for axis in guest):
        return None
    partners = {j: _partner(axis, host, dims) for j, axis in enumerate(guest) if _has_keys(axis)}
    own = [part for part in parts_of(guest) if part.axis in partners and partners[part.axis] is None]
    places = _places(guest, host, own, [part for part in parts_of(host) if part.axis not in partners.values()], False)
    for j in range(len(guest)):
        met = [places.get(part) for part in own if part.axis == j]
        if None in met or any(set(met) == set(_parts(host, k)) for k in range(len(host))):
            places = {part: place for part, place in places.items() if part.axis != j}
    if not places or any(place.level is not None and _name(host, place) is None for place in places.values()):
        return None
    element_by_element = _covers(places, host)
    spare = not (element_by_element and any(guest[part.axis].width for part in places))
    found = _looked_up(guest, host, places, guest_is_data, spare=spare)
    if host_is_data or (element_by_element and not guest_is_data):
        _require_all(guest, found, host_is_data)
    return found


def conformed(guest: Axes, host: Axes, gaps: bool, data: bool = True) -> Joined | None:
    """The guest along the host's axes, with an axis more for each part that the host lacks. No entry may be unused."""
    own = [part for part in parts_of(guest) if _has_keys(guest[part.axis])]
    free = [part for part in parts_of(host) if not host[part.axis].inserted]
    if not own or not free:
        return None
    if not size_of(guest):
        return Joined(host, np.full(size_of(host), -1))
    places = _places(guest, host, own, free, gaps)
    strays = [part for part in own if part not in places]
    if strays and len(places) < len(free) and (not places or any(_name(guest, part) is None for part in strays)):
        if not gaps:
            return None
        left = next(part for part in free if part not in places.values())
        raise mismatch(_axis_of(host, left), _axis_of(guest, strays[0]), data, gaps=True)
    return _looked_up(guest, host, places, data, gaps=gaps)


def parts_of(axes: Axes) -> list[Dim]:
    return [part for k in range(len(axes)) for part in _parts(axes, k)]


def _parts(axes: Axes, k: int) -> list[Dim]:
    return [Dim(k, level) for level in range(axes[k].width or len(axes[k].levels))] or [Dim(k)]


def _has_keys(axis: Axis) -> bool:
    return axis.labels is not None or axis.name is not None


def _name(axes: Axes, part: Dim) -> Any:
    return axes[part.axis].name if part.level is None else axes[part.axis].name_of([part.level])


def _column(axes: Axes, part: Dim) -> Column:
    axis = axes[part.axis]
    return Column(axis.keys, np.arange(axis.size)) if part.level is None else axis.coded.columns[part.level]


def _axis_of(axes: Axes, part: Dim) -> Axis:
    return axes[part.axis] if part.level is None else axes[part.axis].by_parts([part.level])[0]


def _named_in(axis: Axis, dims: dict[str, Dim]) -> bool:
    return bool(axis.levels) and all(name in dims for name in axis.levels)


def _covers(places: Places, host: Axes) -> bool:
    """Whether the guest has every part of those axes of the host that it meets."""
    return all(part in places.values() for place in places.values() for part in _parts(host, place.axis))


def _partner(axis: Axis, host: Axes, dims: dict[str, Dim]) -> int | None:
    """The axis of the host that this one meets as a whole, with no join."""
    names = axis.levels or (axis.name,)
    if all(name in dims for name in names):
        met = {dims[name] for name in names}
        return next((k for k in range(len(host)) if met in ({Dim(k)}, set(_parts(host, k)))), None)
    for k, other in enumerate(host):
        if other.width == axis.width and other.labels is not None:
            turned = levelled(axis, other.levels)
            if other.same_keys(turned) or (axis.width and any(key in other.positions for key in turned.keys)):
                return k
    return None


def _places(guest: Axes, host: Axes, own: list[Dim], free: list[Dim], gaps: bool) -> Places:
    """Where some parts of the guest meet the free parts of the host."""
    dims = dims_of(host)
    named = {part: dims[name] for name, part in dims_of(guest).items() if part in own and name in dims}
    own, free = [part for part in own if part not in named], [part for part in free if part not in named.values()]
    if not own:
        return named
    ours = {part: set(identities_of(_column(guest, part).used())) for part in own}
    if any(isinstance(label, tuple) for labels in ours.values() for label in labels):  # as in (("a", "b"), "Jan")
        free += [Dim(part.axis) for part in free if part.level == 0]
    theirs = {place: set(identities_of(_column(host, place).used())) for place in free}

    def may_meet(part: Dim, place: Dim) -> bool:
        axis = guest[part.axis]
        if place.level is not None and _name(guest, part) is not None and _name(host, place) is not None:
            return False
        if place.level is not None and not gaps and is_numbered(axis):  # more likely a column of the long table
            return ours[part] == theirs[place] and axis.size != host[place.axis].size
        return not ours[part].isdisjoint(theirs[place])

    options = [[place for place in free if may_meet(part, place)] for part in own]
    if len(own) == len(free) and all(place in each for place, each in zip(free, options, strict=True)):
        return named | dict(zip(own, free, strict=True))
    ways = _fullest(list(_ways(own, options)))
    if len(ways) > 1:  # a reading must use all of the guest, and be the only one that can work
        sound = [way for way in ways if all(ours[a] <= theirs[b] if gaps else ours[a] >= theirs[b] for a, b in way)]
        if len(sound) != 1 or not all(ours[a] <= theirs[b] for a, b in sound[0]):
            raise _doubt(guest, host, sound if len(sound) > 1 else ways)
        ways = sound
    return named | dict(ways[0])


Way = tuple[tuple[Dim, Dim], ...]


def _ways(own: list[Dim], options: list[list[Dim]], taken: Way = ()) -> Iterator[Way]:
    if not own:
        yield taken
        return
    for place in options[0]:
        if all(place != other for _, other in taken):
            yield from _ways(own[1:], options[1:], (*taken, (own[0], place)))
    yield from _ways(own[1:], options[1:], taken)


def _fullest(ways: list[Way]) -> list[Way]:
    """The ways that place most parts. Among those that join the same parts, keys are read in the host's order."""
    most = max(map(len, ways))
    alike: dict[Any, list[Way]] = {}
    for way in ways:
        if len(way) == most:
            alike.setdefault((*(part for part, _ in way), frozenset(place for _, place in way)), []).append(way)

    def in_order(way: Way) -> bool:
        places = [(place.axis, place.level or 0) for _, place in way]
        return places == sorted(places)

    return [way for group in alike.values() for way in list(filter(in_order, group)) or group]


def _doubt(guest: Axes, host: Axes, ways: list[Way]) -> InvalidValueError:
    def title(axes: Axes, part: Dim) -> str:
        unnamed = f"axis {part.axis}" if part.level is None else f"part {part.level}"
        return unnamed if _name(axes, part) is None else repr(_name(axes, part))

    (part, place), (other_part, other_place) = next((a, b) for a, b in zip(*ways[:2], strict=True) if a != b)
    if part == other_part:
        choice = f"could be those of {title(host, place)} or of {title(host, other_place)}"
    else:
        choice = f"are in {title(guest, part)} of the keys, and {title(guest, other_part)} fits as well"
    return InvalidValueError(
        f"The labels {listing(_column(guest, part).used())} {choice}. Say which is meant by giving both sides its "
        "name: dims= for a block, and pandas.Series(data).rename_axis(name) for data."
    )


def _looked_up(guest: Axes, host: Axes, places: Places, data: bool, gaps: bool = False, spare: bool = False) -> Joined:
    """`gaps` lets the guest lack labels, and `spare` lets it have more."""
    axes: list[Axis] = []
    seats: dict[int, int] = {}  # where the axes of the host are among those
    sources: dict[Dim, tuple[int, Column]] = {}  # for each part of the guest, an axis and the labels along it
    for part in parts_of(guest):
        if part in places:
            k = places[part].axis
            if k not in seats:
                seats[k] = len(axes)
                axes.append(host[k])
            sources[part] = seats[k], _column(host, places[part])
        elif any(other.axis == part.axis for other in places):
            axes.append(_axis_of(guest, part))
            sources[part] = len(axes) - 1, Column(axes[-1].keys, np.arange(axes[-1].size))
        elif not part.level:
            axes.append(guest[part.axis])
            sources[Dim(part.axis)] = len(axes) - 1, Column((), np.arange(axes[-1].size))

    def along(k: int, values: np.ndarray) -> np.ndarray:
        return values.reshape([-1 if i == k else 1 for i in range(len(axes))])

    positions: Any = None
    for j, axis in enumerate(guest):
        if any(part.axis == j for part in places):
            columns = [sources[part] for part in _parts(guest, j)]
            codes = np.broadcast_arrays(*(along(k, column.codes) for k, column in columns))
            wanted = Tuples([Column(each[1].values, c.ravel()) for each, c in zip(columns, codes, strict=True)])
            index = _found(axis, wanted, data, gaps, spare).reshape(codes[0].shape)
        else:
            index = along(sources[Dim(j)][0], sources[Dim(j)][1].codes)
        positions = index if j == 0 else np.where((positions < 0) | (index < 0), -1, positions * axis.size + index)
    return Joined(tuple(axes), np.broadcast_to(positions, shape_of(tuple(axes))).ravel())


def _found(axis: Axis, wanted: Tuples, data: bool, gaps: bool, spare: bool) -> np.ndarray:
    """The position of each wanted label on an axis of the guest."""
    index = axis.find(wanted)
    lacks = index.min(initial=0) < 0
    if (lacks and not gaps) or not (spare or np.bincount(index + 1, minlength=axis.size + 1)[1:].all()):
        asked = wanted.distinct()[0]
        ours = Axis(len(asked), asked if axis.width else labels_of(asked), axis.name)
        raise mismatch(ours, axis, data, gaps=gaps, spare=spare)
    return index


def _require_all(guest: Axes, found: Joined, host_is_data: bool) -> None:
    unused = np.flatnonzero(np.bincount(found.positions, minlength=size_of(guest)) == 0)
    if not len(unused):
        return
    strides = [math.prod(shape_of(guest[k + 1 :])) for k in range(len(guest))]
    columns = [Column(axis.keys, unused // stride % axis.size) for axis, stride in zip(guest, strides, strict=True)]
    raise InvalidValueError(
        f"Operands with labels pair by label, and the {'data' if host_is_data else 'block over tuples'} lacks "
        f"{listing(labels_of(Tuples(columns)))}. Wrap it in lp.sparse to fill the gaps, or pick only the labels that "
        "it has from the other."
    )
