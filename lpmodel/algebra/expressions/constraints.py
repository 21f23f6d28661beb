"""A comparison of expressions, before a model takes it as rows."""

from enum import IntEnum
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from lpmodel.algebra.numbers.cancelling import net
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.numbers.text import relation_text
from lpmodel.errors import InvalidTypeError

if TYPE_CHECKING:
    from typing_extensions import TypeVar as Defaulted

    # What `Model.add` makes of a constraint: a `Row` or a `RowArray`.
    Added = Defaulted("Added", covariant=True, default=Any)
else:
    Added = TypeVar("Added")


class Sense(IntEnum):
    """Which side of a row is its right side."""

    AT_MOST = 0
    AT_LEAST = 1
    EQUAL = 2
    BETWEEN = 3


class Constraint(Generic[Added]):
    """`lower <= body <= upper`, for one expression or for a block. It binds a model once passed to `Model.add`.

    >>> m = lp.Model()
    >>> x, y = m.variable("x"), m.variable("y")
    >>> x + 2 <= y
    x - y <= -2
    """

    __slots__ = ("__weakref__", "_body", "_lower", "_row", "_sense", "_trivial", "_upper")

    def __init__(self, body: Any, lower: Any, upper: Any, sense: Any, trivial: bool = False) -> None:
        # The sides are numbers for a single constraint, and `Numbers` for a block, whose senses may differ too.
        self._body, self._lower, self._upper, self._sense = body, lower, upper, sense
        self._trivial = trivial  # a variable equals itself, which is what a dict asks of its keys
        self._row: Any = None  # what `Model.add` first made of it

    def __bool__(self) -> bool:
        if self._trivial:
            return True
        raise InvalidTypeError(
            "A constraint has no truth value, so `2 <= x <= 9` would lose its first half. Write lp.between(2, x, 9). "
            "Nor can `if`, `and`, `or`, `in`, `max` or `min` test a variable; to test its value, solve and read s[x]. "
            "To compare a NumPy array of variables, make it a block with lp.stack."
        )

    def __repr__(self) -> str:
        if not isinstance(self._lower, Numbers):
            return self._body._relation(self._lower, self._upper)
        lower, upper = self._lower.floats, self._upper.floats
        return self._body._lines(lambda k, element: element._relation(lower[k], upper[k]))


def relation(body: str, lower: Any, upper: Any, constant: float) -> str:
    """The relation as a model stores it, with the body's constant moved to the sides."""
    return relation_text(body, *(net(side, -constant) if constant else side for side in (lower, upper)))


def strict_comparison(operator: str) -> InvalidTypeError:
    remedy = (
        "To forbid one value, split the model into two cases or use an integer variable."
        if operator == "!="
        else "An optimum may not exist with a strict bound; leave a margin instead, as in x >= 2.5 + 1e-6. "
        "In place of Python's max and min, write lp.maximum and lp.minimum."
    )
    return InvalidTypeError(f"A constraint cannot use {operator}. The allowed operators are <=, >= and ==. {remedy}")


def no_value(what: str) -> InvalidTypeError:
    return InvalidTypeError(
        f"{what} has no number or truth value until the model is solved. Read it from the solution, as in s[x]. "
        "Within a model, write lp.exp, lp.log and lp.sqrt in place of the functions of math."
    )
