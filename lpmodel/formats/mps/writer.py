"""Free MPS, laid out in the columns of fixed format wherever names and numbers are short enough."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csc_array

from ipm.core.arrays import Flags, Floats
from ipm.core.convex_parts import OBJECTIVE
from lpmodel.files.naming import unused_name
from lpmodel.formats.names import mps_name
from lpmodel.formats.notes import NO_LIMIT, comment_lines, portable
from lpmodel.formats.quadratic import quadratics_of, triangle
from lpmodel.formats.spelling import Texts, batches, is_stated, joined, number_text, number_texts, texts
from lpmodel.program import Program, switches_in

MARKER = "    MARKER    'MARKER'                 '{}'\n"


def mps_text(program: Program) -> Iterator[str]:
    from_lower, from_upper, _ = _ranges(program)
    two_sided = np.isfinite(program.row_lower) & np.isfinite(program.row_upper)
    is_switched = (switches_in(program) >= 0) & (program.row_lower != program.row_upper)  # and so takes no range
    program, notes = portable(program, mps_name, split=two_sided & ((~from_lower & ~from_upper) | is_switched))
    taken = {*program.row_names, *program.variable_names}
    objective, rhs_set, range_set, bound_set = (unused_name(name, taken) for name in ("OBJ", "RHS", "RNG", "BND"))
    rows, columns = texts([_field(name) for name in program.row_names]), texts([*map(_field, program.variable_names)])
    no_limit = np.inf if ["finite"] in notes else 1e30
    kinds, rhs, ranges = _rows(program, no_limit)

    yield comment_lines(notes, "*") + f"NAME          {program.name}".rstrip() + "\n"
    if program.maximize:
        yield "OBJSENSE\n    MAX\n"
    yield f"ROWS\n N  {objective}\n" + joined(kinds + texts(program.row_names) + "\n") + "COLUMNS\n"
    yield from _entries(program, np.append(texts([_field(objective)]), rows), columns)
    yield "RHS\n" + _lines("    " + _field(rhs_set), rows, rhs, is_stated(rhs))
    if program.offset:
        yield f"    {_field(rhs_set)}{_field(objective)}{number_text(-program.offset)}\n"
    if ranges.any():
        yield "RANGES\n" + _lines("    " + _field(range_set), rows, ranges, ranges != 0)
    if bounds := _bounds(program, _field(bound_set), columns, no_limit):
        yield "BOUNDS\n" + bounds
    yield from _sets(program, columns)
    for row, Q in sorted(quadratics_of(program).items()):
        yield "QUADOBJ\n" if row == OBJECTIVE else f"QCMATRIX   {program.row_names[row]}\n"
        yield from _matrix(Q, row, columns)
    if program.indicators is not None:
        i, j, values = program.indicators
        yield "INDICATORS\n" + joined(" IF " + rows[i] + columns[j] + texts(["0\n", "1\n"])[1 * values])
    yield "ENDATA\n"


def _sets(program: Program, columns: Texts) -> Iterator[str]:
    """Beside a column named S1, a priority tells the heading of a set from that column's weight."""
    if program.sets:
        yield "SOS\n"
        priority = "" if {"S1", "S2"}.isdisjoint(map(str.upper, program.variable_names)) else " 1"
    for name, width, members in program.sets:
        yield f" S{width} {name}{priority}\n" + "".join(
            f"    {each}{k}\n" for k, each in enumerate(columns[members], 1)
        )


def _matrix(Q: coo_array, row: int, columns: Texts) -> Iterator[str]:
    """The objective's section has one triangle of Q. A row's has all of Q / 2."""
    i, j, values = triangle(Q) if row == OBJECTIVE else (Q.row, Q.col, Q.data / 2)
    for part in batches(len(values)):
        yield joined("    " + columns[i[part]] + columns[j[part]] + number_texts(values[part]) + "\n")


def _field(name: str) -> str:
    return f"{name:<8}  "


def _lines(start: str, names: Texts, values: Floats, wanted: Flags) -> str:
    return joined(start + names[wanted] + number_texts(values[wanted]) + "\n")


def _ranges(program: Program) -> tuple[Flags, Flags, Floats]:
    """Where a row's width gives back its other side to the bit, from the lower side and from the upper; the width."""
    lower, upper = program.row_lower, program.row_upper
    with np.errstate(invalid="ignore", over="ignore"):
        width = np.where(lower == upper, 0.0, upper - lower)
        short = np.round(width, 9)  # from 1000.1 to 1000.4, a width of 0.3 serves as well as 0.2999999999999545
        width = np.where((lower + short == upper) | (upper - short == lower), short, width)
        fits = (width >= 0) & (width < NO_LIMIT)
        return fits & (lower + width == upper), fits & (upper - width == lower), width


def _rows(program: Program, no_limit: float) -> tuple[Texts, Floats, Floats]:
    """Type, right side and range. A free row is an L row with no limit, as readers drop a second N row."""
    from_lower, from_upper, width = _ranges(program)
    lower, upper = program.row_lower, program.row_upper
    is_lower = from_lower | (np.isfinite(lower) & np.isinf(upper))
    kinds = texts([" L  ", " G  ", " E  "])[np.where(lower == upper, 2, is_lower)]
    rhs = np.where(is_lower, lower, np.where(np.isinf(upper), no_limit, upper))
    return kinds, rhs, np.where(from_lower | from_upper, width, 0.0)


def _entries(program: Program, rows: Texts, columns: Texts) -> Iterator[str]:
    """The COLUMNS section. Row 0 is the objective, where a column that has no other entry gets a zero."""
    A: csc_array = program.A
    costs = np.flatnonzero(is_stated(program.c) | (np.diff(A.indptr) == 0))
    row = np.insert(A.indices + 1, A.indptr[costs], 0)
    value = np.insert(A.data, A.indptr[costs], program.c[costs])
    column = np.insert(np.repeat(np.arange(A.shape[1]), np.diff(A.indptr)), A.indptr[costs], costs)
    change = np.diff(program.integer[column].astype(np.int8), prepend=0)
    starts = texts(["    ", MARKER.format("INTORG") + "    ", MARKER.format("INTEND") + "    "])
    for part in batches(len(row)):
        numbers = number_texts(value[part], lambda number: number_text(number) + "\n")
        yield joined(np.column_stack([starts[change[part]], columns[column[part]], rows[row[part]], numbers]).ravel())
    if change.sum():
        yield MARKER.format("INTEND")


def _bounds(program: Program, bound_set: str, columns: Texts, no_limit: float) -> str:
    """Readers differ on the defaults of integer columns and beside a negative upper bound, so those are stated."""
    lower, upper, integer = program.lower, program.upper, program.integer != 0
    semi = np.zeros_like(integer) if program.semicontinuous is None else program.semicontinuous
    fixed, free = (lower == upper) & ~semi, np.isinf(lower) & np.isinf(upper) & ~semi
    lines = np.full((len(lower), 2), "", dtype=object)
    for side, kind, wanted, values in [
        (0, "FX", fixed, lower),
        (0, "FR", free, None),
        (0, "MI", np.isinf(lower) & ~free, None),
        (0, "LO", np.isfinite(lower) & ~fixed & (is_stated(lower) | integer | (upper < 0)), lower),
        (1, "UP", np.isfinite(upper) & ~fixed, upper),
        (1, "PL", np.isinf(upper) & ~free & integer, None),
        (1, "SC", semi & ~integer, np.minimum(upper, no_limit)),
        (1, "SI", semi & integer, np.minimum(upper, no_limit)),
    ]:
        numbers = "" if values is None else number_texts(values[wanted])
        lines[wanted, side] = f" {kind} {bound_set}" + columns[wanted] + numbers + "\n"
    if program.indicators is not None:  # SCIP takes no other integer as a switch
        binary = np.isin(np.arange(len(lower)), program.indicators.columns) & (lower == 0) & (upper == 1) & ~semi
        lines[binary, 0], lines[binary, 1] = f" BV {bound_set}" + columns[binary] + "\n", ""
    return joined(lines.ravel())
