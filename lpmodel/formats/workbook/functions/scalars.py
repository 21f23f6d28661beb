"""Operators, and functions of single values: annuities, which are linear in their amounts, and those of constants."""

import math
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from statistics import NormalDist

from lpmodel.files import limits
from lpmodel.formats.workbook.addresses import Area
from lpmodel.formats.workbook.cells import Cells
from lpmodel.formats.workbook.functions.registry import function
from lpmodel.formats.workbook.functions.searching import COMPARISONS
from lpmodel.formats.workbook.values import (
    Amount,
    Fault,
    Linear,
    Scalar,
    Uncomputable,
    Value,
    amount,
    combination,
    fixed,
    number,
    rank,
    text,
    truth,
    weighted,
)


def operate(cells: Cells, operators: list[str], first: Scalar, *others: Scalar) -> Scalar:
    """A run of operators of one precedence, from the left."""
    if operators[0] in ("+", "-"):
        signs = [1.0, *(1.0 if operator == "+" else -1.0 for operator in operators)]
        return combination(zip(signs, map(amount, (first, *others)), strict=True), cells.budget)
    if operators[0] == "&":
        return concatenate(cells, first, *others)
    for operator, other in zip(operators, others, strict=True):
        if operator == "*":
            first = combination([weighted((amount(first), amount(other)))], cells.budget)
        elif operator == "/":
            first = _quotient(cells, amount(first), number(other, "divides by"))
        else:
            first = power(cells, first, other) if operator == "^" else compare(operator, first, other)
    return first


def compare(operator: str, left: Scalar, right: Scalar) -> bool:
    """A blank cell is 0, "" or FALSE, to suit the other side."""
    a, b = fixed(left, "compares"), fixed(right, "compares")
    blank = _blank_like(b if a is None else a)
    return COMPARISONS[operator](rank(blank if a is None else a), rank(blank if b is None else b))


def _blank_like(value: float | str | bool | None) -> float | str | bool:
    return "" if isinstance(value, str) else False if isinstance(value, bool) else 0.0


def _quotient(cells: Cells, dividend: Amount, divisor: float) -> Amount:
    if not isinstance(dividend, Linear):
        return dividend / divisor
    terms = {symbol: factor / divisor for symbol, factor in dividend.terms.items()}
    return combination([(1.0, Linear(terms, dividend.constant / divisor))], cells.budget)


@function("POWER", "ss")
def power(cells: Cells, base: Scalar, exponent: Scalar) -> Amount:
    if (times := number(exponent, "has as an exponent")) == 1:
        return amount(base)
    if (value := number(base, "takes a power of")) == 0 and times <= 0:
        raise Fault("#DIV/0!" if times else "#NUM!")
    return math.pow(value, times)


@function("CONCATENATE", repeated="s")
def concatenate(cells: Cells, *parts: Scalar) -> str:
    joined = "".join(map(text, parts))
    cells.budget.spend(len(joined) // 8)
    if len(joined) > limits.CELL_TEXT_LENGTH:
        raise Fault("#VALUE!")
    return joined


def _annuity(rate: Scalar, periods: Scalar, in_advance: Scalar) -> tuple[float, float]:
    """What a present value of 1 and payments of 1 grow to. With the future value, all three add up to 0."""
    interest, count = number(rate, "discounts at"), number(periods, "has as its number of periods")
    growth = math.pow(1 + interest, count)
    return growth, (1 + interest * truth(in_advance)) * (growth - 1) / interest if interest else count


@function("FV", "sssss")
def future_value(
    cells: Cells, rate: Scalar, periods: Scalar, payment: Scalar, present: Scalar = None, in_advance: Scalar = None
) -> Amount:
    growth, paid = _annuity(rate, periods, in_advance)
    return combination([(-growth, amount(present)), (-paid, amount(payment))], cells.budget)


@function("PV", "sssss")
def present_value(
    cells: Cells, rate: Scalar, periods: Scalar, payment: Scalar, future: Scalar = None, in_advance: Scalar = None
) -> Amount:
    growth, paid = _annuity(rate, periods, in_advance)
    return combination([(-paid / growth, amount(payment)), (-1 / growth, amount(future))], cells.budget)


@function("PMT", "sssss")
def periodic_payment(
    cells: Cells, rate: Scalar, periods: Scalar, present: Scalar, future: Scalar = None, in_advance: Scalar = None
) -> Amount:
    growth, paid = _annuity(rate, periods, in_advance)
    return combination([(-growth / paid, amount(present)), (-1 / paid, amount(future))], cells.budget)


@function("N", "r")
def number_or_zero(cells: Cells, value: Value) -> Amount:
    first = cells.grid(value.part(0, 0, 1, 1) if isinstance(value, Area) else value)
    if first.size > 1:
        raise Uncomputable("N of an array")
    return 0.0 if isinstance(first.values[0], str) else amount(first.values[0])


def _test(holds: Callable[[Scalar], bool]) -> Callable[[Cells, Scalar], bool]:
    def apply(cells: Cells, value: Scalar) -> bool:
        cells.note_counted([value])
        return holds(value)

    return apply


def _rounding(mode: str) -> Callable[..., float]:
    """Excel rounds the 15 digits that it shows, so 2.675 goes up."""

    def rounded(value: float, places: float = 0.0) -> float:
        shift = max(-400, min(int(places), 400))
        return float(Decimal(f"{value:.15g}").scaleb(shift).to_integral_value(mode).scaleb(-shift))

    return rounded


def _of_numbers(name: str, of: Callable[..., float]) -> Callable[..., float]:
    return lambda cells, *arguments: float(of(*(number(each, f"takes {name} of") for each in arguments)))


def _characters(value: Scalar, start: float, count: float) -> str:
    if start < 1 or count < 0:
        raise Fault("#VALUE!")
    return text(value)[int(start) - 1 :][: int(count)]


TESTS: dict[str, Callable[[Scalar], bool]] = {
    "ISNUMBER": lambda value: isinstance(value, float | Linear),
    "ISTEXT": lambda value: isinstance(value, str),
    "ISBLANK": lambda value: value is None,
    "ISERROR": lambda value: isinstance(value, Fault),
    "ISERR": lambda value: isinstance(value, Fault) and value.args != ("#N/A",),
    "ISNA": lambda value: isinstance(value, Fault) and value.args == ("#N/A",),
}
# With the least and the most arguments.
OF_NUMBERS: dict[str, tuple[Callable[..., float], int, int]] = {
    "ABS": (abs, 1, 1),
    "SIGN": (lambda x: (x > 0) - (x < 0), 1, 1),
    "SQRT": (math.sqrt, 1, 1),
    "EXP": (math.exp, 1, 1),
    "LN": (math.log, 1, 1),
    "LOG LOG10": (lambda x, base=10.0: math.log10(x) / math.log10(base), 1, 2),
    "SIN": (math.sin, 1, 1),
    "COS": (math.cos, 1, 1),
    "PI": (lambda: math.pi, 0, 0),
    "INT": (lambda x: math.floor(float(f"{x:.15g}")), 1, 1),
    "MOD": (lambda x, divisor: x % divisor, 2, 2),
    "ROUND": (_rounding(ROUND_HALF_UP), 2, 2),
    "ROUNDUP": (_rounding(ROUND_UP), 2, 2),
    "ROUNDDOWN TRUNC": (_rounding(ROUND_DOWN), 1, 2),
    "NORMSINV NORM.S.INV": (NormalDist().inv_cdf, 1, 1),
    "NORMINV NORM.INV": (lambda share, mean, spread: NormalDist(mean, spread).inv_cdf(share), 3, 3),
}

for _name, _holds in TESTS.items():
    function(_name, "s")(_test(_holds))
for _names, (_of, _least, _most) in OF_NUMBERS.items():
    function(_names, "s" * _most, least=_least)(_of_numbers(_names.split()[0], _of))
function("TRUE")(lambda cells: True)
function("FALSE")(lambda cells: False)
function("NA")(lambda cells: Fault("#N/A"))
function("NOT", "s")(lambda cells, value: not truth(value))
function("VALUE", "s")(lambda cells, value: Fault("#VALUE!") if isinstance(value, bool) else amount(value))
function("LEN", "s")(lambda cells, value: float(len(text(value))))
function("UPPER", "s")(lambda cells, value: text(value).upper())
function("LOWER", "s")(lambda cells, value: text(value).lower())
function("TRIM", "s")(lambda cells, value: " ".join(filter(None, text(value).split(" "))))
function("MID", "sss")(lambda cells, value, start, count: _characters(value, number(start), number(count)))
function("LEFT", "ss")(lambda cells, value, count=1.0: _characters(value, 1.0, number(count)))
function("RIGHT", "ss")(lambda cells, value, count=1.0: _characters(text(value)[::-1], 1.0, number(count))[::-1])
