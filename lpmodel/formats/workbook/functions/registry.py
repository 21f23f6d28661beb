"""How a function takes its arguments."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from lpmodel.formats.workbook.values import Value

F = TypeVar("F", bound=Callable[..., Value])

# One value; given an array, the function is applied to each element.
SINGLE = "s"
# A reference or an array, as it is.
RANGE = "r"
# The same, and calculated as an array even in an ordinary formula.
ARRAY = "a"


@dataclass(frozen=True)
class Function:
    """`apply` takes the `Cells`, and then the arguments. The kinds in `repeated` follow `kinds` without end."""

    apply: Callable[..., Value]
    kinds: str
    repeated: str
    least: int

    def kinds_for(self, count: int) -> str | None:
        """None if it does not take so many arguments."""
        kinds = (self.kinds + self.repeated * count)[:count]
        return kinds if self.least <= count == len(kinds) else None


FUNCTIONS: dict[str, Function] = {}


def function(names: str, kinds: str = "", repeated: str = "", least: int = 0) -> Callable[[F], F]:
    def register(apply: F) -> F:
        parameters = inspect.signature(apply).parameters.values()
        needed = sum(each.default is each.empty and each.kind != each.VAR_POSITIONAL for each in parameters) - 1
        entry = Function(apply, kinds, repeated, max(least, needed, int(bool(repeated))))
        FUNCTIONS.update(dict.fromkeys(names.split(), entry))
        return apply

    return register
