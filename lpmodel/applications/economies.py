"""Leontief's input-output models. An open economy meets an outside demand, x = Ax + d; in a closed one, x = Ax."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
from scipy import linalg

from ipm.core.arrays import Floats
from ipm.engine import gauss_seidel
from lpmodel.algebra.labels.values import Values
from lpmodel.applications.accounts import Accounts, accounts_of
from lpmodel.applications.inputs import ColumnLike, TableLike, as_table, finite, is_remark, labelled
from lpmodel.applications.roles import CAPACITY, COST, DEMAND, Columns, Role, vector
from lpmodel.errors import InvalidValueError
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.layout import label_of
from lpmodel.tables.totals import without_total

SECTOR = ("sector", "industry")
RADIUS_TOLERANCE = 1e-9  # closer to 1 than this, rounding decides whether I - A has an inverse


def leontief(table: "TableLike", *, flows: bool = False, closed: bool = False) -> "Economy":
    """The economy of a table whose cell (i, j) is what sector i delivers to sector j.

    table: coefficients, that is deliveries for a unit of j's output; optionally with columns Demand, Capacity and
        Cost, and a row Value added.
    flows: the cells are a period's deliveries, beside columns of final demand or a column Total output.
    closed: there is no outside demand, and the sectors use up each other's output.

    >>> table = {"farms": {"farms": 0.2, "mills": 0.4}, "mills": {"farms": 0.1, "mills": 0.2}}
    >>> economy = lp.applications.leontief(table)
    >>> round(economy.output({"farms": 60, "mills": 30})["farms"], 6)
    100.0
    """
    return Economy(accounts_of(as_table(table, "sectors", SECTOR), flows, closed), closed)


class Economy:
    """What `leontief` gives. A vector is passed as a mapping, a table, a sequence in the sectors' order or a number."""

    def __init__(self, accounts: Accounts, closed: bool) -> None:
        self._accounts, self._closed = accounts, closed
        self._net = np.eye(len(accounts.sectors)) - accounts.A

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

    @property
    def is_productive(self) -> bool:
        """Whether every demand can be met, which is so exactly when the spectral radius is below 1."""
        return self.spectral_radius < 1 - RADIUS_TOLERANCE

    def output(self, demand: "ColumnLike | None" = None, method: str = "lu") -> Values:
        """The x with x = Ax + demand; the demand is the table's own by default. `method` is "lu" or "gauss-seidel"."""
        return self._solve(self._demand(demand), method, transposed=False)

    def prices(self, value_added: "ColumnLike | None" = None, method: str = "lu") -> Values:
        """The p with p = A'p + value added per unit. By default that is the table's, or else 1 less the inputs."""
        own = self._net.sum(axis=0) if self._accounts.value_added is None else self._accounts.value_added
        return self._solve(self._given(value_added, ("value added",), own), method, transposed=True)

    def multipliers(self, method: str = "lu") -> Values:
        """How much the output of all sectors grows with a unit of demand for each."""
        return self._solve(np.ones(len(self.sectors)), method, transposed=True)

    def inverse(self) -> Values:
        """The Leontief inverse of I - A: the output of the row's sector for a unit of demand for the column's."""
        self._require_productive()
        return labelled(linalg.lu_solve(self._factors, np.eye(len(self.sectors))), self.sectors, self.sectors)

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
        m = Model("leontief")
        output = m.variables("output", list(self.sectors), upper=upper)
        net_output = labelled(self._net, self.sectors, self.sectors) @ output
        if self._closed and demand is None:
            self.equilibrium()  # refuses a table that has none, or several
            m.add(net_output == 0, name="balance")
            m.add(output.sum() == 1, name="total")
        else:
            self._require_productive()
            m.add(net_output >= self._demand(demand), name="demand")
        own = np.ones(len(self.sectors)) if self._accounts.cost is None else self._accounts.cost
        m.minimize(self._given(cost, COST, own) @ output)
        return m

    def __repr__(self) -> str:
        kind = "closed" if self._closed else "productive" if self.is_productive else "not productive"
        return f"<Economy of {len(self.sectors)} sectors, {kind}, spectral radius {self.spectral_radius:.6g}>"

    def _given(self, data: object, role: Role, default: Floats) -> Floats:
        return default if data is None else finite(vector(data, role[0], role, self.sectors, "sectors"))[:, 0]

    def _demand(self, demand: object) -> Floats:
        self._require_productive()
        own = self._accounts.demand
        if demand is None and own is None:
            raise InvalidValueError("Give a demand for each sector, or add a column 'Demand' to the table.")
        return self._given(demand, DEMAND, np.empty(0) if own is None else own)

    def _require_productive(self) -> None:
        if self._closed:
            raise InvalidValueError(
                "A closed economy has no outside demand. Its prices or wages are its equilibrium()."
            )
        if not self.is_productive:
            raise InvalidValueError(
                f"The economy is not productive: its spectral radius is {self.spectral_radius:.6g}, "
                "not below 1. If the table holds flows, or is closed, say so (flows= and closed= in Python, "
                "--flows and --closed in the command)."
            )

    @cached_property
    def _factors(self) -> tuple[Floats, np.ndarray]:
        return linalg.lu_factor(self._net)

    def _solve(self, right_side: Floats, method: str, transposed: bool) -> Values:
        self._require_productive()
        if method == "lu":
            return labelled(linalg.lu_solve(self._factors, right_side, trans=int(transposed)), self.sectors)
        if method == "gauss-seidel":
            return labelled(gauss_seidel(self._net.T if transposed else self._net, right_side), self.sectors)
        raise InvalidValueError(f"The method is 'lu' or 'gauss-seidel', not {method!r}.")


def leontief_techniques(techniques: "TableLike", demand: "ColumnLike") -> Model:
    """Choose among ways to make each good: minimize the cost of `output[technique]`, subject to `demand[sector]`.

    techniques: a row for each, with the Sector whose good it makes, its Cost (such as labour) and its use of each
        sector's good, all for a unit of output; optionally its Capacity.
    demand: by sector. The duals of its rows are the prices of the goods.
    """
    table = without_total(as_table(techniques, "techniques", ("technique",)))
    columns = Columns(table)
    makes = columns.needed((*SECTOR, "product", "makes"))
    cost = finite(table.select(columns=[columns.needed((*COST, "labour", "labor"))]))[:, 0]
    capacity = columns.limits(CAPACITY, np.inf)
    goods = table.select(columns=[heading for heading in columns.left if not is_remark(table, heading)])
    net = -finite(goods, blank=0.0).T
    for i, made in enumerate(table.T[makes].values()):
        position = goods._columns.find(label_of(made))
        if position is None:
            cause = "name the good it makes." if made is None else f"no column holds the use of {quoted(str(made))}."
            raise table._error(i, table.columns.index(makes), cause)
        net[position, i] += 1
    wanted = finite(vector(demand, "demand", DEMAND, goods.columns, "sectors"))[:, 0]

    m = Model("leontief")
    output = m.variables("output", list(table.rows), upper=capacity)
    m.add(labelled(net, goods.columns, table.rows) @ output >= wanted, name="demand")
    m.minimize(cost @ output)
    return m
