"""Programs and answers as plain text. Large ones are cut short, and only the names that are shown are made."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ipm.core.result import Result, Status, is_proved
from lpmodel.algebra.numbers.text import SHOWN, number_text, relation_text, sum_text
from lpmodel.display.panels import Panel
from lpmodel.program import Program

# How many rows or variables are printed before the rest is cut short.
LINES = 40
# The significant digits of a result: fewer than a solve gets right.
DIGITS = 6
# A longer label pushes its own line aside, and not the whole table off the screen.
WIDEST = 80
# On a page, numbers between these sizes are written out.
SMALLEST, LARGEST = 1e-6, 1e15


def rows_text(program: Program, rows: Iterable[int], terms: int | None = SHOWN) -> list[str]:
    """Each row as algebra, such as `small: 2 tables + 2 chairs <= 8`, with at most `terms` terms."""
    chosen = [int(row) for row in rows]
    matrix = program.A[chosen].tocsr()
    lines = []
    for k, row in enumerate(chosen):
        span = slice(matrix.indptr[k], matrix.indptr[k + 1])
        body = sum_text(program.variable_names, matrix.indices[span], matrix.data[span], limit=terms)
        lines.append(f"{program.row_names[row]}: {relation_text(body, program.row_lower[row], program.row_upper[row])}")
    return lines


def variable_text(name: str, lower: float, upper: float, integer: bool) -> str:
    text = f"{name} free" if math.isinf(lower) and math.isinf(upper) else relation_text(name, lower, upper)
    if not integer:
        return text
    return f"{name} binary" if (lower, upper) == (0, 1) else f"{text}, integer"


class Outline(NamedTuple):
    """What is shown of a model. Each line is a name and some algebra, or no name and a remark on what is left out."""

    name: str
    size: str
    objective: str
    constraints: list[tuple[str, str]]
    bounds: list[tuple[str, str]]


def model_text(outline: Outline) -> str:
    lines = [f"{outline.name}: {outline.size}" if outline.name else outline.size, outline.objective]
    if outline.constraints:
        lines += ["subject to", *(f"  {name}: {text}" if name else f"  {text}" for name, text in outline.constraints)]
    if outline.bounds:
        lines += ["with", *(f"  {text}" for _, text in outline.bounds)]
    return "\n".join(lines)


def size_text(variables: int, constraints: int) -> str:
    return f"{counted(variables, 'variable')}, {counted(constraints, 'constraint')}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def status_text(name: str, result: Result) -> str:
    text = f"{name}: {result.status}" if name else str(result.status)
    if result.status == Status.OPTIMAL:
        text += f", objective {number_text((result.exact or result).objective, DIGITS + 2)}"
    return f"{text} (proved in exact arithmetic)" if is_proved(result) else text


def search_text(result: Result) -> str:
    """How far a search for whole numbers got; nothing if there was none."""
    if not result.is_integer or result.bound is None or result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return ""
    best = "no plan" if result.objective is None else f"best plan {number_text(result.objective, DIGITS + 2)}"
    gap = "" if result.objective is None or result.gap is None else f", gap {100 * result.gap:.3g}%"
    return f"{best}, bound {number_text(result.bound, DIGITS + 2)}{gap}, after {counted(result.nodes, 'node')}"


def table_text(header: Sequence[str], rows: Sequence[Sequence[Any]], total: int | None = None) -> str:
    """Aligned columns: text to the left and numbers to the right. `total` counts the rows that are not shown too."""
    return "\n".join(_aligned(header, rows) + _rest((total or 0) - len(rows)))


def _aligned(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    cells = [list(header), *([cell_text(value) for value in row] for row in rows)]
    widths = [
        max((len(cell) for cell in column if len(cell) <= WIDEST), default=1) for column in zip(*cells, strict=True)
    ]
    textual = [all(isinstance(row[k], str) for row in rows) for k in range(len(header))]
    layouts = [f"{'<' if left else '>'}{width}" for left, width in zip(textual, widths, strict=True)]
    return ["  ".join(map(format, row, layouts)).rstrip() for row in cells]


def panel_text(panel: Panel) -> str:
    cells = [row for row in panel.rows if not isinstance(row, str)]
    header, *aligned = _aligned(panel.header, cells) if cells else [""]
    lines = iter(aligned)
    body = [row if isinstance(row, str) else next(lines) for row in panel.rows]
    return "\n".join(filter(None, [panel.title, header, *body, panel.remark]))


def decimals_of(value: float) -> int:
    """How many decimals a reader needs: those of four significant digits or of cents, less any zeros at the end."""
    if not SMALLEST <= abs(value) < LARGEST:
        return 0
    return len(f"{value:.{max(2, 3 - math.floor(math.log10(abs(value))))}f}".partition(".")[2].rstrip("0"))


def common_decimals(values: Sequence[float]) -> int:
    """For numbers that stand together. The largest decides how many are of use."""
    largest = max((abs(value) for value in values if SMALLEST <= abs(value) < LARGEST), default=1.0)
    useful = max(2, (3 if largest >= 1 else 4) - math.floor(math.log10(largest)))
    return min(max(map(decimals_of, values), default=0), useful)


def amount_text(value: float, decimals: int | None = None) -> str:
    """A number for a page, such as 12,345.60. One that is too small for these decimals gets more."""
    if math.isinf(value):
        return "no limit"
    if value and not SMALLEST <= abs(value) < LARGEST:
        return f"{value:.4g}"
    own = decimals_of(value)
    if decimals is None:
        decimals = 2 if own == 1 else own
    return f"{value + 0.0:,.{max(decimals, own) if abs(value) < 10.0 ** (1 - decimals) else decimals}f}"


def cell_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else number_text(value, DIGITS)


def _rest(count: int) -> list[str]:
    return [f"... and {count:,} more"] if count > 0 else []
