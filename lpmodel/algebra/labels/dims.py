"""The names of axes, and of the levels of an axis of tuples. A name that two of them share names neither."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from lpmodel.algebra.labels.axes import Axes, Axis, listing
from lpmodel.errors import InvalidTypeError, InvalidValueError


class Dim(NamedTuple):
    """What a name stands for: an axis, or one part of its tuple labels."""

    axis: int
    level: int | None = None


def dims_of(axes: Axes) -> dict[str, Dim]:
    found = [
        (name, Dim(k, level if axis.levels else None))
        for k, axis in enumerate(axes)
        for level, name in enumerate(axis.levels or (axis.name,))
        if isinstance(name, str)
    ]
    dims = dict(found)
    if len(dims) == len(found):
        return dims
    counts = Counter(name for name, _ in found)
    return {name: dim for name, dim in found if counts[name] == 1}


def find_dim(axes: Axes, name: str) -> Dim:
    dims = dims_of(axes)
    if name in dims:
        return dims[name]
    if any(name in (axis.levels or (axis.name,)) for axis in axes):
        raise InvalidValueError(f"There is no axis {name!r} alone: several have that name. Give its number.")
    known = f"The names here are {listing(list(dims))}." if dims else "To name them, pass dims= to m.variables."
    raise InvalidValueError(f"There is no axis {name!r}: the axes here are 0 to {len(axes) - 1}. {known}")


def with_dims(axes: Axes, dims: Any, owner: str) -> Axes:
    """The axes under the names that a user gives. None leaves an axis the name that it came with."""
    if dims is None:
        return axes
    if not isinstance(dims, str | tuple | list):
        raise InvalidTypeError(f"dims= of {owner} is a tuple with a name for each axis, not {dims!r:.80}.")
    names = [dims] if isinstance(dims, str) else list(dims)
    if len(names) != len(axes) and len(names) == sum(axis.width or 1 for axis in axes):
        spelled = iter(names)
        names = [tuple(next(spelled) for _ in range(axis.width)) if axis.width else next(spelled) for axis in axes]
    elif len(axes) == 1 and not axes[0].size and len(names) > 1:  # no labels tell how many parts they have
        names = [tuple(names)]
    if len(names) != len(axes):
        raise InvalidValueError(
            f"{owner} has {len(axes)} axes, and dims= has {len(names)} names. Give one for each axis, or for tuple "
            "labels one for each part."
        )
    given = [part for axis, name in zip(axes, names, strict=True) for part in _checked(axis, name, owner)]
    named = tuple(
        axis if name is None else axis.changed(name=tuple(name) if isinstance(name, list) else name, turned=False)
        for axis, name in zip(axes, names, strict=True)
    )
    for name in [name for name in given if name is not None and name not in dims_of(named)][:1]:
        raise InvalidValueError(f"Two axes of {owner} would be named {name!r}. Give each a name of its own in dims=.")
    return named


def _checked(axis: Axis, name: Any, owner: str) -> Sequence[Any]:
    parts = name if isinstance(name, tuple | list) else (name,)
    if not all(part is None or isinstance(part, str) for part in parts):
        raise InvalidTypeError(f"The name of an axis of {owner} is text, not {name!r:.80}.")
    if parts is name and axis.size and len(parts) != axis.width:
        raise InvalidValueError(
            f"dims= of {owner} names the parts {name!r}, but the labels {listing(axis.keys)} do not have {len(parts)}."
        )
    return parts


def namesakes(ours: Axes, theirs: Axes) -> dict[tuple[int, int], str]:
    """The axes of two operands that must meet, each pair with a name that they share."""
    dims = dims_of(theirs)
    return {(dim.axis, dims[name].axis): name for name, dim in dims_of(ours).items() if name in dims} if dims else {}


def levelled(axis: Axis, levels: Sequence[Any]) -> Axis:
    """An axis of tuples, with each part at the place that its name has among `levels`. No element moves."""
    own = axis.levels
    if own == levels or len(own) != len(levels) or not axis.size:
        return axis
    shared = {name for name in own if isinstance(name, str) and own.count(name) == levels.count(name) == 1}
    rest = iter([k for k, name in enumerate(own) if name not in shared])
    order = [own.index(name) if name in shared else next(rest) for name in levels]
    if order == sorted(order):
        return axis
    if len(own) - len(shared) > 1 and any(own[k] not in (None, name) for k, name in zip(order, levels, strict=True)):
        raise contradiction(own, tuple(levels))
    return Axis(axis.size, axis.coded.parts(order), tuple(own[k] for k in order))


def contradiction(ours: Any, theirs: Any) -> InvalidValueError:
    return InvalidValueError(
        f"Axes pair by name, and the names {ours!r} do not fit {theirs!r}. Give the axes that belong together the "
        "same name, with dims= or with pandas' rename_axis."
    )


def names_of(axes: Axes) -> tuple[Any, ...]:
    return tuple([axis.name for axis in axes])


def turned(axes: Axes) -> Axes:
    """The axes of `.T`. They are marked where only their names tell them from those before."""
    if len(axes) == 2 and axes[0].name != axes[1].name and dims_of(axes) and axes[0].same_keys(axes[1]):
        return tuple(axis.changed(turned=not axis.turned) for axis in axes[::-1])
    return axes[::-1]
