"""An open economy that can make its goods in several ways."""

import numpy as np

from lpmodel.applications.input_output.accounts import SECTOR
from lpmodel.applications.inputs import ColumnLike, TableLike, as_table, finite, is_remark, labelled
from lpmodel.applications.roles import CAPACITY, COST, DEMAND, Columns, vector
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.layout import label_of
from lpmodel.tables.totals import without_total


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
