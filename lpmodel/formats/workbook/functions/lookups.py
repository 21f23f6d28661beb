"""Functions that pick cells. What they pick may vary; what they search, and for what, may not."""

from lpmodel.formats.workbook.addresses import COLUMNS, ROWS, Area
from lpmodel.formats.workbook.cells import Cells, block
from lpmodel.formats.workbook.functions.registry import function
from lpmodel.formats.workbook.functions.searching import equal_to, positions
from lpmodel.formats.workbook.values import Fault, Grid, Scalar, Uncomputable, Value, fixed, number, rank, truth

EXACT, NEXT_SMALLER, NEXT_LARGER, PATTERN = 0, -1, 1, 2  # as XLOOKUP numbers them


def whole(value: Scalar) -> int:
    return int(number(value, "picks a cell by"))


@function("INDEX", "ass")
def index(cells: Cells, array: Value, row: Scalar, column: Scalar = None) -> Area | Grid:
    table, down, across = block(array), whole(row), whole(column)
    if column is None and table.height == 1 and down != 0:
        down, across = 1, down
    if min(down, across) < 0 or down > table.height or across > table.width:
        raise Fault("#VALUE!" if min(down, across) < 0 else "#REF!")
    height, width = 1 if down else table.height, 1 if across else table.width
    cells.budget.spend(height * width if isinstance(table, Grid) else 0)
    return table.part(max(down - 1, 0), max(across - 1, 0), height, width)


@function("OFFSET", "rssss")
def offset(
    cells: Cells, start: Value, down: Scalar, across: Scalar, height: Scalar = None, width: Scalar = None
) -> Area:
    if not isinstance(area := block(start), Area):
        raise Fault("#VALUE!")
    rows, columns = area.height if height is None else whole(height), area.width if width is None else whole(width)
    # A negative size reaches up, or to the left.
    area = area.part(whole(down) + min(rows + 1, 0), whole(across) + min(columns + 1, 0), abs(rows), abs(columns))
    if not (1 <= area.top <= area.bottom <= ROWS and 1 <= area.left <= area.right <= COLUMNS):
        raise Fault("#REF!")
    return area


@function("ANCHORARRAY", "r")
def spilled(cells: Cells, start: Value) -> Area:
    """What Excel shows as B4#."""
    formula = cells.book.sheet(start.sheet).formulas.get(start.corner) if isinstance(start, Area) else None
    if formula is None or formula.array is None:
        raise Fault("#REF!")
    return formula.array


@function("ROWS", "a")
def count_rows(cells: Cells, array: Value) -> float:
    return float(_complete(block(array)).height)


@function("COLUMNS", "a")
def count_columns(cells: Cells, array: Value) -> float:
    return float(_complete(block(array)).width)


@function("MATCH", "sas")
def match(cells: Cells, wanted: Scalar, array: Value, kind: Scalar = 1.0) -> float:
    return _found_in_order(cells, wanted, block(array), whole(kind)) + 1.0


@function("VLOOKUP", "sass")
def vertical_lookup(cells: Cells, wanted: Scalar, array: Value, column: Scalar, is_sorted: Scalar = True) -> Value:
    table = block(array)
    row = _found_in_order(cells, wanted, index(cells, table, 0.0, 1.0), int(truth(is_sorted)))
    return cells.grid(index(cells, table, row + 1.0, float(whole(column) or -1)))


@function("HLOOKUP", "sass")
def horizontal_lookup(cells: Cells, wanted: Scalar, array: Value, row: Scalar, is_sorted: Scalar = True) -> Value:
    table = block(array)
    column = _found_in_order(cells, wanted, index(cells, table, 1.0, 0.0), int(truth(is_sorted)))
    return cells.grid(index(cells, table, float(whole(row) or -1), column + 1.0))


@function("LOOKUP", "saa")
def lookup(cells: Cells, wanted: Scalar, array: Value, results: Value = None) -> Value:
    table = block(array)
    if results is not None:
        return cells.grid(index(cells, results, match(cells, wanted, table)))
    if table.width > table.height:
        return horizontal_lookup(cells, wanted, table, float(table.height))
    return vertical_lookup(cells, wanted, table, float(table.width))


@function("XMATCH", "sass")
def new_match(cells: Cells, wanted: Scalar, array: Value, mode: Scalar = None, direction: Scalar = None) -> float:
    found = _nearest(cells, wanted, block(array), whole(mode))
    return found[-1 if whole(direction) == -1 else 0] + 1.0


@function("XLOOKUP", "saarss")
def new_lookup(
    cells: Cells,
    wanted: Scalar,
    array: Value,
    results: Value,
    otherwise: Value = None,
    mode: Scalar = None,
    direction: Scalar = None,
) -> Value:
    keys, table = block(array), block(results)
    is_vertical = keys.width == 1 and keys.height == table.height
    if not is_vertical and (keys.height, keys.width) != (1, table.width):
        raise Fault("#VALUE!")
    fixed(wanted, "looks up")
    try:
        place = new_match(cells, wanted, keys, mode, direction)
    except Fault as fault:
        return fault if otherwise is None or fault.args != ("#N/A",) else otherwise
    return index(cells, table, place, 0.0) if is_vertical else index(cells, table, 0.0, place)


def _complete(table: Area | Grid) -> Area | Grid:
    if isinstance(table, Grid) and table.cut:
        raise Uncomputable("the size of an array made from whole rows or columns")
    return table


def _found_in_order(cells: Cells, wanted: Scalar, keys: Area | Grid, order: int) -> int:
    """Excel bisects keys that are said to rise (1) or fall (-1), so its answer is arbitrary if they do not."""
    if order == 0:
        return _nearest(cells, wanted, keys, PATTERN)[0]
    grid = cells.grid(keys)
    cells.budget.spend(grid.size)
    ranks = [rank(key) for key in grid.values if isinstance(key, float | str | bool) and type(key) is type(wanted)]
    if ranks != sorted(ranks, reverse=order < 0):
        raise Uncomputable("an approximate lookup in keys that are not sorted (FALSE or 0 asks for an exact one)")
    return _nearest(cells, wanted, keys, NEXT_SMALLER if order > 0 else NEXT_LARGER)[-1]


def _nearest(cells: Cells, wanted: Scalar, keys: Area | Grid, mode: int) -> list[int]:
    """All the positions of the key that fits best."""
    wanted = fixed(wanted, "looks up")
    if wanted is None and mode != PATTERN:
        raise Uncomputable("a lookup of a blank cell")
    if wanted is None or min(keys.height, keys.width) > 1:
        raise Fault("#N/A")
    grid = cells.grid(keys)
    found = equal_to(wanted, grid, cells.budget, wildcards=mode == PATTERN)
    if not found and mode in (NEXT_SMALLER, NEXT_LARGER):
        cells.budget.spend(grid.size)
        by_rank, target = positions(grid, cells.budget), rank(wanted)
        alike = [key for key in by_rank if isinstance(key, tuple) and key[0] == target[0]]
        beyond = [key for key in alike if (key < target) == (mode == NEXT_SMALLER)]
        found = by_rank[(max if mode == NEXT_SMALLER else min)(beyond)] if beyond else []
    if not found:
        raise Fault("#N/A")
    return found
