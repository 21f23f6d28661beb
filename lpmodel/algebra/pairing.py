"""Which elements of two operands meet: by label where both have labels, and otherwise as NumPy broadcasts."""

from itertools import permutations

import numpy as np

from lpmodel.algebra.axes import Axes, Axis, listing, shape_of, size_of
from lpmodel.errors import InvalidValueError

Positions = np.ndarray | None  # the flat position in an operand of each element of a result; None if it is the same


def pair(ours: Axes, theirs: Axes, data: bool) -> tuple[Axes, Positions, Positions]:
    """The axes of an elementwise result, and where its elements are in each operand.

    `data` says that `theirs` are the axes of numbers. Their labels are never ignored: an axis of ours with no labels
    then counts as labelled 0, 1, 2...
    """
    if ours == theirs or (len(ours) == len(theirs) and all(map(_in_step, ours, theirs))):
        return ours, None, None
    if not theirs:
        return ours, None, None if size_of(ours) == 1 else np.zeros(size_of(ours), np.int64)
    count = max(len(ours), len(theirs))
    meetings = _meetings(ours, theirs, data)
    axes = tuple(_joined(ours[i] if i >= 0 else None, theirs[j] if j >= 0 else None, data) for i, j in meetings)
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


def inner_order(ours: Axis, theirs: Axis) -> Positions:
    """For the axis that `@` sums over: where each element of the data's axis stands in ours."""
    if theirs.labels is None:
        return None
    if not ours.same_keys(theirs):
        raise mismatch(ours, theirs)
    return theirs.order_in(ours)


def _meetings(ours: Axes, theirs: Axes, data: bool) -> list[tuple[int, int]]:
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
    if fewer == 0 or (fits(trailing) and matches(trailing) == fewer):
        return meetings(trailing)
    # Only labels can move an axis from where NumPy would put it.
    least = matches(trailing) if fits(trailing) else 0
    better = [places for places in permutations(range(count), fewer) if matches(places) > least and fits(places)]
    most = max(map(matches, better), default=0)
    better = [places for places in better if matches(places) == most]
    if len(better) > 1:
        raise InvalidValueError(
            f"The labels fit more than one axis of shapes {shape_of(ours)} and {shape_of(theirs)}. "
            "Give both operands the same axes, inserting any that are missing as in x[:, None]."
        )
    if better or fits(trailing):
        return meetings(better[0] if better else trailing)
    closest = max([trailing, *permutations(range(count), fewer)], key=lambda places: _overlap(met(places), data))
    for a, b in met(closest):
        if not _fit(a, b, data) and _by_label(a, b, data):
            raise mismatch(a, b)
    raise InvalidValueError(
        f"Shapes {shape_of(ours)} and {shape_of(theirs)} do not match. Axes without labels pair from the last one "
        "back, and must be equally long."
    )


def _in_step(ours: Axis, theirs: Axis) -> bool:
    return ours.size == theirs.size and (theirs.labels is None or theirs.labels == ours.labels)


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
    if ours is None or theirs is None:
        return ours or theirs  # type: ignore[return-value]
    if ours.labels is not None or _stretches(theirs):
        return ours
    # Labels 0, 1, 2... give way to none. Only those of data may be put in order: expressions pair as they stand.
    return ours if (ours.same_keys(theirs) if data else list(ours.keys) == list(theirs.keys)) else theirs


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


def mismatch(ours: Axis, theirs: Axis) -> InvalidValueError:
    missing = [key for key in ours.keys if key not in theirs.positions]
    extra = [key for key in theirs.keys if key not in ours.positions]
    if ours.labels is None:
        return InvalidValueError(
            f"Data labelled {listing(theirs.keys)} meets an axis of length {ours.size} that has no labels. Give the "
            "variables these labels, or pair by position with .to_numpy() or a list."
        )
    if list(theirs.keys) == list(range(theirs.size)) and not ours.numeric:
        return InvalidValueError(
            f"Operands with labels pair by label, and {listing(ours.keys)} meet the row numbers {listing(theirs.keys)}."
            " Label the data, as with frame.set_index(column), or pair by position with .to_numpy()."
        )
    faults = [f"{verb} {listing(keys)}" for verb, keys in (("lacks", missing), ("has the extra", extra)) if keys]
    return InvalidValueError(
        f"Operands with labels pair by label, and the second one {' and '.join(faults)}. Give both the same labels; "
        "to pair neighbours along an axis, use .shift(), "
        "and to keep groups that have no members, .sum_by(..., labels=)."
    )
