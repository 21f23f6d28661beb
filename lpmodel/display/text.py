"""Programs and answers as plain text. Large ones are cut short, and only the names that are shown are made."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ipm.core.result import Result, Status, is_proved
from lpmodel.algebra.numbers.text import SHOWN, number_text, relation_text, sum_text
from lpmodel.program import Program

# How many rows or variables are printed before the rest is cut short.
LINES = 40
# The significant digits of a result: fewer than a solve gets right.
DIGITS = 6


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


def model_text(name: str, objective: str, rows: list[str], height: int, bounds: list[str], width: int) -> str:
    """A model from its first lines, of `height` rows and `width` variables in all."""
    lines = [f"{name}: {size_text(width, height)}" if name else size_text(width, height), objective]
    for title, shown, total in (("subject to", rows, height), ("with", bounds, width)):
        if total:
            lines += [title, *(f"  {line}" for line in shown + _rest(total - len(shown)))]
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
    cells = [list(header), *([cell_text(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    textual = [all(isinstance(row[k], str) for row in rows) for k in range(len(header))]
    layouts = [f"{'<' if left else '>'}{width}" for left, width in zip(textual, widths, strict=True)]
    lines = ["  ".join(map(format, row, layouts)) for row in cells]
    return "\n".join([line.rstrip() for line in lines] + _rest((total or 0) - len(rows)))


def cell_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else number_text(value, DIGITS)


def _rest(count: int) -> list[str]:
    return [f"... and {count:,} more"] if count > 0 else []
