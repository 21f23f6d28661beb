"""Leontief's input-output models. An open economy meets an outside demand, x = Ax + d; in a closed one, x = Ax."""

import os
import warnings
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg

from ipm.core.arrays import Floats
from ipm.engine import gauss_seidel
from lpmodel.algebra.labels.values import Values
from lpmodel.applications.input_output.accounts import Accounts, Request, accounts_of, per_unit
from lpmodel.applications.inputs import ColumnLike, TableLike, finite, labelled
from lpmodel.applications.roles import CAPACITY, COST, DEMAND, Role, lone_column, vector
from lpmodel.caption import Caption
from lpmodel.errors import InvalidValueError
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.sources import TableFile

RADIUS_TOLERANCE = 1e-9  # closer to 1 than this, rounding decides whether I - A has an inverse


def leontief(
    table: "TableLike",
    *,
    flows: bool = False,
    closed: bool = False,
    sheet: str | None = None,
    cells: str | None = None,
    output_row: Hashable | None = None,
) -> "Economy":
    """The economy of a table whose cell (i, j) is what sector i delivers to sector j.

    table: coefficients, that is deliveries for a unit of j's output; optionally with columns Demand, Capacity and
        Cost, and a row Value added.
    flows: the cells are a period's deliveries, with final demand, the output or both, as statistics offices publish.
    closed: there is no outside demand, and the sectors use up each other's output.
    sheet, cells: where a file has the table, with its labels and margins, such as "IOT" and "A5:DF120".
    output_row: the row or column that holds the output, or "row sums". By default it is found by what adds up.

    >>> table = {"farms": {"farms": 0.2, "mills": 0.4}, "mills": {"farms": 0.1, "mills": 0.2}}
    >>> economy = lp.applications.leontief(table)
    >>> round(economy.output({"farms": 60, "mills": 30})["farms"], 6)
    100.0
    """
    if output_row is not None and (closed or not flows):
        raise InvalidValueError("Only an open table of flows has a row of output. Say flows=True, or --flows.")
    if sheet is not None or cells is not None:
        if not isinstance(table, str | os.PathLike):
            raise InvalidValueError("sheet and cells say where a file has the table, so they need a path.")
        table = TableFile(os.fsdecode(table), sheet, cells=cells)
    return Economy(accounts_of(table, Request(flows, closed, output_row)), closed)


class Economy:
    """What `leontief` gives. A vector is passed as a mapping, a table, a sequence in the sectors' order or a number."""

    def __init__(self, accounts: Accounts, closed: bool) -> None:
        self._accounts, self._closed = accounts, closed

    @property
    def notes(self) -> tuple[str, ...]:
        """What was read: the cells, the number of sectors, the output, and what was left out."""
        return self._accounts.notes

    @property
    def sectors(self) -> tuple[Hashable, ...]:
        """The labels of the sectors, in the table's order."""
        return self._accounts.sectors

    @property
    def coefficients(self) -> Values:
        """A, by delivering and receiving sector."""
        return labelled(self._accounts.A, self.sectors, self.sectors)

    @cached_property
    def spectral_radius(self) -> float:
        """The largest modulus of an eigenvalue of A."""
        return float(np.abs(linalg.eigvals(self._accounts.A)).max())

    @cached_property
    def is_productive(self) -> bool:
        """Whether every demand can be met, which is so exactly when the spectral radius is below 1."""
        # For any positive v the radius is at most the largest (v|A|)/v, which is far quicker than the eigenvalues.
        sizes = np.abs(self._accounts.A)
        if sizes.sum(axis=0).max() < 1 - RADIUS_TOLERANCE:
            return True
        with np.errstate(all="ignore"):
            v = linalg.lu_solve(self._factors, np.ones(len(sizes)), check_finite=False)
            is_proved = np.isfinite(v).all() and v.min() > 0 and (v @ sizes / v).max() < 1 - RADIUS_TOLERANCE
        return bool(is_proved) or self.spectral_radius < 1 - RADIUS_TOLERANCE

    def output(self, demand: "ColumnLike | None" = None, method: str = "lu") -> Values:
        """The x with x = Ax + demand. `method` is "lu" or "gauss-seidel".

        The demand is the table's own by default. It may be a change, negative too, and list only some sectors.
        """
        return self._solve(self._demand(demand), method, transposed=False)

    def prices(self, value_added: "ColumnLike | None" = None, method: str = "lu") -> Values:
        """The p with p = A'p + value added per unit. By default that is the table's, or else 1 less the inputs."""
        own = 1 - self._accounts.A.sum(axis=0) if self._accounts.value_added is None else self._accounts.value_added
        return self._solve(self._given(value_added, ("value added",), own), method, transposed=True)

    def multipliers(self, method: str = "lu") -> Values:
        """How much the output of all sectors grows with a unit of demand for each."""
        return self._solve(np.ones(len(self.sectors)), method, transposed=True)

    def effects(self, row: Hashable) -> Values:
        """How much a row of the table, such as wages or jobs, grows in all sectors with a unit of demand for each."""
        return self._solve(self._accounts.row(row)[1], "lu", transposed=True)

    def impact(self, row: Hashable, demand: "ColumnLike | None" = None) -> Values:
        """How much of a row of the table, such as wages or jobs, a demand calls for in each sector."""
        return labelled(self._accounts.row(row)[1] * self.output(demand).to_numpy(), self.sectors)

    def with_households(self, income: Hashable, consumption: Hashable, total_income: float | None = None) -> "Economy":
        """The economy in which households spend what they earn. Its multipliers and effects are those of type II.

        income, consumption: the row of what the sectors pay to households, and the column of what these buy.
        total_income: what that consumption is paid from. By default it is the sum of the row.
        """
        accounts = self._accounts
        self._require_productive()
        (earned, wages), (spent, bought) = accounts.row(income), accounts.column(consumption)
        if total_income is None:  # beside coefficients, the column is for a unit of income already
            total_income = 1.0 if accounts.output is None else float(wages @ accounts.output.amounts)
        if not 0 < total_income < np.inf:
            raise InvalidValueError(f"The total income of households is {total_income:g}, and must be above 0.")
        induced = np.outer(bought / total_income, wages)
        demand = accounts.demand
        if accounts.output is not None and demand is not None:
            demand = demand - induced @ accounts.output.amounts
        note = f"Type II: households earn {quoted(earned)}, and buy {quoted(spent)} from an income of {total_income:g}."
        closed = Economy(replace(accounts, A=accounts.A + induced, demand=demand, notes=(*self.notes, note)), False)
        if not closed.is_productive:
            raise InvalidValueError(
                f"Households would earn back all that they spend: they buy {bought.sum():g} from an income of "
                f"{total_income:g}. Give their income from all sources (total_income=, or --total-income)."
            )
        return closed

    def backward_linkages(self) -> Values:
        """How much each sector draws on the others: its column sum of the inverse, over the mean of those sums."""
        sums = self.multipliers().to_numpy()
        return labelled(sums / sums.mean(), self.sectors)

    def forward_linkages(self, ghosh: bool = False) -> Values:
        """How much the others draw on each sector: its row sum of the inverse, over the mean of those sums.

        ghosh: take the inverse of the shares of each sector's sales instead, which needs a table of flows.
        """
        output = self._accounts.output
        if ghosh and output is None:
            raise InvalidValueError("The Ghosh inverse needs the output of each sector, and so a table of flows.")
        x = output.amounts if ghosh and output is not None else np.ones(len(self.sectors))
        sums = np.where(x > 0, per_unit(self._solve(x, "lu", transposed=False).to_numpy(), x), 1.0)
        return labelled(sums / sums.mean(), self.sectors)

    def inverse(self) -> Values:
        """The Leontief inverse of I - A: the output of the row's sector for a unit of demand for the column's."""
        self._require_productive()
        return labelled(linalg.lu_solve(self._factors, np.eye(len(self.sectors))).T, self.sectors, self.sectors)

    def equilibrium(self, total: float = 1.0) -> Values:
        """The x = Ax of a closed economy, with this sum: the incomes or wages at which each sector breaks even."""
        directions = linalg.null_space(self._net, rcond=RADIUS_TOLERANCE) if self._net.any() else self._accounts.A
        if abs(self.spectral_radius - 1) > RADIUS_TOLERANCE**0.5 or not directions.size:
            raise InvalidValueError(
                f"There is no equilibrium: the spectral radius is {self.spectral_radius:.9g}, not 1. "
                "If the cells are amounts or rounded shares, say that they are flows too (flows=True, or --flows)."
            )
        if directions.shape[1] > 1:
            raise InvalidValueError(
                "The equilibrium is not unique: some groups of sectors do not trade with each other."
            )
        return labelled(total * np.abs(directions[:, 0] / directions.sum()), self.sectors)

    def model(
        self,
        demand: "ColumnLike | None" = None,
        *,
        capacity: "ColumnLike | None" = None,
        cost: "ColumnLike | None" = None,
    ) -> Model:
        """Minimize the cost of `output[sector]` within the capacities, subject to `demand[sector]`.

        The duals are prices; with the default cost of 1 they are the multipliers. A closed economy gets the rows
        `balance[sector]` and `total` instead, which give its equilibrium.
        """
        upper = self._accounts.capacity
        if capacity is not None:
            upper = vector(capacity, "capacity", CAPACITY, self.sectors, "sectors").to_numpy(blank=np.inf)[:, 0]
        wanted = None if self._closed and demand is None else self._demand(demand)
        return self._model(wanted, upper, self._given(cost, COST, self._costs))

    def _model(self, demand: Floats | None, upper: Floats, costs: Floats, is_change: bool = False) -> Model:
        """A change of demand is met exactly, by changes of output that may be negative."""
        m = Model("leontief")
        output = m.variables("output", list(self.sectors), lower=-np.inf if is_change else 0.0, upper=upper)
        net_output = labelled(self._net, self.sectors, self.sectors) @ output
        if demand is None:
            self.equilibrium()  # refuses a table that has none, or several
            m.add(net_output == 0, name="balance")
            m.add(output.sum() == 1, name="total")
        else:
            m.add(net_output == demand if is_change else net_output >= demand, name="demand")
        m.minimize(costs @ output)
        is_priced = bool((costs != 1).any())
        headline = "Meeting the demand costs {}" if is_priced else "Meeting the demand takes an output of {}"
        m._caption = Caption(
            "The shares at which every sector breaks even" if demand is None else headline,
            "cost" if is_priced else "total output",
            "The capacities do not allow it",
            (self._accounts.block.sheet.source,) * (self._accounts.block.sheet.places is not None),
            self.notes,
            {"output": "Output by sector", "demand": "Final demand"},
        )
        return m

    @property
    def _costs(self) -> Floats:
        return np.ones(len(self.sectors)) if self._accounts.cost is None else self._accounts.cost

    @property
    def _net(self) -> Floats:
        """I - A."""
        net = -self._accounts.A
        net[np.diag_indices_from(net)] += 1
        return net

    def __repr__(self) -> str:
        kind = "closed" if self._closed else "productive" if self.is_productive else "not productive"
        return f"<Economy of {len(self.sectors)} sectors, {kind}, spectral radius {self.spectral_radius:.6g}>"

    def _given(self, data: object, role: Role, default: Floats) -> Floats:
        return default if data is None else finite(vector(data, role[0], role, self.sectors, "sectors"))[:, 0]

    def _demand(self, demand: object) -> Floats:
        self._require_productive()
        if demand is None:
            if self._accounts.demand is None:
                raise InvalidValueError("Give a demand for each sector, or add a column 'Demand' to the table.")
            return self._accounts.demand
        column = lone_column(demand, "demand", DEMAND, self.sectors, "sectors")
        positions = [self._accounts.position(label) for label in column.rows]
        if len(set(positions)) < len(positions):
            twice = self.sectors[int(np.bincount(positions).argmax())]
            raise InvalidValueError(f"{column._source} has the sector {quoted(str(twice))} twice. Keep one line.")
        amounts = np.zeros(len(self.sectors))
        amounts[positions] = finite(column)[:, 0]
        return amounts

    def _require_productive(self) -> None:
        if self._closed:
            raise InvalidValueError(
                "A closed economy has no outside demand. Its prices or wages are its equilibrium()."
            )
        if not self.is_productive:
            inputs = self._accounts.A.sum(axis=0)
            raise InvalidValueError(
                f"The economy is not productive: its spectral radius is {self.spectral_radius:.6g}, not below 1, and "
                f"{quoted(str(self.sectors[inputs.argmax()]))} uses {inputs.max():.6g} for a unit of its output. If "
                "the table holds flows, or is closed, say so (flows= and closed= in Python, --flows and --closed in "
                "the command)."
            )

    @cached_property
    def _factors(self) -> tuple[Floats, np.ndarray]:
        """Of the transpose of I - A, which LAPACK takes without a copy."""
        with warnings.catch_warnings(action="ignore", category=linalg.LinAlgWarning):  # `is_productive` tells
            return linalg.lu_factor(self._net.T, overwrite_a=True, check_finite=False)

    def _solve(self, right_side: Floats, method: str, transposed: bool) -> Values:
        self._require_productive()
        if method == "lu":
            solved = linalg.lu_solve(self._factors, right_side, trans=int(not transposed), check_finite=False)
            return labelled(solved, self.sectors)
        if method == "gauss-seidel":
            return labelled(gauss_seidel(self._net.T if transposed else self._net, right_side), self.sectors)
        raise InvalidValueError(f"The method is 'lu' or 'gauss-seidel', not {method!r}.")
