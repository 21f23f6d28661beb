"""What it takes for NumPy, SciPy, pandas and SymPy to leave a block to its own operators."""

import sys
from functools import wraps
from typing import Any

import numpy as np

from lpmodel.errors import InvalidTypeError


class Foreign:
    """A block as other array libraries see it."""

    __slots__ = ()
    __array_ufunc__ = None
    __pandas_priority__ = 5000
    _pairs_by_label = True

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """One opaque object. On seeing that, a SciPy sparse matrix hands its operator over."""
        if sys._getframe(1).f_code.co_name == "dot" and teach_pandas():
            raise InvalidTypeError("pandas was imported after this block was made. Import it first, or try again.")
        boxed = np.empty((), dtype=object)
        boxed[()] = self
        return boxed

    def _sympy_(self) -> Any:
        raise not_sympy(self)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        first = arguments[0] if arguments else None
        if function is np.sum:
            return first.sum(*arguments[1:], **options)  # type: ignore[union-attr]
        if function is np.dot and len(arguments) == 2:
            return first @ arguments[1] if first is self else self.__rmatmul__(first)  # type: ignore[attr-defined]
        attribute = {np.shape: "shape", np.ndim: "ndim", np.size: "size", np.transpose: "T"}.get(function)
        if attribute and len(arguments) == 1 and not options:
            return getattr(first, attribute)
        raise InvalidTypeError(
            f"numpy.{function.__name__} does not take a block of variables or expressions. Use the block's own "
            "operators and methods, or lp.stack to join several."
        )


def not_sympy(ours: Any) -> Exception:
    """What to raise when SymPy tries to convert an operand, so that a SymPy number hands its operator over."""
    return sys.modules["sympy"].SympifyError(type(ours).__name__)


def teach_pandas() -> bool:
    """Make `frame @ block` work, if pandas is loaded. Returns whether that was still to be done.

    pandas honours `__pandas_priority__` in every operator but `@`, where it would drop our labels and pair by
    position. So its `dot` is wrapped; for any operand other than a block it does what it did.
    """
    pandas = sys.modules.get("pandas")
    if not hasattr(pandas, "DataFrame") or hasattr(pandas.DataFrame.dot, "takes_blocks"):  # type: ignore[union-attr]
        return False
    for kind in (pandas.Series, pandas.DataFrame):  # type: ignore[union-attr]
        kind.dot = _deferring(kind.dot)
    return True


def _deferring(original: Any) -> Any:
    @wraps(original)
    def dot(self: Any, other: Any) -> Any:
        return other.__rmatmul__(self) if getattr(type(other), "_pairs_by_label", False) else original(self, other)

    dot.takes_blocks = True  # type: ignore[attr-defined]
    return dot
