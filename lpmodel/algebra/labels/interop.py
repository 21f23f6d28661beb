"""What it takes for NumPy, SciPy, pandas, xarray and SymPy to leave a block to its own operators."""

import sys
from functools import wraps
from typing import Any

import numpy as np

from lpmodel.algebra import late
from lpmodel.errors import InvalidTypeError

# NumPy's elementwise functions that are operators: our method where the block comes first, and where it comes second.
OPERATORS = {
    "add": ("__add__", "__radd__"),
    "subtract": ("__sub__", "__rsub__"),
    "multiply": ("__mul__", "__rmul__"),
    "divide": ("__truediv__", "__rtruediv__"),
    "power": ("__pow__", "__rpow__"),
    "matmul": ("__matmul__", "__rmatmul__"),
    "right_shift": ("__rshift__", "__lshift__"),
    "left_shift": ("__lshift__", "__rshift__"),
    "less_equal": ("__le__", "__ge__"),
    "greater_equal": ("__ge__", "__le__"),
    "less": ("__lt__", "__gt__"),
    "greater": ("__gt__", "__lt__"),
    "equal": ("__eq__", "__eq__"),
    "not_equal": ("__ne__", "__ne__"),
    "negative": ("__neg__",),
    "positive": ("__pos__",),
    "absolute": ("__abs__",),
}
# Those of NumPy's functions that the language, or a block, has under the same name.
FUNCTIONS = ("exp", "log", "sqrt", "square", "maximum", "minimum")
METHODS: dict[str, tuple[str, ...]] = {  # each with the keywords that it takes
    **dict.fromkeys(("sum", "mean"), ("axis", "keepdims")),
    **dict.fromkeys(("cumsum", "max", "min"), ("axis",)),
    **dict.fromkeys(("ravel", "reshape"), ()),
}
ATTRIBUTES = {"shape": "shape", "ndim": "ndim", "size": "size", "transpose": "T"}
REMEDIES = {
    "norm": "Write lp.norm.",
    "trace": "Write lp.trace.",
    "diag": "For the diagonal of a block, write X.diagonal().",
    "diff": "Write x - x.shift(), and leave out the first.",
    "roll": "Write x.shift(wrap=True).",
    "outer": "Write x[:, None] * y.",
    "where": "Multiply by the condition, as in mask * x + ~mask * y.",
} | dict.fromkeys(
    ("stack", "vstack", "hstack", "concatenate", "append", "block"), "Write lp.stack([x, y]), or lp.stack([*x, *y])."
)


class _SeenByNumPyOnly:
    """A method on the class, where NumPy looks, and None on an instance, which tells masked arrays to step back."""

    def __init__(self, method: Any) -> None:
        self.method = method

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        return self.method if instance is None else None


# What xarray must leave to the operand on its right.
XARRAY_OPERATORS = "add sub mul truediv pow matmul rshift lshift le ge eq ne lt gt"


class Foreign:
    """A block as other array libraries see it."""

    __slots__ = ()
    __pandas_priority__ = 5000
    _pairs_by_label = True

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray[Any, np.dtype[np.object_]]:
        """One opaque object. On seeing that, a SciPy sparse matrix hands its operator over."""
        if sys._getframe(1).f_code.co_name == "dot" and teach_pandas():
            raise InvalidTypeError("pandas was imported after this block was made. Import it first, or try again.")
        if hasattr(self, "keys") and called_by_pandas():
            raise InvalidTypeError(
                "pandas cannot hold a block. For a Series of its elements, write Series(dict(block))."
            )
        boxed = np.empty((), dtype=object)
        boxed[()] = self
        return boxed

    def _sympy_(self) -> Any:
        raise not_sympy(self)

    @_SeenByNumPyOnly
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        refuse_xarray()
        if "out" in options and options["out"][0] is inputs[0]:  # `array += x` makes a new value, as for a number
            del options["out"]
        name = ufunc.__name__
        if method != "__call__" or options or (name not in OPERATORS and name not in FUNCTIONS):
            raise _unsupported(name if method == "__call__" else f"{name}.{method}")
        if name in FUNCTIONS:
            return getattr(late, name)(*inputs)
        if inputs[0] is self:
            return getattr(self, OPERATORS[name][0])(*inputs[1:])
        return getattr(self, OPERATORS[name][1])(inputs[0])

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        name, first = function.__name__, arguments[0] if arguments else None
        if name == "atleast_2d" and sys._getframe(1).f_globals.get("__name__", "").startswith("scipy.sparse."):
            return np.atleast_2d(np.asarray(self))  # how SciPy 1.13 finds out that `*` is ours
        if name == "dot" and len(arguments) == 2:
            return first @ arguments[1] if first is self else self.__rmatmul__(first)  # type: ignore[attr-defined]
        is_method = first is self and name in METHODS and hasattr(self, name)
        if is_method and len(arguments) <= 2 and options.keys() <= set(METHODS[name]):
            return getattr(self, name)(*arguments[1:], **options)
        if name in ATTRIBUTES and len(arguments) == 1 and not options and hasattr(self, ATTRIBUTES[name]):
            return getattr(self, ATTRIBUTES[name])
        raise _unsupported(name)


def _unsupported(name: str) -> InvalidTypeError:
    remedy = REMEDIES.get(name, "Use operators, the block's own methods and the functions of lpmodel.")
    return InvalidTypeError(f"numpy.{name} does not take variables or expressions in this way. {remedy}")


def not_sympy(ours: Any) -> Exception:
    """What to raise when SymPy tries to convert an operand, so that a SymPy number hands its operator over."""
    return sys.modules["sympy"].SympifyError(type(ours).__name__)


def called_by_pandas() -> bool:
    """Whether the `__array__` that calls this was called by pandas, which is then about to drop the labels."""
    return sys._getframe(2).f_globals.get("__name__", "").startswith("pandas.core.")


def refuse_xarray() -> None:
    """Raise if the caller was called by an operator of xarray, which has dropped its labels by then."""
    caller = sys._getframe(1).f_back
    if caller and "binary_op" in caller.f_code.co_name and caller.f_globals["__name__"].startswith("xarray."):
        teach_libraries()
        raise InvalidTypeError(
            "A DataArray cannot stand on the left here. Put it on the right, as in x * prices; or import xarray "
            "before the model is made, and write a = a + x in place of a += x."
        )


def teach_libraries() -> None:
    """Have pandas and xarray, where they are loaded, hand their operators over to ours."""
    teach_pandas()
    xarray: Any = sys.modules.get("xarray")
    if hasattr(xarray, "Dataset") and not hasattr(xarray.Dataset.__add__, "takes_blocks"):
        for kind in (xarray.DataArray, xarray.Dataset):
            for name in [name for name in XARRAY_OPERATORS.split() if hasattr(kind, f"__{name}__")]:
                setattr(kind, f"__{name}__", _yielding(getattr(kind, f"__{name}__")))


def _yielding(original: Any) -> Any:
    @wraps(original)
    def operator(self: Any, other: Any) -> Any:
        return NotImplemented if type(other).__module__.startswith("lpmodel.") else original(self, other)

    operator.takes_blocks = True  # type: ignore[attr-defined]
    return operator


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
