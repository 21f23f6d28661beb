"""Results as notes and tables: printed, shown in a notebook, handed to pandas, or saved."""

from collections.abc import Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from ipm.core.options import require_one_of
from ipm.core.result import Result, Status
from lpmodel.algebra.labels.axes import Axes
from lpmodel.algebra.storage.names import Names
from lpmodel.caption import Caption
from lpmodel.display.panels import Panel, Tables, in_words
from lpmodel.display.text import LINES, amount_text, panel_text, rows_text, search_text, status_text
from lpmodel.program import Program

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from lpmodel.algebra.expressions.rows import Row, RowArray
    from lpmodel.analysis.explanation import Explanation
    from lpmodel.analysis.sensitivity import Sensitivity
    from lpmodel.display.quantities import Listing, Quantities
    from lpmodel.files.opening import FilePath

# Nobody asked for the explanation on a page or from the command, so it must not keep them waiting.
EXPLAINING_SECONDS = 5.0
# A constraint with no name goes by its first few terms.
LABEL_TERMS = 4
MEANINGS = {
    Status.INFEASIBLE: "No point meets all of its constraints and bounds; s.explain() says why.",
    Status.UNBOUNDED: "Its objective improves without limit; s.explain() says along which variables.",
}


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

    def _tables(self) -> Tables:
        raise NotImplementedError

    def _preview(self, lines: int) -> list[Panel]:
        """Something of every block, with about so many lines of variables and of constraints."""
        raise NotImplementedError

    def to_pandas(self, table: str = "variables") -> "DataFrame":
        """The table of `"variables"` or of `"constraints"` as a DataFrame, indexed by name."""
        import pandas

        require_one_of("table", table, ("variables", "constraints"))
        header, rows = self._tables()[table]
        return pandas.DataFrame(rows, columns=header).set_index(header[0])

    def _repr_html_(self) -> str:
        from lpmodel.display.html import fragment

        return fragment(self._notes(), self._preview(LINES))

    def __str__(self) -> str:
        return "\n\n".join(["\n".join(self._notes()), *map(panel_text, self._preview(LINES))])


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

    def _nonlinear_row_text(self, position: int, terms: int | None) -> str | None:
        raise NotImplementedError

    def explain(self, time_limit: float | None = None) -> "Explanation":
        raise NotImplementedError

    @property
    def _caption(self) -> Caption:
        return self._columns.register.caption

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
        """Save the summary and both tables as .csv, .tsv, .xlsx or .json; or a page for people, .html.

        A workbook also gets each block with several axes as a grid. The page of a failed solve explains it.
        """
        from lpmodel.tables.writer import write_tables

        result = self._result
        if str(path).lower().endswith(".html"):
            return self._write_page(path)
        summary: list[Any] = [("model", self._program.name), ("status", str(result.status))]
        tables: dict[str, Any] = {"summary": (["name", "value"], summary)}
        if self._readable:
            summary.append(("objective", (result.exact or result).objective))
            tables |= {title: (["name", *header[1:]], rows) for title, (header, rows) in self._tables().items()}
        write_tables(path, tables, self._further_sheets)

    def plot(self, constraints: "Row | RowArray | str | None" = None) -> "Figure":
        """A matplotlib figure of how much of each limit is used, beside its shadow price."""
        from lpmodel.display.resources import plot_resources

        rows = None if constraints is None else self._find_rows(constraints)[1]
        return plot_resources(self._quantities()[1], rows, self._headline() or self._notes()[0])

    def _write_page(
        self,
        path: "FilePath",
        sensitivity: "Sensitivity | None" = None,
        explanation: "Explanation | None" = None,
        caption: Caption | None = None,
    ) -> None:
        from lpmodel.analysis.pages import Page

        page = Page(self._program, self._result, caption or self._caption, self._sides)
        if self._result.status in MEANINGS:
            page.write_explanation(path, *self._listings, explanation or self.explain(EXPLAINING_SECONDS))
        elif self._has_plan:
            variables, constraints = self._as_it_stands()._quantities()
            page.write_plan(path, variables, constraints, sensitivity)
        else:
            page.write_stop(path)

    def _further_sheets(self) -> Tables:
        """What a workbook holds for people, after its tables."""
        from lpmodel.display.grids import sheet_grids

        about = [[line] for line in (self._headline(), *self._provenance()) if line]
        grids: Tables = {}
        if self._readable:
            grids = sheet_grids(self._listings[0].groups, self._table_columns()[0]["value"])
        return {**grids, f"about{'_' * ('about' in grids)}": (["note"], about)} if about else grids

    @property
    def _has_plan(self) -> bool:
        return self._readable or (self._result.is_integer and self._result.x is not None)

    @property
    def _listings(self) -> "tuple[Listing, Listing]":
        from lpmodel.display.quantities import Listing

        titles = self._caption.titles
        return Listing(self._columns, titles), Listing(self._rows, titles, algebra=self._algebra)

    def _algebra(self, rows: list[int]) -> list[str]:
        plain = rows_text(self._program, rows, LABEL_TERMS)
        return [self._nonlinear_row_text(row, LABEL_TERMS) or text for row, text in zip(rows, plain, strict=True)]

    def _quantities(self) -> "tuple[Quantities, Quantities]":
        """The variables against their bounds, and the constraints against their sides."""
        from lpmodel.display.quantities import Quantities

        program, result, titles = self._program, self._result, self._caption.titles
        (of_variables, of_rows), n, m = self._table_columns(), self._columns.written, self._rows.written
        is_vertex = result.basis is not None or result.exact is not None or result.is_integer

        def floats(column: np.ndarray, count: int) -> np.ndarray:
            return np.asarray(column[:count], float)

        def prices(column: np.ndarray | None, count: int) -> np.ndarray | None:
            return None if column is None or result.status != Status.OPTIMAL else floats(column, count)

        # That an amount cannot be negative, or that a choice is yes or no, is no limit to speak of.
        lower, upper = program.lower[:n], program.upper[:n]
        is_choice = (program.integer[:n] != 0) & (lower == 0) & (upper == 1)
        bounds = np.where((lower == 0) & (upper > 0), -np.inf, lower), np.where(is_choice, np.inf, upper)
        x, z = floats(of_variables["value"], n), prices(of_variables["reduced cost"], n)
        activities, y = floats(of_rows["value"], m), prices(of_rows["dual"], m)
        sides, missed = (self._sides[0][:m], self._sides[1][:m]), floats(of_rows["slack"], m) < 0
        return (
            Quantities(self._columns, titles, x, *bounds, z, is_vertex, np.zeros(n, bool)),
            Quantities(self._rows, titles, activities, *sides, y, is_vertex, missed, algebra=self._algebra),
        )

    def _headline(self) -> str:
        """The answer in the words of the application, if it has any."""
        result, caption = self._result, self._caption
        if result.status == Status.OPTIMAL and result.objective is not None:
            return caption.headline.replace("{}", amount_text(result.objective))
        return caption.impossible if result.status == Status.INFEASIBLE else ""

    def _provenance(self) -> list[str]:
        sources = dict.fromkeys(self._caption.sources)
        return [f"From {in_words(sources)}." if sources else "", *self._caption.notes]

    def _notes(self) -> list[str]:
        result, headline = self._result, self._headline()
        notes = status_text(self._program.name, result), headline and f"{headline}.", search_text(result)
        return [note for note in (*notes, MEANINGS.get(result.status), result.message) if note]

    def _filled_columns(self) -> list[Mapping[str, np.ndarray]]:
        return [{title: each for title, each in part.items() if each is not None} for part in self._table_columns()]

    def _tables(self) -> Tables:
        tables = {}
        for names, columns in zip((self._columns, self._rows), self._filled_columns(), strict=True):
            kind, filled = names.register.kind, [column[: names.written].tolist() for column in columns.values()]
            tables[f"{kind}s"] = [kind, *columns], list(zip(islice(names, names.written), *filled, strict=True))
        return tables

    def _preview(self, lines: int, fold_zeros: bool = False) -> list[Panel]:
        from lpmodel.display.preview import listed, plan_panels

        if not self._has_plan:
            return []
        (variables, rows), (of_variables, of_rows) = self._listings, self._as_it_stands()._filled_columns()
        is_tight = np.asarray(of_rows["slack"] <= 0, bool)
        return plan_panels(variables, of_variables, lines, fold_zeros) + listed(
            rows, rows.groups, of_rows, lines, is_tight
        )

    def _as_it_stands(self) -> Any:
        """The same answer, giving its values whatever the status."""
        if self._readable:
            return self
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _unfinished=True)
        return twin

    def __repr__(self) -> str:
        return f"<Solution of {status_text(self._program.name, self._result)}>"
