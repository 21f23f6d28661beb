"""The results of a solve: as text, as one JSON object, and as a file."""

import json
import math
from argparse import Namespace
from typing import Any

from ipm.core.result import Status
from lpmodel.analysis.sensitivity import Sensitivity
from lpmodel.cli import terminal
from lpmodel.display.text import counted, search_text, status_text, table_text
from lpmodel.errors import Error
from lpmodel.files.opening import replacing
from lpmodel.solution import Solution

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json", ".html")
SHOWN_ROWS = 100
EXPLAINING_SECONDS = 5.0  # nobody asked for the explanation, so it must not keep them waiting


class CommandReport:
    """A solution, with its sensitivity if that was asked for, or with the reason that it has no optimum."""

    def __init__(self, solution: Solution, arguments: Namespace) -> None:
        self.solution, self.arguments = solution, arguments
        self.sensitivity = _sensitivity(solution) if arguments.sensitivity else None
        self.explanation = None
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            self.explanation = solution.explain(min(EXPLAINING_SECONDS, arguments.time_limit or math.inf))
        is_stopped_search = solution.status != Status.OPTIMAL and solution._result.is_integer
        has_plan = is_stopped_search and self.explanation is None and solution._result.x is not None
        self.best_plan = solution.best_plan if has_plan else None

    def deliver(self) -> None:
        try:  # the file comes first, so that a closed pipe cannot lose it; nor can a full disk lose the printout
            if self.arguments.output is not None:
                self.write(self.arguments.output)
        finally:
            terminal.show(self.json() if self.arguments.json else self.text())

    def write(self, path: str) -> None:
        if path.lower().endswith(".json"):
            with replacing(path) as stream:
                stream.write(self.json().encode() + b"\n")
        elif path.lower().endswith(".html"):
            self._write_page(path)
        else:
            (self.sensitivity or self.best_plan or self.solution).write(path)

    def _write_page(self, path: str) -> None:
        solution = self.best_plan or self.solution
        notes = solution._notes()
        tables: dict[str, Any] = solution._tables() if solution._readable else {}
        if self.sensitivity is not None:
            notes, tables = notes + self.sensitivity._notes()[1:], self.sensitivity._tables()
        if self.explanation is not None:  # its first line is the status again
            notes = [notes[0], self.explanation.text.partition("\n")[2]]
        solution._write_page(path, notes, tables)

    def json(self) -> str:
        fields = self.solution.to_dict() | {"message": self.solution.message}
        if self.solution._result.is_integer:
            fields |= {"bound": self.solution.bound, "gap": self.solution.gap}
        if self.best_plan is not None:
            fields["best_plan"] = {key: self.best_plan.to_dict()[key] for key in ("objective", "values")}
        if self.explanation is not None:
            fields["explanation"] = {
                key: getattr(self.explanation, key) for key in ("text", "constraints", "variables")
            }
        if self.sensitivity is not None:
            fields["sensitivity"] = {
                title: {name: line._asdict() for name, line in getattr(self.sensitivity, title).items()}
                for title in ("variables", "constraints")
            }
        return json.dumps(_plain(fields))

    def text(self) -> str:
        solution = self.best_plan or self.solution
        if self.explanation is not None:
            return self.explanation.text
        if not solution._readable:
            return str(solution)
        if self.sensitivity is not None:
            head = self.sensitivity._notes()
            tables = [_table_text(header, rows) for header, rows in self.sensitivity._tables().values()]
        else:
            head = [status_text(solution._program.name, solution._result), search_text(solution._result)]
            variables, constraints = solution._tables().values()
            tables = [_nonzero_text(*variables), _table_text(*constraints)]
        return "\n\n".join(filter(None, ["\n".join(filter(None, [*head, solution.message])), *tables]))


def _sensitivity(solution: Solution) -> Sensitivity | None:
    """A solve that has no ranges still has its other results."""
    try:
        return solution.sensitivity() if solution.status == Status.OPTIMAL else None
    except Error as error:
        terminal.remark(f"warning: {error}")
        return None


def _plain(value: Any) -> Any:
    """JSON has no infinite number, so an open end of a range is null."""
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _table_text(header: list[str], rows: list[Any]) -> str:
    hint = "\nFor all of them, use --output or --json." if len(rows) > SHOWN_ROWS else ""
    return table_text(header, rows[:SHOWN_ROWS], len(rows)) + hint if rows else ""


def _nonzero_text(header: list[str], rows: list[Any]) -> str:
    """Most variables of a vertex are 0, and would hide the rest."""
    shown = [row for row in rows if row[1] != 0]
    zeros = f"{counted(len(rows) - len(shown), 'variable')} at 0" if len(shown) < len(rows) else ""
    return "\n".join(filter(None, [_table_text(header, shown), zeros]))
