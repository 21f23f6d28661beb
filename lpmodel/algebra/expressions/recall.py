"""The last few reads of whole blocks from a solution, so that `s[x][label]` in a loop takes linear time."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import ref

import numpy as np

from lpmodel.algebra.expressions.constraints import Constraint
from lpmodel.algebra.labels.indexing import Shaped

# More blocks than one loop reads.
RECALLED = 64
Read = TypeVar("Read", bound=Callable[..., Any])


def recalled(read: Read) -> Read:
    """For a method whose result depends on its one argument alone. Its owner keeps the results in `_recent`."""

    @wraps(read)
    def method(owner: Any, *arguments: Any, **keywords: Any) -> Any:
        given = arguments[0] if len(arguments) == 1 and not keywords else None
        if not isinstance(given, str | Shaped | Constraint):  # a list or a dict may change
            return read(owner, *arguments, **keywords)
        key = read.__name__, given if isinstance(given, str) else id(given)
        source, found = owner._recent.get(key, (None, None))
        if found is None or (source is not None and source() is not given):
            found = read(owner, given)
            if not isinstance(found[0] if isinstance(found, tuple) else found, Shaped | np.ndarray):
                return found
            alive = [item for item in owner._recent.items() if item[1][0] is None or item[1][0]() is not None]
            source = None if isinstance(given, str) else ref(given)
            # A new dict, since other threads may be reading the old one.
            owner._recent = dict([*alive[1 - RECALLED :], (key, (source, found))])
        return tuple(map(_own, found)) if isinstance(found, tuple) else _own(found)

    return cast(Read, method)


def _own(values: Any) -> Any:
    """`Values` never change, but the user may write into an array."""
    return values.copy() if isinstance(values, np.ndarray) else values
