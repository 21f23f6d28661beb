"""SUMIF and its relatives. Only the cells that the criteria select are read."""

from lpmodel.formats.workbook.addresses import Area
from lpmodel.formats.workbook.cells import Cells, block
from lpmodel.formats.workbook.functions.registry import function
from lpmodel.formats.workbook.functions.searching import meeting
from lpmodel.formats.workbook.functions.sums import endless, is_amount, mean
from lpmodel.formats.workbook.values import Amount, Fault, Scalar, Value, amount, combination


@function("SUMIFS", "r", "rs")
def sum_ifs(cells: Cells, added: Value, tested: Value, criterion: Scalar, *more: Value) -> Amount:
    parts = _selected_amounts(cells, _area(added), (tested, criterion, *more))
    return combination(((1.0, part) for part in parts), cells.budget)


@function("AVERAGEIFS", "r", "rs")
def average_ifs(cells: Cells, added: Value, tested: Value, criterion: Scalar, *more: Value) -> Amount:
    return mean(cells, _selected_amounts(cells, _area(added), (tested, criterion, *more)))


@function("SUMIF", "rsr")
def sum_if(cells: Cells, tested: Value, criterion: Scalar, added: Value = None) -> Amount:
    return sum_ifs(cells, _resized(added, tested), tested, criterion)


@function("AVERAGEIF", "rsr")
def average_if(cells: Cells, tested: Value, criterion: Scalar, added: Value = None) -> Amount:
    return average_ifs(cells, _resized(added, tested), tested, criterion)


@function("COUNTIF COUNTIFS", repeated="rs")
def count_ifs(cells: Cells, tested: Value, criterion: Scalar, *more: Value) -> float:
    return float(len(_selected(cells, _area(tested), (tested, criterion, *more))))


def _area(value: Value) -> Area:
    if not isinstance(area := block(value), Area):
        raise Fault("#VALUE!")
    return area


def _resized(added: Value, tested: Value) -> Area:
    """SUMIF takes only the corner of the range to add, and the shape from the other."""
    shape = _area(tested)
    return shape if added is None else _area(added).part(0, 0, shape.height, shape.width)


def _selected_amounts(cells: Cells, added: Area, pairs: tuple[Value, ...]) -> list[Amount]:
    places = _selected(cells, added, pairs)
    values = cells.values([(added.sheet, added.top + down, added.left + across) for down, across in places])
    return [amount(value) for value in values if is_amount(value)]


def _selected(cells: Cells, shape: Area, pairs: tuple[Value, ...]) -> list[tuple[int, int]]:
    """How far down and across lie the cells that meet every criterion."""
    areas = [_area(tested) for tested in pairs[::2]]
    if len(pairs) % 2 or any((area.height, area.width) != (shape.height, shape.width) for area in areas):
        raise Fault("#VALUE!")
    grids = [cells.grid(area) for area in areas]
    if len({(grid.height, grid.width) for grid in grids}) > 1:
        raise endless()
    criteria = [cells.grid(criterion).values[0] for criterion in pairs[1::2]]
    first, *others = sorted(map(meeting, criteria, grids, [cells.budget] * len(grids)), key=len)
    cells.budget.spend(len(first) + sum(map(len, others)) // 10)
    chosen = sorted(set(first).intersection(*others))
    if grids[0].cut and chosen[-1:] == [grids[0].size - 1]:
        raise endless()
    return [divmod(k, grids[0].width) for k in chosen]
