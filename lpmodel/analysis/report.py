"""Results as notes and tables: printed, shown in a notebook, handed to pandas, or saved."""

import os
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from ipm.core.options import require_one_of
from ipm.core.result import Result, Status
from lpmodel.algebra.labels.axes import Axes
from lpmodel.algebra.storage.names import Names
from lpmodel.display.text import LINES, search_text, status_text, table_text
from lpmodel.program import Program

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from lpmodel.algebra.expressions.rows import Row, RowArray
    from lpmodel.files.opening import FilePath

MEANINGS = {
    Status.INFEASIBLE: "No point meets all of its constraints and bounds; s.explain() says why.",
    Status.UNBOUNDED: "Its objective improves without limit; s.explain() says along which variables.",
}

Tables = dict[str, tuple[list[str], list[tuple[Any, ...]]]]  # by title, the header and the rows


class Summary(TypedDict):
    """What `Solution.to_dict` gives."""

    status: str
    objective: float | None
    values: dict[str, float] | None
    duals: dict[str, float] | None


class Report:
    """Some notes, the first of them a headline, then a table of variables and one of constraints."""

    def _notes(self) -> list[str]:
        raise NotImplementedError

    def _tables(self, limit: int | None = None) -> Tables:
        """With at most `limit` rows each."""
        raise NotImplementedError

    def _preview(self) -> tuple[list[str], Tables, tuple[int, int]]:
        """What fits on a screen, and the full length of each table."""
        raise NotImplementedError

    def to_pandas(self, table: str = "variables") -> "DataFrame":
        """The table of `"variables"` or of `"constraints"` as a DataFrame, indexed by name."""
        import pandas

        require_one_of("table", table, ("variables", "constraints"))
        header, rows = self._tables()[table]
        return pandas.DataFrame(rows, columns=header).set_index(header[0])

    def _write_page(self, path: Any, notes: list[str], tables: Any) -> None:
        from lpmodel.display.html import page
        from lpmodel.files.opening import replacing

        content = page(notes, tables)
        with replacing(os.fspath(path)) as stream:
            stream.write(content)

    def _repr_html_(self) -> str:
        from lpmodel.display.html import fragment

        return fragment(*self._preview())

    def __str__(self) -> str:
        notes, tables, totals = self._preview()
        texts = [table_text(*table, total) for table, total in zip(tables.values(), totals, strict=False) if total]
        return "\n\n".join(["\n".join(notes), *texts])


class SolutionReport(Report):
    """The part of `Solution` that lays out the whole answer."""

    _program: Program
    _result: Result
    _columns: Names
    _rows: Names
    _sides: tuple[np.ndarray, np.ndarray]  # of the rows as they were written
    _unfinished: bool  # whether the user asked for the last point of a stopped run

    def _table_columns(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Those of the variables and of the constraints, by title; None for one that this answer lacks."""
        raise NotImplementedError

    def _find_rows(self, constraint: Any) -> tuple[Axes, np.ndarray]:
        raise NotImplementedError

    @property
    def _readable(self) -> bool:
        return self._result.status == Status.OPTIMAL or self._unfinished

    def to_dict(self) -> Summary:
        """`status`, `objective`, and `values` and `duals` by name, ready for JSON. What there is not is None."""
        x, y = (self._result.x, self._result.y) if self._readable else (None, None)
        values, duals = (
            None if part is None else dict(zip(islice(names, names.written), part.tolist(), strict=False))
            for names, part in ((self._columns, x), (self._rows, y))
        )
        objective = self._result.objective if self._readable else None
        return {"status": str(self._result.status), "objective": objective, "values": values, "duals": duals}

    def write(self, path: "FilePath") -> None:
        """Save the summary and both tables as .csv, .tsv, .xlsx or .json, or as a page, .html."""
        from lpmodel.tables.writer import write_tables

        result = self._result
        if str(path).lower().endswith(".html"):
            return self._write_page(path, self._notes(), self._tables() if self._readable else {})
        summary: list[Any] = [("model", self._program.name), ("status", str(result.status))]
        tables: dict[str, Any] = {"summary": (["name", "value"], summary)}
        if self._readable:
            summary.append(("objective", (result.exact or result).objective))
            tables |= {title: (["name", *header[1:]], rows) for title, (header, rows) in self._tables().items()}
        write_tables(path, tables)

    def plot(self, constraints: "Row | RowArray | str | None" = None) -> "Figure":
        """A matplotlib figure of how much of each limit is used, beside its shadow price."""
        from lpmodel.display.resources import plot_resources

        rows = None if constraints is None else self._find_rows(constraints)[1]
        return plot_resources(self._resources(rows), self._notes()[0])

    def _resources(self, rows: np.ndarray | None = None) -> list[Any]:
        from lpmodel.display.resources import resources

        written = replace(self._program, row_lower=self._sides[0], row_upper=self._sides[1])
        return resources(written, self._table_columns()[1]["value"], self._result.y, rows)

    def _write_page(self, path: Any, notes: list[str], tables: Any) -> None:
        from lpmodel.display.resources import resource_table

        use = resource_table(self._resources()) if self._readable else {}
        super()._write_page(path, notes, {**use, **tables})

    def _notes(self) -> list[str]:
        result = self._result
        notes = status_text(self._program.name, result), search_text(result), MEANINGS.get(result.status)
        return [note for note in (*notes, result.message) if note]

    def _tables(self, limit: int | None = None) -> Tables:
        tables = {}
        parts = zip(("variable", "constraint"), (self._columns, self._rows), self._table_columns(), strict=True)
        for kind, names, columns in parts:
            count = names.written if limit is None else min(names.written, limit)
            filled = {title: column[:count].tolist() for title, column in columns.items() if column is not None}
            tables[f"{kind}s"] = [kind, *filled], list(zip(islice(names, count), *filled.values(), strict=True))
        return tables

    def _preview(self) -> tuple[list[str], Tables, tuple[int, int]]:
        has_plan = self._readable or (self._result.is_integer and self._result.x is not None)
        tables = self._as_it_stands()._tables(LINES) if has_plan else {}
        return self._notes(), tables, (self._columns.written, self._rows.written)

    def _as_it_stands(self) -> Any:
        """The same answer, giving its values whatever the status."""
        if self._readable:
            return self
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _unfinished=True)
        return twin

    def __repr__(self) -> str:
        return f"<Solution of {status_text(self._program.name, self._result)}>"
