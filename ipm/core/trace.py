"""The record of a run: one entry for each iterate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from ipm.core.arrays import Floats
from ipm.core.result import Residuals

if TYPE_CHECKING:
    from pandas import DataFrame

MEASURES = ("objective", "bound", "primal_step", "dual_step", "mu", "gap", "potential", "distance")
# A printed trace shows the variables only if there are this few, and leaves out the middle of a run this long.
SHOWN_VARIABLES, SHOWN_ENTRIES = 6, 60
# A fraction with a larger numerator or denominator is printed as a decimal.
LARGEST_SHOWN = 10**12


@dataclass(frozen=True, eq=False)
class Entry:
    """An iterate, in the caller's variables and sense. A measure that the method does not have is None.

    The steps are those that led here. `bound` is the method's bound on the optimal value, `potential` the function
    that it reduces, and `distance` says how far the central path is, in its own norm: below 1 is close.
    """

    iteration: int
    method: str
    x: Floats
    y: Floats
    z: Floats
    objective: float | Fraction
    primal_step: float | Fraction
    dual_step: float | Fraction
    mu: float | Fraction
    residuals: Residuals
    bound: float | Fraction | None
    potential: float | None
    distance: float | None

    @property
    def gap(self) -> float:
        """The relative difference between the primal and the dual objective."""
        return self.residuals.gap


class Trace(Sequence[Entry]):
    """`trace[0]` is the start, and `trace[k]` the point after k iterations. It prints as a table."""

    def __init__(self, entries: list[Entry] | Callable[[], list[Entry]], names: Sequence[str] | None = None) -> None:
        self._source, self._names = entries, names

    @cached_property
    def _entries(self) -> list[Entry]:
        return self._source() if callable(self._source) else self._source

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> Entry: ...
    @overload
    def __getitem__(self, index: slice) -> list[Entry]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Entry | list[Entry]:
        return self._entries[index]

    def __reduce__(self) -> tuple[Any, ...]:
        return Trace, (self._entries, self._names)

    def _cut(self, names: Sequence[str], variables: int, rows: int) -> "Trace":
        """The trace of the first variables and rows, which are those that the user wrote, with their names."""
        return Trace([replace(e, x=e.x[:variables], y=e.y[:rows], z=e.z[:variables]) for e in self], names)

    def to_pandas(self) -> "DataFrame":
        """A DataFrame with a row for each iterate: the method, the measures, the residuals, and then each variable."""
        import pandas as pd

        index = pd.RangeIndex(len(self), name="iteration")
        columns = {name: [getattr(entry, name) for entry in self] for name in ("method", *MEASURES)}
        columns |= {
            f"{side}_residual": [getattr(entry.residuals, side) for entry in self] for side in ("primal", "dual")
        }
        measures = pd.DataFrame(
            {name: [float("nan") if v is None else v for v in column] for name, column in columns.items()}, index
        )
        return pd.concat([measures, pd.DataFrame([entry.x for entry in self], index, self._variable_names())], axis=1)

    def _variable_names(self) -> list[str]:
        count = len(self[0].x) if self else 0
        return [f"x[{j}]" for j in range(count)] if self._names is None else list(self._names)[:count]

    def _cells(self) -> list[list[str]]:
        """The header and the rows of the printed table."""
        names = [name for name in MEASURES if any(getattr(entry, name) is not None for entry in self)]
        names = ["iteration", *["method"] * (len({entry.method for entry in self}) > 1), *names]
        variables = self._variable_names() if self and len(self[0].x) <= SHOWN_VARIABLES else []
        half = SHOWN_ENTRIES // 2
        shown = self[:] if len(self) <= SHOWN_ENTRIES else self[:half] + self[-half:]
        rows = [[name.replace("_", " ") for name in names] + variables]
        for entry in shown:
            measures = [_text(getattr(entry, name), 9 if name in ("objective", "bound") else 4) for name in names]
            rows.append(measures + [_text(value, 6) for value in entry.x[: len(variables)]])
        if len(shown) < len(self):
            rows.insert(half + 1, ["..."] * len(rows[0]))
        return rows

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        tags = ["th"] + ["td"] * (SHOWN_ENTRIES + 1)
        rows = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            for tag, row in zip(tags, self._cells(), strict=False)
        )
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def _text(value: Any, digits: int) -> str:
    if value is None:
        return ""
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) < LARGEST_SHOWN:
        return str(value)
    return str(value) if isinstance(value, str | int) else f"{float(value) + 0.0:.{digits}g}"
