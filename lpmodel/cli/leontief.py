"""The `leontief` command. It solves a linear system, and a linear program only where there is something to choose."""

import json
from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from lpmodel import applications
from lpmodel.algebra.labels.axes import subscript
from lpmodel.algebra.labels.values import Values
from lpmodel.applications.economies import Economy
from lpmodel.caption import Caption
from lpmodel.cli import terminal
from lpmodel.display.html import write_page
from lpmodel.display.panels import Cell, Tables
from lpmodel.display.text import amount_text, table_text
from lpmodel.errors import InvalidValueError
from lpmodel.files.opening import replacing
from lpmodel.model import Model
from lpmodel.tables.sources import TableFile
from lpmodel.tables.writer import write_tables

SHOWN_SECTORS = 120


def study(arguments: Namespace, table: TableFile, demand: TableFile | None) -> "Model | Impacts":
    asks_more = arguments.effects or arguments.linkages or arguments.households
    if arguments.total_income is not None and not arguments.households:
        raise InvalidValueError("--total-income goes with --households.")
    if arguments.techniques:
        if demand is None or arguments.flows or arguments.closed or arguments.output_row or asks_more:
            raise InvalidValueError(
                "--techniques needs a table of DEMAND, and goes with neither --flows nor --closed, nor with the "
                "options for multipliers."
            )
        return applications.leontief_techniques(table, demand)
    economy = applications.leontief(
        table, flows=arguments.flows, closed=arguments.closed, output_row=arguments.output_row
    )
    if arguments.closed and not asks_more:
        return economy.model(demand)
    return Impacts(economy, demand, arguments)


class Impacts:
    """The multipliers of an open economy, what else was asked for by sector, and the output if there is a demand.

    Capacities and the options that concern a linear program give it a `model`, whose solution is then the report.
    """

    def __init__(self, economy: Economy, demand: TableFile | None, arguments: Namespace) -> None:
        self.arguments, accounts = arguments, economy._accounts
        self.sources = (accounts.block.sheet.source, *([demand.path] if demand else []))
        self.multipliers, self.type_ii, self.is_given = economy.multipliers(), None, demand is not None
        if arguments.households:
            income, consumption = arguments.households
            economy = economy.with_households(income, consumption, arguments.total_income)
            self.type_ii = economy.multipliers()
        self.economy = economy
        self.demand = None if demand is None and accounts.demand is None else economy._demand(demand)
        self.output = None if self.demand is None else economy.output(self.demand)
        self.prices = economy.prices(economy._costs)
        rows = {accounts.row(row)[0]: row for row in arguments.effects}
        self.effects = {title: economy.effects(row) for title, row in rows.items()}
        self.impacts = {
            title: economy.impact(row, self.demand) for title, row in rows.items() if self.output is not None
        }
        self.linkages: dict[str, Values] = {}
        if arguments.linkages:
            self.linkages = {"backward": economy.backward_linkages(), "forward": economy.forward_linkages()}
            self.linkages |= {"forward (Ghosh)": economy.forward_linkages(ghosh=True)} if arguments.flows else {}
        self.model = self._model()

    def _model(self) -> Model | None:
        arguments, economy = self.arguments, self.economy
        capacity = economy._accounts.capacity
        is_program = np.isfinite(capacity).any() or arguments.sensitivity or arguments.method
        if self.output is None or not is_program:
            return None
        if (self.effects or self.linkages) and not arguments.json:
            raise InvalidValueError("With capacities, --sensitivity or --method, --effects and --linkages need --json.")
        output = self.output.to_numpy()
        is_change = bool(output.min() < -1e-9 * np.abs(output).max())
        return economy._model(self.demand, capacity, economy._costs, is_change)

    def fields(self) -> dict[str, object]:
        """What the command's JSON object has beyond that of a solution."""
        fields: dict[str, object] = {"multipliers": _by_sector(self.multipliers), "notes": list(self.economy.notes)}
        if self.type_ii is not None:
            fields["type_ii_multipliers"] = _by_sector(self.type_ii)
        for key, parts in (("effects", self.effects), ("impacts", self.impacts), ("linkages", self.linkages)):
            if parts:
                fields[key] = {title: _by_sector(values) for title, values in parts.items()}
        return fields

    def deliver(self, doubts: Sequence[str]) -> None:
        try:  # the file comes first, so that a closed pipe cannot lose it
            if self.arguments.output is not None:
                self._write(self.arguments.output, doubts)
        finally:
            terminal.show(self._json() if self.arguments.json else self._text())

    @property
    def _objective(self) -> float | None:
        return None if self.output is None else float(self.economy._costs @ self.output.to_numpy())

    def _json(self) -> str:
        """With the keys of the linear program that has the same answer."""
        values = None if self.output is None else _by_name("output", self.output)
        solution = {"status": "optimal", "objective": self._objective, "values": values}
        return json.dumps(solution | {"duals": _by_name("demand", self.prices), "message": ""} | self.fields())

    def _headline(self) -> str:
        if self.is_given and self.demand is not None and self.output is not None:
            demand, output = amount_text(self.demand.sum()), amount_text(self.output.sum())
            if self.demand.min() < 0:
                return f"A change of {demand} in final demand changes output by {output}"
            return f"A final demand of {demand} calls for an output of {output}"
        multipliers = (self.multipliers if self.type_ii is None else self.type_ii).to_numpy()
        kind = "Output multipliers" if self.type_ii is None else "Type II output multipliers"
        largest = self._titles()[int(multipliers.argmax())]
        return f"{kind} run from {multipliers.min():.3f} to {multipliers.max():.3f}, which is that of {largest}"

    def _titles(self) -> list[str]:
        rows = self.economy._accounts.block.rows
        titles = [rows.axis.title(line) for line in rows.sectors]
        return titles if len(set(titles)) == len(titles) else [str(sector) for sector in self.economy.sectors]

    def _notes(self) -> list[str]:
        totals = [f"{title}, in all sectors: {amount_text(values.sum())}." for title, values in self.impacts.items()]
        if self.economy._accounts.cost is not None and self._objective is not None:
            totals.append(f"The output costs {amount_text(self._objective)}.")
        return [*totals, *self.economy.notes]

    def _sectors(self) -> tuple[list[str], list[tuple[Cell, ...]]]:
        columns = {
            "final demand": self.demand,
            "output": self.output,
            "multiplier": self.multipliers,
            "type II multiplier": self.type_ii,
            "price": None if self.economy._accounts.cost is None else self.prices,
            **{f"{title} per unit of demand": values for title, values in self.effects.items()},
            **self.impacts,
            **{f"{title} linkage": values for title, values in self.linkages.items()},
        }
        filled = {title: values.tolist() for title, values in columns.items() if values is not None}
        return ["sector", *filled], list(zip(self._titles(), *filled.values(), strict=True))

    def _text(self) -> str:
        header, rows = self._sectors()
        table = table_text(header, rows[:SHOWN_SECTORS], len(rows))
        hint = "\nFor all of them, use --output or --json." * (len(rows) > SHOWN_SECTORS)
        return "\n".join([self._headline(), *self._notes(), "", table + hint])

    def _write(self, path: str, doubts: Sequence[str]) -> None:
        if path.lower().endswith(".json"):
            with replacing(path) as stream:
                stream.write(self._json().encode() + b"\n")
        elif path.lower().endswith(".html"):
            meaning = "A multiplier is the output of all sectors that one more unit of final demand calls for."
            notes = (meaning, *self._notes(), *(f"Warning: {doubt}" for doubt in doubts))
            write_page(path, Caption(self._headline(), sources=self.sources, notes=notes), {"sectors": self._sectors()})
        else:
            write_tables(path, {**self._solution_tables(), "sectors": self._sectors()})

    def _solution_tables(self) -> Tables:
        """Those of the linear program that has the same answer."""
        if self.output is None or self.demand is None:
            return {}
        summary: list[tuple[Cell, ...]] = [("model", "leontief"), ("status", "optimal"), ("objective", self._objective)]
        variables = [(name, value, 0.0) for name, value in _by_name("output", self.output).items()]
        prices = _by_name("demand", self.prices)
        rows = [(name, side, 0.0, prices[name]) for name, side in zip(prices, self.demand.tolist(), strict=True)]
        return {
            "summary": (["name", "value"], summary),
            "variables": (["name", "value", "reduced cost"], variables),
            "constraints": (["name", "value", "slack", "dual"], rows),
        }


def _by_sector(values: Values) -> dict[str, float]:
    return {str(sector): value for sector, value in values.to_dict().items()}


def _by_name(block: str, values: Values) -> dict[str, float]:
    return {block + subscript(values._axes, k): value for k, value in enumerate(values.tolist())}
