"""Numbers, sums and relations as the user would write them."""

import math
from fractions import Fraction
from typing import Any

# How many terms of a sum, or lines of a block, are printed before the rest is cut short.
SHOWN = 20
# A fraction with a part this large says less to a reader than its float.
LONG = 10**15


def number_text(value: Any, digits: int | None = None) -> str:
    """The shortest text that reads back as this number, or the number rounded to `digits` significant digits."""
    if isinstance(value, bool) or (isinstance(value, Fraction) and max(map(abs, value.as_integer_ratio())) < LONG):
        return str(value)
    value = float(value) + 0.0
    if digits is not None:
        value = float(f"{value:.{digits}g}")
    return repr(value).removesuffix(".0")


def sum_text(names: Any, columns: Any, coefficients: Any, constant: Any = 0.0, limit: int | None = SHOWN) -> str:
    """`2 x - y + 5`. Only the names that are printed are looked up."""
    count = len(columns) if limit is None else min(len(columns), limit)
    terms = [(coefficients[k], names[int(columns[k])]) for k in range(count)]
    if count < len(columns):
        terms.append((1, f"... ({len(columns) - count} more terms)"))
    if constant or not terms:
        terms.append((constant, ""))
    text = ""
    for coefficient, name in terms:
        size = "" if name and abs(coefficient) == 1 else number_text(abs(coefficient), 15)
        sign = (" - " if text else "-") if coefficient < 0 else " + " if text else ""
        text += f"{sign}{size}{' ' if size and name else ''}{name}"
    return text


def relation_text(body: str, lower: Any, upper: Any) -> str:
    """`body <= 8`, `body == 8`, `2 <= body <= 8` or `matrix >> 0`."""
    if body.startswith("least_eigenvalue([[") and body.endswith("])") and (lower, upper) == (0, math.inf):
        return f"{body.partition('(')[2][:-1]} >> 0"
    low, high = number_text(lower, 15), number_text(upper, 15)
    if lower == upper:
        return f"{body} == {high}"
    if lower == -math.inf:
        return f"{body} <= {high}"
    return f"{body} >= {low}" if upper == math.inf else f"{low} <= {body} <= {high}"


def penalty_text(penalty: float) -> str:
    return "" if math.isinf(penalty) else f", penalty {number_text(penalty, 15)}"
