"""The results of a solve: as text, as one JSON object, and as a file."""

import json
import math
from argparse import Namespace
from typing import Any

from ipm.result import Status
from lpmodel.cli import terminal
from lpmodel.display.text import counted, status_text, table_text
from lpmodel.formats.opening import replacing
from lpmodel.solution import Solution

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
SHOWN_ROWS = 100


class Report:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution

    def deliver(self, arguments: Namespace) -> None:
        try:  # the file comes first, so that a closed pipe cannot lose it; nor can a full disk lose the printout
            if arguments.output is not None:
                self.write(arguments.output)
        finally:
            terminal.show(self.json() if arguments.json else self.text())

    def write(self, path: str) -> None:
        if path.lower().endswith(".json"):
            with replacing(path) as stream:
                stream.write(self.json().encode() + b"\n")
        else:
            self.solution.write(path)

    def json(self) -> str:
        fields = self.solution.to_dict() | {"message": self.solution.message}
        return json.dumps(_plain(fields))

    def text(self) -> str:
        solution = self.solution
        if solution.status != Status.OPTIMAL:
            return str(solution)
        head = f"{status_text(solution._program.name, solution._answer)}\n{solution.message}".strip()
        tables = [_table_text(title, header, rows) for title, (header, rows) in solution._tables().items() if rows]
        return "\n\n".join([head, *tables])


def _plain(value: Any) -> Any:
    """JSON has no infinite number, so an open end of a range is null."""
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _table_text(title: str, header: list[str], rows: list[Any]) -> str:
    """Most variables of a vertex are 0, and would hide the rest."""
    shown = [row for row in rows if title != "variables" or row[1] != 0]
    lines = [table_text(header, shown[:SHOWN_ROWS], len(shown))] if shown else []
    lines += [f"{counted(len(rows) - len(shown), 'variable')} at 0"] if len(shown) < len(rows) else []
    return "\n".join(lines + ["For all of them, use --output or --json."] * (len(shown) > SHOWN_ROWS))
