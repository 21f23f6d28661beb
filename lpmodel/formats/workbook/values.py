"""What a formula yields, and Excel's rules for converting, comparing and combining it."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from lpmodel.algebra.numbers.cancelling import net
from lpmodel.files import limits
from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.addresses import Area

NUMBER = re.compile(r" *([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?) *(%?) *")
# Dates, times, money and grouped digits, which Excel converts by the settings of the computer that it runs on.
MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
LOCAL_NUMBER = re.compile(rf"(?=.*\d)(?:[-+\d\s.,'/:%()$€£¥]|{MONTH}|[ap]m){{1,40}}", re.IGNORECASE)


class Refusal(Exception):
    """Why a formula has no translation. The text continues "the formula ...", and the reader adds the cell."""


class NotLinear(Refusal):
    def __init__(self, cause: str) -> None:
        super().__init__(f"is not linear: {cause}. Restate it with sums of decision cells times constants.")


class Uncomputable(Refusal):
    """A part that does not depend on the decision cells, and that only a spreadsheet program can calculate."""

    def __init__(self, part: str) -> None:
        super().__init__(
            f"needs {part}. Put that part in a cell of its own, and save the workbook from a spreadsheet program, so "
            "that its result is stored."
        )


class Fault(Exception):
    """One of Excel's error values. It is raised within an operation, and is then the result of that operation."""


class Budget:
    """The work that the formulas of one model may cause, counted in cells."""

    def __init__(self, cells: int | None = None) -> None:
        self.left = limits.CELLS_REFERRED if cells is None else cells

    def spend(self, cells: int) -> None:
        self.left -= cells
        if self.left < 0:
            raise Refusal(
                f"takes the model past the limit of {limits.CELLS_REFERRED:,} cells referred to. Use smaller ranges, "
                "and let a running total add to the one before it."
            )

    def spend_on_array(self, cells: int) -> None:
        if cells > limits.ARRAY_CELLS:
            raise Refusal(f"has a range or an array past the limit of {limits.ARRAY_CELLS:,} cells. Use a smaller one.")
        self.spend(cells)


@dataclass(slots=True, eq=False)
class Linear:
    """A constant plus multiples of symbols. A symbol is a decision cell, or a formula cell that depends on some."""

    terms: dict[int, float]
    constant: float = 0.0


Amount: TypeAlias = float | Linear
Scalar: TypeAlias = float | str | bool | Fault | Linear | None  # None is a blank cell


@dataclass(eq=False)
class Grid:
    """An array, row by row. One that is `cut` ends with the sheet's data, and its last value stands for the rest."""

    height: int
    width: int
    values: list[Scalar]
    cut: bool = False
    positions: dict[object, list[int]] | None = field(default=None, repr=False)  # by value, once it is searched

    @property
    def size(self) -> int:
        return len(self.values)

    def at(self, down: int, across: int) -> Scalar:
        """A single row or column repeats, as it does beside a larger array."""
        down, across = down * (self.height > 1), across * (self.width > 1)
        return self.values[down * self.width + across] if down < self.height and across < self.width else Fault("#N/A")

    def part(self, down: int, across: int, height: int, width: int) -> "Grid":
        values = [self.at(down + i, across + j) for i in range(height) for j in range(width)]
        return Grid(height, width, values, self.cut and height * width > 1)


@dataclass(frozen=True)
class Areas:
    """A reference to several areas, as in (A1:A3,C1:C3) or Jan:Dec!B4."""

    areas: tuple[Area, ...]


Value: TypeAlias = Scalar | Grid | Area | Areas


def combination(parts: Iterable[tuple[float, Amount]], budget: Budget) -> Amount:
    """The sum of weights times amounts."""
    terms: dict[int, float] = {}
    constant = 0.0
    for weight, part in parts:
        if not isinstance(part, Linear):
            constant = net(constant, weight * part)
        elif weight:
            budget.spend(len(part.terms))
            constant = net(constant, weight * part.constant)
            for symbol, factor in part.terms.items():
                terms[symbol] = net(terms[symbol], weight * factor) if symbol in terms else weight * factor
    if not (math.isfinite(constant) and all(map(math.isfinite, terms.values()))):
        raise Refusal("makes a number that is too large for a cell. Use larger units.")
    if 0.0 in terms.values():
        terms = {symbol: factor for symbol, factor in terms.items() if factor}
    return Linear(terms, constant) if terms else constant


def weighted(factors: Iterable[Amount]) -> tuple[float, Amount]:
    """A product, as a weight and the one factor that may vary."""
    weight, varying = 1.0, []
    for factor in factors:
        if isinstance(factor, Linear):
            varying.append(factor)
        else:
            weight *= factor
    if len(varying) > 1 and weight:
        raise NotLinear("it multiplies values that both depend on the decision cells")
    return weight, varying[0] if varying else 1.0


def fixed(value: Scalar, use: str) -> float | str | bool | None:
    """A value that must not depend on the decision cells."""
    if isinstance(value, Linear):
        raise NotLinear(f"it {use} a value that depends on the decision cells")
    if isinstance(value, Fault):
        raise Fault(*value.args)
    return value


def spelled_number(text: str) -> float | None:
    match = NUMBER.fullmatch(text)
    return float(match[1]) / (100 if match[2] else 1) if match and math.isfinite(float(match[1])) else None


def amount(value: Scalar) -> Amount:
    """An operand of arithmetic."""
    return value if isinstance(value, float | Linear) else number(value)


def number(value: Scalar, use: str = "needs a constant in place of") -> float:
    value = fixed(value, use)
    if not isinstance(value, str):
        return float(value or 0)
    if (spelled := spelled_number(value)) is not None:
        return spelled
    if LOCAL_NUMBER.fullmatch(value):
        raise Uncomputable(f"the text {quoted(value)} as a number, which depends on regional settings")
    raise Fault("#VALUE!")


def truth(value: Scalar) -> bool:
    value = fixed(value, "tests")
    if isinstance(value, str) and value.upper() not in ("TRUE", "FALSE"):
        raise Fault("#VALUE!")
    return value.upper() == "TRUE" if isinstance(value, str) else bool(value)


def text(value: Scalar) -> str:
    value = fixed(value, "makes text of")
    if isinstance(value, float):
        return f"{value + 0.0:.15G}"
    return str(value).upper() if isinstance(value, bool) else value or ""


def rank(value: float | str | bool) -> tuple[int, float | str]:
    """Excel's order: numbers to 15 digits, then text in any letter case, then FALSE and TRUE."""
    if isinstance(value, str):
        return 1, value.lower()
    return (2, float(value)) if isinstance(value, bool) else (0, float(f"{value:.15g}"))
