"""The results of a solve: as text, as one JSON object, and as a file."""

import json
import math
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ipm.core.result import Status
from lpmodel.analysis.report import EXPLAINING_SECONDS
from lpmodel.analysis.sensitivity import Sensitivity
from lpmodel.cli import terminal
from lpmodel.cli.arguments import input_paths
from lpmodel.display.text import panel_text
from lpmodel.errors import Error
from lpmodel.files.opening import replacing
from lpmodel.solution import Solution

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json", ".html")
SHOWN_ROWS = 100


class CommandReport:
    """A solution, with its sensitivity if that was asked for, or with the reason that it has no optimum."""

    def __init__(
        self, solution: Solution, arguments: Namespace, doubts: Sequence[str], fields: dict[str, object]
    ) -> None:
        """`doubts` are the warnings about the input. Whoever gets the page has not seen them.

        `fields` are further keys of the JSON object.
        """
        self.solution, self.arguments, self.doubts, self.fields = solution, arguments, doubts, fields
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
        caption = self.solution._caption
        sources = caption.sources or tuple(input_paths(self.arguments))
        notes = (*(f"Warning: {doubt}" for doubt in self.doubts), *caption.notes)
        self.solution._write_page(
            path, self.sensitivity, self.explanation, replace(caption, sources=sources, notes=notes)
        )

    def json(self) -> str:
        fields = self.solution.to_dict() | {"message": self.solution.message} | self.fields
        if self.solution._caption.notes:
            fields["notes"] = list(self.solution._caption.notes)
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
        notes = solution._caption.notes
        if self.explanation is not None:
            return "\n\n".join(filter(None, [self.explanation.text, "\n".join(notes)]))
        if self.sensitivity is None:
            head, panels = solution._notes(), solution._preview(SHOWN_ROWS, fold_zeros=True)
        else:
            head, panels = solution._notes() + self.sensitivity._notes()[1:], self.sensitivity._preview(SHOWN_ROWS)
        parts = ["\n".join([*head, *notes]), *map(panel_text, panels)]
        is_cut = any(isinstance(row, str) or panel.remark.startswith("...") for panel in panels for row in panel.rows)
        return "\n\n".join(parts) + "\nFor all of them, use --output or --json." * is_cut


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
