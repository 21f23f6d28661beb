"""`lp.sparse`: an operand that may lack labels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NoReturn

from lpmodel.algebra.numbers.numeric import number
from lpmodel.errors import InvalidTypeError

if TYPE_CHECKING:
    from lpmodel import types

MEETS_NO_BLOCK = (
    "lp.sparse takes its labels from the block that it meets, and here it meets none. Do the arithmetic inside it, as "
    "in lp.sparse(2 * data), or start from a block that has all the labels, as in x + lp.sparse(a) + lp.sparse(b)."
)


class Sparse:
    """Data or a block with gaps. It takes its labels from the block that it meets."""

    __slots__ = ("_data", "_fill")
    __pandas_priority__ = 4400  # above a DataFrame's, below that of `Values`

    def __init__(self, data: Any, fill: Any) -> None:
        self._data, self._fill = data, fill

    def _refuse(self, other: object) -> Any:
        if type(other).__module__.startswith("lpmodel.") and not isinstance(other, Sparse):
            return NotImplemented
        raise InvalidTypeError(MEETS_NO_BLOCK)

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse
    __matmul__ = __rmatmul__ = __le__ = __ge__ = __eq__ = _refuse
    __hash__ = None  # type: ignore[assignment]

    def __neg__(self) -> NoReturn:
        raise InvalidTypeError(MEETS_NO_BLOCK)

    def __repr__(self) -> str:
        return f"sparse({self._data!r}, fill={self._fill!r})"


def sparse(data: types.Operands, fill: types.Number | None = 0) -> types.Gaps:
    """Data, or a block, that may lack labels of the block that it meets. Those get `fill`, and so do NaN and None.

    A label that the block does not have still raises. In a bound, `fill=None` means no bound.

    >>> m = lp.Model()
    >>> x = m.variables("x", ["a", "b", "c"])
    >>> lp.sparse({"a": 2, "c": 5}) @ x
    2 x[a] + 5 x[c]
    """
    if fill is not None and ((value := number(fill)) is None or math.isnan(value)):
        raise InvalidTypeError(f"The fill of lp.sparse is one number, or None for no bound, not {fill!r:.80}.")
    if isinstance(data, Sparse):
        return Sparse(data._data, fill)
    if isinstance(data, dict) and any(map(_has_labels, data.values())):
        return Sparse(dict(_entries(data, ())), fill)
    return Sparse(data, fill)


def _has_labels(item: Any) -> bool:
    return isinstance(item, Mapping) or hasattr(item, "iloc")


def _entries(table: Any, outer: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """A dict of dicts, whose inner keys may differ, as one with tuple keys."""
    for key, item in table.items():
        label = (*outer, *key) if isinstance(key, tuple) else (*outer, key)
        yield from _entries(item, label) if _has_labels(item) else [(label, item)]
