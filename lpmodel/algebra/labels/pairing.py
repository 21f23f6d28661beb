"""Which elements of two operands meet: axes pair by name, then by labels, and otherwise as NumPy broadcasts."""

from itertools import permutations

import numpy as np

from lpmodel.algebra.labels.axes import NEW_AXIS, Axes, Axis, shape_of, size_of
from lpmodel.algebra.labels.dims import contradiction, dims_of, levelled, names_of, namesakes
from lpmodel.algebra.labels.joins import joined
from lpmodel.algebra.labels.mismatch import mismatch
from lpmodel.errors import InvalidValueError, warn

Positions = np.ndarray | None  # the flat position in an operand of each element of a result; None if it is the same


def pair(ours: Axes, theirs: Axes, data: bool) -> tuple[Axes, Positions, Positions]:
    """The axes of an elementwise result, and where its elements are in each operand.

    `data` says that `theirs` are the axes of numbers. Their labels are never ignored: an axis of ours with no labels
    then counts as labelled 0, 1, 2...
    """
    if ours == theirs or (len(ours) == len(theirs) and all(map(_in_step, ours, theirs))):
        return ours, None, None
    if ours and theirs and any(axis.levels for axis in (*ours, *theirs)):
        if found := joined(theirs, ours, guest_is_data=data):
            axes, first, second = pair_axes(ours, found.axes, data)
            return axes, first, found.positions if second is None else found.positions[second]
        if found := joined(ours, theirs, guest_is_data=False, host_is_data=data):
            axes, first, second = pair_axes(found.axes, theirs, data)
            return axes, found.positions if first is None else found.positions[first], second
    return pair_axes(ours, theirs, data)


def pair_axes(ours: Axes, theirs: Axes, data: bool) -> tuple[Axes, Positions, Positions]:
    """The same, where whole axes meet and nothing is joined on a level."""
    if ours == theirs:
        return ours, None, None
    if not theirs:
        return ours, None, None if size_of(ours) == 1 else np.zeros(size_of(ours), np.int64)
    count = max(len(ours), len(theirs))
    if _mirror_images(ours, theirs):
        ours, theirs = (_renamed(ours, theirs), theirs) if ours[0].turned else (ours, _renamed(theirs, ours))
    shared = namesakes(ours, theirs)
    for i, j in shared:
        theirs = (*theirs[:j], levelled(theirs[j], ours[i].levels), *theirs[j + 1 :])
    meetings = _meetings(ours, theirs, shared, data)
    axes = tuple(_joined(ours[i] if i >= 0 else None, theirs[j] if j >= 0 else None, data) for i, j in meetings)
    if not data and len(ours) == len(theirs) and dims_of(theirs) and not dims_of(axes):
        axes = _renamed(axes, tuple(theirs[j] for _, j in meetings))
    if len(ours) != len(theirs):
        longer, side = (ours, 0) if len(ours) == count else (theirs, 1)
        _refuse_outer_product(longer, [meeting[side] for meeting in meetings], axes, ours, theirs)
    return axes, _positions(ours, [i for i, _ in meetings], axes), _positions(theirs, [j for _, j in meetings], axes)


def spread(source: Axes, target: Axes, what: str, data: bool = True) -> Positions:
    """Where each element of the target finds its value in a source that must not enlarge it."""
    axes, ours, theirs = pair(target, source, data)
    if ours is not None or shape_of(axes) != shape_of(target):
        raise InvalidValueError(f"{what} has shape {shape_of(source)}, which does not fit shape {shape_of(target)}.")
    return theirs


def inner_order(ours: Axis, theirs: Axis, others: Axes = ()) -> Positions:
    """For the axis that `@` sums over: where each element of the data's axis stands in ours.

    `others` are the axes that it does not sum over: first that of ours, or `NEW_AXIS`, then that of the data.
    """
    if theirs.labels is None:
        return None
    theirs = levelled(theirs, ours.levels)
    if not ours.same_keys(theirs):
        is_turned = any(a.labels is not None and a.same_keys(b) for a, b in zip(others, (theirs, ours), strict=False))
        remedy = "`@` sums over the axes that touch, and it is the other axis that fits. Turn the matrix with .T."
        raise mismatch(ours, theirs, remedy=remedy if is_turned else "")
    return theirs.order_in(ours)


def check_inner(left: Axes, right: Axes, data: Axes = ()) -> None:
    """`@` sums over the axes that touch, so it must speak up where their names point to others.

    For a vector of data that is an error. A matrix from, say, sectors to sectors may well be applied to variables that
    are named after either of its axes.
    """
    inner = len(left) - 1, 0
    shared = namesakes(left, right)
    if inner in shared or not left or not right or left[-1].size != right[0].size:
        return
    for name in [name for (i, j), name in shared.items() if i == inner[0] or j == inner[1]][:1]:
        message = (
            f"`@` sums over the last of the axes {names_of(left)} and the first of {names_of(right)}, and these are "
            f"not the two named {name!r}. To sum over those, turn the matrix with .T; else rename an axis."
        )
        if len(data) == 1:
            raise InvalidValueError(message)
        warn(message)


def _mirror_images(ours: Axes, theirs: Axes) -> bool:
    """Whether one is `.T` of the other. By name, x + x.T would be 2x, which nobody means."""
    if not len(ours) == len(theirs) == 2 or ours[0].turned == theirs[0].turned:
        return False
    return all(a.source is b.source and a.name == b.name for a, b in zip(ours, theirs[::-1], strict=True))


def _renamed(axes: Axes, models: Axes) -> Axes:
    return tuple(
        axis.changed(name=model.name, source=model.source, turned=model.turned)
        for axis, model in zip(axes, models, strict=True)
    )


def _meetings(ours: Axes, theirs: Axes, shared: dict[tuple[int, int], str], data: bool) -> list[tuple[int, int]]:
    """For each axis of the result, the axis of ours and of theirs that make it (-1 for none)."""
    count, fewer = max(len(ours), len(theirs)), min(len(ours), len(theirs))

    def meetings(places: tuple[int, ...]) -> list[tuple[int, int]]:
        shorter = [places.index(k) if k in places else -1 for k in range(count)]
        return [(k, j) if len(ours) == count else (j, k) for k, j in enumerate(shorter)]

    def met(places: tuple[int, ...]) -> list[tuple[Axis, Axis]]:
        return [(ours[i], theirs[j]) for i, j in meetings(places) if min(i, j) >= 0]

    def fits(places: tuple[int, ...]) -> bool:
        return all(_fit(a, b, data) for a, b in met(places))

    def matches(places: tuple[int, ...]) -> int:
        return sum(_by_label(a, b, data) and a.same_keys(b) for a, b in met(places))

    trailing = tuple(range(count - fewer, count))
    by_hand = any((a is NEW_AXIS) != (b is NEW_AXIS) for a, b in met(trailing)) and count in (fewer, 2)
    if fewer == 0 or (by_hand and not (data and count > fewer) and fits(trailing)):  # as in x[:, None] - x
        return meetings(trailing)
    allowed = [places for places in permutations(range(count), fewer) if shared.keys() <= set(meetings(places))]
    if not allowed:
        raise contradiction(names_of(ours), names_of(theirs))
    # Only names and labels can move an axis from where NumPy would put it.
    usual = (
        trailing if trailing in allowed else max(allowed, key=lambda places: (places == tuple(sorted(places)), places))
    )
    if usual != trailing and fits(trailing) and fits(usual):
        _check_move(ours, theirs, met(usual))
    if fits(usual) and matches(usual) == fewer:
        if fewer == 1 < count and not shared and sum(matches(places) for places in allowed) > 1:
            _warn_of_stranger(ours, theirs)
        return meetings(usual)
    least = matches(usual) if fits(usual) else 0
    better = [places for places in allowed if matches(places) > least and fits(places)]
    most = max(map(matches, better), default=0)
    better = [places for places in better if matches(places) == most]
    if len(better) > 1:
        raise InvalidValueError(
            f"The labels fit more than one axis of shapes {shape_of(ours)} and {shape_of(theirs)}. "
            "Name the axes, or give both operands the same ones, inserting any that are missing as in x[:, None]."
        )
    if better or fits(usual):
        return meetings(better[0] if better else usual)
    closest = max([usual, *allowed], key=lambda places: _overlap(met(places), data))
    for a, b in met(closest):
        if not _fit(a, b, data) and _by_label(a, b, data):
            raise mismatch(a, b, data)
    is_turned = len(ours) > 1 and shape_of(ours) == shape_of(theirs)[::-1]
    raise InvalidValueError(
        f"Shapes {shape_of(ours)} and {shape_of(theirs)} do not match. Axes without labels pair from the last one "
        f"back, and must be equally long.{' Turn one of them with .T.' if is_turned else ''}"
    )


def _check_move(ours: Axes, theirs: Axes, met: list[tuple[Axis, Axis]]) -> None:
    """Names have moved axes that would also have fitted where they stood."""
    if any(isinstance(a.name, str) and isinstance(b.name, str) and a.name != b.name for a, b in met):
        raise contradiction(names_of(ours), names_of(theirs))
    if len(ours) == len(theirs) == 2 and ours[0].turned != theirs[0].turned:
        warn(
            f"The axes {names_of(ours)} and {names_of(theirs)} pair by name, so .T changes nothing here. Leave it "
            "out; or, to pair [a, b] with [b, a], give the axes of one operand each other's names."
        )


def _warn_of_stranger(ours: Axes, theirs: Axes) -> None:
    """The labels of a vector fit several axes, and its name none."""
    vector, table = sorted((ours, theirs), key=len)
    if dims_of(vector) and dims_of(table) and vector[0].name not in names_of(table):
        warn(
            f"The axis {vector[0].name!r} fits several of the axes {names_of(table)}, and is paired with the last. "
            "Give it the name of the one that is meant."
        )


def _in_step(ours: Axis, theirs: Axis) -> bool:
    if ours.size != theirs.size or theirs.name not in (None, ours.name):
        return False
    return theirs.labels is None or theirs.labels is ours.labels or theirs.identities == ours.identities


def _stretches(axis: Axis) -> bool:
    return axis.size == 1 and axis.labels is None


def _by_label(ours: Axis, theirs: Axis, data: bool) -> bool:
    return theirs.labels is not None and (ours.labels is not None or (data and not ours.inserted))


def _fit(ours: Axis, theirs: Axis, data: bool) -> bool:
    if _by_label(ours, theirs, data):
        return ours.same_keys(theirs)
    return ours.size == theirs.size or _stretches(ours) or _stretches(theirs)


def _overlap(met: list[tuple[Axis, Axis]], data: bool) -> int:
    return sum(len(a.positions.keys() & b.positions.keys()) for a, b in met if _by_label(a, b, data))


def _joined(ours: Axis | None, theirs: Axis | None, data: bool) -> Axis:
    if data and theirs and theirs.labels is None and theirs.name is not None and (ours is None or _stretches(ours)):
        theirs = theirs.changed(name=None)  # so that the values of the result are a plain array, as its data was
    if ours is None or theirs is None:
        return ours or theirs  # type: ignore[return-value]
    if ours.labels is not None or _stretches(theirs):
        return ours
    # Labels 0, 1, 2... give way to none. Only those of data may be put in order: expressions pair as they stand.
    if ours.same_keys(theirs) if data else list(ours.keys) == list(theirs.keys):
        return ours
    return theirs.changed(name=ours.name) if theirs.name is None and ours.name is not None else theirs


def _refuse_outer_product(longer: Axes, sources: list[int], axes: Axes, ours: Axes, theirs: Axes) -> None:
    """A column against a vector is nearly always a slip, which NumPy would turn into a table."""
    if any(longer[k].size != axis.size and not longer[k].inserted for k, axis in zip(sources, axes, strict=True)):
        raise InvalidValueError(
            f"Shapes {shape_of(ours)} and {shape_of(theirs)} would broadcast to {shape_of(axes)}, pairing every "
            "element with every other. Flatten the column with .ravel(); or, if that is meant, give both the same "
            "number of axes, as in x[None, :]."
        )


def _positions(own: Axes, sources: list[int], axes: Axes) -> Positions:
    """`sources` has, for each axis of the result, the axis of the operand that runs along it."""
    orders = {
        k: order
        for k, axis in zip(sources, axes, strict=True)
        if k >= 0 and own[k].labels is not None and (order := axis.order_in(own[k])) is not None
    }
    used = [k for k in sources if k >= 0]
    if not orders and used == sorted(used) and size_of(own) == size_of(axes):
        return None
    grid = np.arange(size_of(own)).reshape(shape_of(own))
    for k, order in orders.items():
        grid = grid.take(order, axis=k)
    grid = grid.transpose(used).reshape([own[k].size if k >= 0 else 1 for k in sources])
    return np.broadcast_to(grid, shape_of(axes)).ravel()
