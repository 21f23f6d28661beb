"""Production planning: what to make from limited resources, in one period or in several with stock between them."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy.sparse import eye_array

from ipm.core.arrays import Floats
from lpmodel.applications import captions
from lpmodel.applications.conversions import Conversions, heading_basis, heading_unit
from lpmodel.applications.inputs import (
    TableLike,
    aligned,
    as_wide_table,
    finite,
    is_remark,
    labelled,
    matched,
)
from lpmodel.applications.lots import tighten_lots
from lpmodel.applications.materials import Bill, read_bill
from lpmodel.applications.periods import is_dated, warn_of_disorder
from lpmodel.applications.roles import (
    AT_MOST,
    CAPACITY,
    COST,
    MAXIMUM,
    MINIMUM,
    SIDES,
    Columns,
    is_named,
    mentions,
    numbers_of,
    plays,
    with_column,
)
from lpmodel.applications.setups import add_setups, read_setups
from lpmodel.errors import InvalidValueError, UnknownNameError
from lpmodel.model import Model
from lpmodel.tables.cells import without_unit
from lpmodel.tables.table import Table, listing
from lpmodel.tables.totals import without_sum

PROFIT = ("profit", "margin", "contribution")
PRICE = ("price", "selling price", "sales price", "revenue")
HOLDING = ("holding cost", "holding", "storage cost", "inventory cost", "stock cost", "carrying cost")
INITIAL = ("initial stock", "initial inventory", "initial", "opening", "starting", "start", "beginning")
FINAL = ("final stock", "final inventory", "final", "closing", "ending", "end")
STORAGE = ("storage", "max stock", "maximum stock", "max inventory", "maximum inventory")
MAKING = (*COST, "production cost", "variable cost", "manufacturing cost")
STOCKS = ("stock", "inventory", "initial stock", "initial inventory", "opening stock", "final stock", "closing stock")
NO_PERIOD = (*PROFIT, *PRICE, *HOLDING, *STOCKS, *STORAGE, *MAKING, "setup cost", "average", "mean", *SIDES)


def production(
    products: "TableLike",
    resources: "TableLike | None" = None,
    demand: "TableLike | None" = None,
    *,
    lost_sales: bool = False,
    integer: bool = False,
    bill_of_materials: "TableLike | None" = None,
) -> Model:
    """Maximize the profit of `make[product]` subject to `capacity[resource]`; with no prices, minimize the cost.

    products: a row for each product, with its Profit (or Price, Cost or both) and its use of each resource; optionally
        the Minimum and Maximum to make in a period, and Holding cost, Initial stock, Final stock and Storage.
        A Setup cost, a Setup time (or, for each resource, Setup and its name) or a Minimum batch adds `setup`.
    resources: a row for each, with its Capacity (or a column for each period) and optionally its Cost; or a dict of
        capacities. It may be left out if the products have a row Capacity.
    demand: products by periods. It adds the period to every name, and `sell`, `stock` and the rows `balance`.
    lost_sales: the demand is the most that can be sold, and need not be met.
    integer: make whole units only.
    bill_of_materials: a row for each product that is made of others, with how much of each goes into a unit of it.
    """
    products = with_column(as_wide_table(products, "products", ("product",)), PROFIT + PRICE + MAKING)
    is_one_table = resources is None
    if resources is None:
        products, resources = _split(products)
    resources = as_wide_table(resources, "resources", ("resource", "material", "machine"), heading="Capacity")
    resources = _turned_to(with_column(resources, CAPACITY), products.columns)
    products = without_sum(products, lambda _: False)
    bill = None if bill_of_materials is None else read_bill(bill_of_materials, products)
    components = [] if bill is None else bill.components
    products = _without_blank_prices(products, components)
    demand = None if demand is None else _by_period(demand, products.rows, components)
    used = matched(products, resources.rows, "resources", any_unit=True)
    of_products, of_resources, conversions = Columns(products, taken=used), Columns(resources), Conversions()
    charge = of_resources.take((*COST, "price"))
    headings = _capacity_headings(of_resources, () if demand is None else demand.columns)
    uses = products.select(columns=used)
    factors, converted, units = conversions.to_limits(uses, resources, headings, is_one_table)
    capacity = converted.select(columns=headings).to_numpy()
    use = labelled((finite(uses, blank=0.0) * factors).T, resources.rows, products.rows)
    setups = read_setups(of_products, resources.rows, units, conversions)
    revenue, cost = _revenue_and_cost(of_products)
    if charge is not None:
        charges = resources.select(columns=[charge])
        rates = [conversions.per(charge, heading_basis(charges._columns, 0), unit) for unit in units]
        prices = finite(charges, blank=0.0)[:, 0] * rates
        cost, setups = cost + prices @ use.to_numpy(), setups._replace(cost=setups.cost + prices @ setups.times)
    if lost_sales and (demand is None or revenue is None):
        raise InvalidValueError("Lost sales need a demand, and a Price or Profit that makes selling worthwhile.")

    has_lots = demand is not None and len(setups.chosen) > 0
    m = Model("production", nonconvex=has_lots)
    if demand is None:
        make = sell = m.variables("make", list(products.rows), integer=integer, **_output_limits(of_products))
        if bill is not None:
            sell = m.variables("sell", list(products.rows))
            m.add(sell + _consumed(bill, make) - make == 0, name="balance")
        capacity, spent = capacity[:, 0], cost @ make
    else:
        holding = of_products.limits(HOLDING, 0.0)
        make, sell = _plan(m, of_products, demand, lost_sales, integer, bill)
        spent = (holding @ m["stock"]).sum() + (cost @ make).sum()
    setup_cost, setup_time = add_setups(m, make, setups, resources.rows)
    m.add(use @ make + setup_time <= capacity, name="capacity")
    spent = spent + setup_cost
    if has_lots:
        tighten_lots(m, use.to_numpy(), capacity, None if bill is None else bill.amounts, setups.cost, holding)
    if revenue is None:
        m.minimize(spent)
    else:
        m.maximize((revenue @ sell if demand is None else (revenue @ sell).sum()) - spent)
    of_resources.require_direction(AT_MOST, "A capacity is a maximum; add other rows to the model.")
    _require_one_money(products.select(columns=[h for h in products.columns if h not in {*of_products.left, *used}]))
    of_products.warn_of_rest()
    of_resources.warn_of_rest()
    caption = captions.CHEAP_PRODUCTION if revenue is None else captions.PROFITABLE_PRODUCTION
    sizes = [captions.count(products, "product"), captions.count(resources, "resource")]
    sizes.append(captions.count([""] if demand is None else demand.columns, "period"))
    notes = ["There are {}, {} and {}.".format(*sizes), *conversions.said()]
    notes += [bill.note] if bill and bill.note else []
    return captions.captioned(
        m, caption, products, resources, demand, None if bill is None else bill.table, notes=notes
    )


def _split(table: Table) -> tuple[Table, Table]:
    """The textbook's single table, as products and resources."""
    rows = [label for label in table.rows if is_named(label, CAPACITY)] or [
        r for r in table.rows if mentions(r, CAPACITY)
    ]
    if len(rows) != 1:
        raise UnknownNameError(
            f"{table._source} needs one row or column 'Capacity', or a table of resources beside it."
        )
    limited = [
        heading for heading, cell in table[rows[0]].items() if cell is not None and not is_remark(table, heading)
    ]
    signs = [label for label in table.rows if is_remark(table.T, label)]
    products = [label for label in table.rows if label not in rows + signs]
    return table.select(products), table.select(rows + signs, limited).T


def _require_one_money(columns: Table) -> None:
    """A price in dollars and a cost in thousands, or in euros, cannot be subtracted as they stand."""
    units = {h: heading_unit(columns._columns, j) for j, h in enumerate(columns.columns) if plays(h, NO_PERIOD)}
    stated = {heading: unit for heading, unit in units.items() if unit and unit.quantity == "money"}
    if len({unit[1:] for unit in stated.values()}) > 1:
        raise InvalidValueError(f"{columns._source} has money in several units: {listing(list(stated))}. Use one.")


def _revenue_and_cost(columns: Columns) -> tuple[Floats | None, Floats]:
    """Of a unit sold and a unit made. A profit has its costs taken off already."""
    profit = columns.amounts(PROFIT)
    price, cost = (columns.amounts(PRICE), columns.amounts(MAKING)) if profit is None else (profit, None)
    if price is None and cost is None:
        table = columns.table
        raise UnknownNameError(
            f"{table._source} needs a column Profit, Price or Cost. It has {listing(table.columns)}."
        )
    return price, np.zeros(len(columns.table)) if cost is None else cost


def _without_blank_prices(products: Table, components: Sequence[Hashable]) -> Table:
    """A component that is not for sale needs no price."""
    is_price = np.array([plays(heading, PROFIT + PRICE) for heading in products.columns], bool)
    is_component = np.array([label in components for label in products.rows], bool)
    is_blank = np.outer(is_component, is_price) & np.isnan(products._numbers) & ~products._is_text()
    return products._with(np.where(is_blank, 0.0, products._numbers))


def _consumed(bill: Bill | None, make: Any) -> Any:
    """What goes into other products."""
    return 0 if bill is None else bill.amounts @ make


def _output_limits(columns: Columns) -> dict[str, Floats]:
    return {"lower": columns.limits(MINIMUM, 0.0), "upper": columns.limits(MAXIMUM, np.inf)}


def _by_period(demand: Any, products: Sequence[Hashable], components: Sequence[Hashable]) -> Table:
    """A component needs no row."""
    table = numbers_of(as_wide_table(demand, "demand", ("product",), heading="1", known=products), is_dated)
    table = _turned_to(table, products)
    listed = {without_unit(label) for label in table.rows}
    table = aligned(table, [p for p in products if p not in components or without_unit(p) in listed], "products")
    if not table.columns:
        raise InvalidValueError(f"{table._source} has no periods. Give it a column of numbers for each.")
    for j, heading in enumerate(table.columns):
        if is_named(heading, NO_PERIOD):
            raise table._error(0, j, "this is not a period. Remove it, or move it to the table of products.")
    warn_of_disorder(table.T)
    return table


def _turned_to(table: Table, labels: Sequence[Hashable]) -> Table:
    """The table, or its transpose if that has more of these labels as its rows."""
    return max(table, table.T, key=lambda each: sum(each._rows.find(label) is not None for label in labels))


def _capacity_headings(columns: Columns, periods: Sequence[Hashable]) -> list[Hashable]:
    """One for each period, or just one."""
    table = columns.table
    if any(table._columns.find(period) is not None for period in periods):
        headings = matched(table, periods, "demand")
        columns.left = [heading for heading in columns.left if heading not in headings]
    else:
        headings = [columns.needed(CAPACITY, or_only=True)] * max(len(periods), 1)
    return headings


def _plan(
    m: Model, columns: Columns, demand: Table, lost_sales: bool, integer: bool, bill: Bill | None
) -> tuple[Any, Any]:
    """Add what is made, sold and stocked in each period, and their balance. Returns make and sell."""
    axes, wanted = (columns.table.rows, demand.columns), np.zeros((len(columns.table), len(demand.columns)))
    listed = matched(columns.table.T, demand.rows, "demand")
    wanted[[columns.table._position(label, across=False) for label in listed]] = finite(demand, blank=0.0)
    storage = columns.limits(STORAGE, np.inf)
    opening, closing, ones = np.zeros(wanted.shape), np.zeros(wanted.shape), np.ones(len(demand.columns))
    opening[:, 0], closing[:, -1] = columns.limits(INITIAL, 0.0), columns.limits(FINAL, 0.0)
    limits = {side: np.outer(values, ones) for side, values in _output_limits(columns).items()}
    make = m.variables("make", *axes, integer=integer, **limits)
    sell = m.variables("sell", *axes, lower=0.0 if lost_sales else wanted, upper=wanted)
    stock = m.variables("stock", *axes, lower=closing, upper=np.outer(storage, ones))
    carried = stock @ eye_array(len(ones), k=1)
    m.add(sell + stock + _consumed(bill, make) - make - carried == opening, name="balance")
    return make, sell
