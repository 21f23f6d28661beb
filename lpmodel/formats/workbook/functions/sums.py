"""Functions over whole ranges: sums, products of arrays, counts and statistics."""

import math
import statistics
from collections.abc import Callable, Iterable

from lpmodel.formats.workbook.addresses import Area
from lpmodel.formats.workbook.cells import Cells
from lpmodel.formats.workbook.functions.registry import function
from lpmodel.formats.workbook.references import areas_in
from lpmodel.formats.workbook.values import (
    Amount,
    Areas,
    Fault,
    Grid,
    Linear,
    Refusal,
    Scalar,
    Uncomputable,
    Value,
    amount,
    combination,
    number,
    truth,
    weighted,
)

STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "MIN": lambda numbers: min(numbers, default=0.0),
    "MAX": lambda numbers: max(numbers, default=0.0),
    "SUMSQ": lambda numbers: math.fsum(x * x for x in numbers),
    "MEDIAN": statistics.median,
    "STDEV STDEV.S": statistics.stdev,
    "STDEVP STDEV.P": statistics.pstdev,
}


def endless() -> Refusal:
    return Refusal("counts the blank cells of a whole row or column. Refer to the cells in use.")


def contents(cells: Cells, argument: Value, counts: Callable[[Scalar], bool]) -> list[Scalar]:
    """The values of an argument that count."""
    found: list[Scalar] = []
    for part in areas_in(argument) if isinstance(argument, Area | Areas) else [argument]:
        grid = cells.grid(part)
        cells.budget.spend(grid.size)
        if grid.cut and counts(grid.values[-1]):
            raise endless()
        found += filter(counts, grid.values)
    return found


def is_amount(value: Scalar) -> bool:
    """An error counts, since it spoils the result."""
    return isinstance(value, float | Linear | Fault)


def amounts(cells: Cells, arguments: Iterable[Value], counts: Callable[[Scalar], bool] = is_amount) -> list[Amount]:
    """Text and truth values are skipped in a range, and converted where they stand alone."""
    return [
        amount(value)
        for each in arguments
        for value in (contents(cells, each, counts) if isinstance(each, Area | Areas | Grid) else [each])
    ]


def mean(cells: Cells, parts: list[Amount]) -> Amount:
    if not parts:
        raise Fault("#DIV/0!")
    cells.note_counted(parts)
    total = combination(((1.0, part) for part in parts), cells.budget)
    return combination([(1 / len(parts), total)], cells.budget) if isinstance(total, Linear) else total / len(parts)


@function("SUM", repeated="r")
def total(cells: Cells, *arguments: Value) -> Amount:
    parts = amounts(cells, arguments, lambda value: value != 0 and isinstance(value, float | Linear | Fault))
    return combination(((1.0, part) for part in parts), cells.budget)


@function("AVERAGE", repeated="r")
def average(cells: Cells, *arguments: Value) -> Amount:
    return mean(cells, amounts(cells, arguments))


@function("PRODUCT", repeated="r")
def product(cells: Cells, *arguments: Value) -> Amount:
    factors = amounts(cells, arguments)
    cells.note_counted(factors)
    return combination([weighted(factors)] if factors else [], cells.budget)


@function("SUMPRODUCT", repeated="a")
def sum_of_products(cells: Cells, *arguments: Value) -> Amount:
    grids = [cells.grid(argument) for argument in arguments]
    cells.budget.spend(sum(grid.size for grid in grids))
    columns = [[amount(value) if is_amount(value) else 0.0 for value in grid.values] for grid in grids]
    if len({(grid.height, grid.width) for grid in grids}) > 1:
        raise endless() if any(grid.cut for grid in grids) else Fault("#VALUE!")
    if any(grid.cut for grid in grids) and all(column[-1] for column in columns):
        raise endless()
    return combination(map(weighted, filter(all, zip(*columns, strict=True))), cells.budget)


@function("MMULT", "aa")
def matrix_product(cells: Cells, first: Value, second: Value) -> Grid:
    left, right = cells.grid(first), cells.grid(second)
    if left.cut or right.cut:
        raise endless()
    if left.width != right.height or not all(map(is_amount, left.values + right.values)):
        raise Fault("#VALUE!")
    cells.budget.spend_on_array(left.height * right.width)
    cells.budget.spend(left.size * right.width)
    a, b = ([amount(value) for value in grid.values] for grid in (left, right))
    rows = [a[i : i + left.width] for i in range(0, left.size, left.width)]
    columns = [b[j :: right.width] for j in range(right.width)]
    pairs = (filter(all, zip(row, column, strict=True)) for row in rows for column in columns)
    return Grid(left.height, right.width, [combination(map(weighted, each), cells.budget) for each in pairs])


@function("TRANSPOSE", "a")
def transpose(cells: Cells, array: Value) -> Grid:
    grid = cells.grid(array)
    cells.budget.spend(grid.size)
    values = [value for j in range(grid.width) for value in grid.values[j :: grid.width]]
    return Grid(grid.width, grid.height, values, grid.cut)


@function("NPV", "s", "r")
def net_present_value(cells: Cells, rate: Scalar, first: Value, *later: Value) -> Amount:
    growth, flows = 1 + number(rate, "discounts at"), amounts(cells, (first, *later))
    cells.note_counted(flows)
    return combination(((growth**-period, flow) for period, flow in enumerate(flows, 1)), cells.budget)


@function("XNPV", "saa")
def dated_present_value(cells: Cells, rate: Scalar, values: Value, dates: Value) -> Amount:
    growth, flows = 1 + number(rate, "discounts at"), amounts(cells, [values])
    days = [int(number(day)) for day in amounts(cells, [dates])]
    if not len(flows) == len(days) == cells.grid(values).size or min(days) < days[0]:
        raise Uncomputable("XNPV of blank cells or of dates out of order")
    cells.note_counted(flows)
    return combination(zip([math.pow(growth, (days[0] - day) / 365) for day in days], flows, strict=True), cells.budget)


@function("SUBTOTAL", "s", "r")
def subtotal(cells: Cells, code: Scalar, first: Value, *later: Value) -> Value:
    """It leaves out other subtotals, and with a code above 100 hidden rows too."""
    kind, kept = int(number(code)), []
    for reference in (first, *later):
        if not isinstance(reference, Area):
            raise Fault("#VALUE!")
        sheet, area = cells.book.sheet(reference.sheet), cells.trimmed(reference)
        cells.budget.spend_on_array(area.size)
        for cell in area.cells():
            if cell[1] in sheet.hidden_rows and kind < 100:
                raise Refusal("has a SUBTOTAL over hidden rows, which count unless a filter hides them. Use SUM.")
            is_subtotal = cell in sheet.formulas and "SUBTOTAL(" in sheet.formulas[cell].text.upper()
            kept += [] if is_subtotal or cell[1] in sheet.hidden_rows else [cell]
    apply = {1: average, 2: count, 3: count_filled, 6: product, 9: total}.get(kind % 100)
    if apply is None:
        raise Uncomputable(f"SUBTOTAL with the code {kind}, which is no sum, average or count")
    return apply(cells, Grid(len(kept), 1, cells.values(kept)))


@function("COUNT", repeated="r")
def count(cells: Cells, *arguments: Value) -> float:
    if any(isinstance(argument, str | bool) for argument in arguments):
        raise Uncomputable("COUNT of text or of a truth value")
    return _count(cells, arguments, lambda value: isinstance(value, float | Linear))


@function("COUNTA", repeated="r")
def count_filled(cells: Cells, *arguments: Value) -> float:
    return _count(cells, arguments, lambda value: value is not None)


def _count(cells: Cells, arguments: Iterable[Value], counts: Callable[[Scalar], bool]) -> float:
    counted = [value for argument in arguments for value in contents(cells, argument, counts)]
    cells.note_counted(counted)
    return float(len(counted))


def _statistic(name: str, of: Callable[[list[float]], float]) -> Callable[..., float]:
    return lambda cells, *parts: float(of([number(x, f"takes {name} of") for x in amounts(cells, parts)]))


def _connective(of: Callable[[list[bool]], bool]) -> Callable[..., bool]:
    def apply(cells: Cells, *arguments: Value) -> bool:
        values = [x for each in arguments for x in contents(cells, each, lambda x: not isinstance(x, str | None))]
        if not values or any(isinstance(argument, str) for argument in arguments):
            raise Fault("#VALUE!")
        return of([truth(value) for value in values])

    return apply


for _names, _of in STATISTICS.items():
    function(_names, repeated="r")(_statistic(_names.split()[0], _of))
function("AND", repeated="r")(_connective(all))
function("OR", repeated="r")(_connective(any))
