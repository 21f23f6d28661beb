"""Finding the cells that equal a value, fit a pattern or meet a criterion. None of them may vary."""

import operator
import re
from collections.abc import Callable

from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.values import (
    LOCAL_NUMBER,
    Budget,
    Fault,
    Grid,
    Scalar,
    Uncomputable,
    fixed,
    rank,
    spelled_number,
)

COMPARISONS: dict[str, Callable[..., bool]] = {"<=": operator.le, ">=": operator.ge, "<>": operator.ne}
COMPARISONS |= {"<": operator.lt, ">": operator.gt, "=": operator.eq}
WILDCARD = re.compile("[*?~]")
NUMBER_AS_TEXT, ANY_NUMBER = "number as text", "any number"


def positions(grid: Grid, budget: Budget) -> dict[object, list[int]]:
    """Where each value stands, by its rank. It is kept, so that a column of lookups takes linear time."""
    if grid.positions is None:
        budget.spend(grid.size)
        found: dict[object, list[int]] = {}
        for k, value in enumerate(grid.values):
            if isinstance(value, Fault):
                continue
            value = fixed(value, "searches or tests")
            found.setdefault(None if value is None else rank(value), []).append(k)
            if isinstance(value, float):
                found.setdefault(ANY_NUMBER, [k])
            elif isinstance(value, str) and (spelled := spelled_number(value)) is not None:
                found.setdefault((NUMBER_AS_TEXT, rank(spelled)), []).append(k)
        grid.positions = found
    return grid.positions


def equal_to(wanted: float | str | bool, grid: Grid, budget: Budget, wildcards: bool = True) -> list[int]:
    index = positions(grid, budget)
    if not (wildcards and isinstance(wanted, str) and WILDCARD.search(wanted)):
        return index.get(rank(wanted), [])
    texts = [(k, value) for k, value in enumerate(grid.values) if isinstance(value, str)]
    budget.spend(grid.size + len(wanted) * sum(len(value) for _, value in texts) // 100)
    pattern = _pattern(wanted)
    return [k for k, value in texts if pattern.fullmatch(value)]


def meeting(criterion: Scalar, grid: Grid, budget: Budget) -> list[int]:
    """The positions that meet a criterion of SUMIF, such as 5, "north", "n*", ">=5" or "<>"."""
    if isinstance(criterion, Fault) or (isinstance(criterion, str) and re.fullmatch("[<=>]*#.*[!?A]", criterion)):
        raise Uncomputable("a criterion that is an error value")
    sign, wanted = _split(fixed(criterion, "has as its criterion"))
    index = positions(grid, budget)
    if isinstance(wanted, str) and ANY_NUMBER in index and LOCAL_NUMBER.fullmatch(wanted):
        raise Uncomputable(f"the criterion {quoted(wanted)} as a number, which depends on regional settings")
    if sign not in ("", "=", "<>"):
        budget.spend(grid.size)
        limit, holds = rank(wanted), COMPARISONS[sign]
        keys = (key for key in index if isinstance(key, tuple) and key[0] == limit[0] and holds(key, limit))
        return [k for key in keys for k in index[key]]
    if wanted == "":
        found = index.get(None, []) + ([] if sign else index.get(rank(""), []))
    else:
        found = equal_to(wanted, grid, budget)
    if sign == "<>":
        budget.spend(grid.size)
        return sorted(set(range(grid.size)).difference(found))
    as_text = index.get((NUMBER_AS_TEXT, rank(wanted)))
    return found + as_text if as_text else found


def _split(criterion: float | str | bool | None) -> tuple[str, float | str | bool]:
    if not isinstance(criterion, str):
        return "", 0.0 if criterion is None else criterion
    sign = next((sign for sign in COMPARISONS if criterion.startswith(sign)), "")
    rest = criterion[len(sign) :]
    if rest.upper() in ("TRUE", "FALSE"):
        return sign, rest.upper() == "TRUE"
    return sign, rest if (spelled := spelled_number(rest)) is None else spelled


def _pattern(text: str) -> re.Pattern[str]:
    """Each piece between stars takes its first fit and keeps it, so matching never backtracks far."""
    pieces = [""]
    for item in re.findall("~[*?~]|.", text, re.DOTALL):
        if item == "*":
            pieces.append("")
        else:
            pieces[-1] += "." if item == "?" else re.escape(item[-1])
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])
    return re.compile(pieces[0] + middle + (f".*{pieces[-1]}" if pieces[1:] else ""), re.IGNORECASE | re.DOTALL)
