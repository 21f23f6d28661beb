"""A bill of materials: how much of other products goes into a unit of each."""

from collections.abc import Hashable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.inputs import TableLike, as_wide_table, is_remark, matched
from lpmodel.applications.roles import words_of
from lpmodel.errors import InvalidValueError
from lpmodel.files.opening import quoted
from lpmodel.tables.table import Table

COMPONENT = ("component", "components", "part", "parts", "child", "material", "ingredient", "input")
QUANTITY = (["quantity"], ["qty"], ["amount"], ["units"])


class Bill(NamedTuple):
    """amounts[i, j] of product i go into a unit of product j."""

    table: Table
    amounts: Floats
    components: list[Hashable]
    note: str


def read_bill(given: "TableLike", products: Table) -> Bill:
    """The rows are what is made and the columns what goes into it, unless the corner calls the rows components."""
    table = as_wide_table(given, "bill of materials", ("product", "parent", "assembly"), heading="Quantity")
    made, used, cells = _entries(table, products)
    if any(word in COMPONENT for word in words_of(table._corner)[:1]):
        made, used = used, made
    i, j = (
        [products._rows.find(name) for name in matched(products.T, each, "bill of materials")] for each in (used, made)
    )
    amounts = np.zeros((len(products), len(products)))
    np.add.at(amounts, (np.array(i, int), np.array(j, int)), cells)
    _refuse_circles(table, amounts, products.rows)
    note = f"One {made[0]} takes {cells[0]:g} of {used[0]}, and so on." if made else ""
    return Bill(table, amounts, [products.rows[k] for k in np.flatnonzero(amounts.any(axis=1))], note)


def _entries(table: Table, products: Table) -> tuple[list[Hashable], list[Hashable], Floats]:
    """The two labels and the amount of each entry. A long table may hold its second labels as text."""
    texts = [heading for heading in table.columns if is_remark(table, heading)]
    numeric = table.select(columns=[heading for heading in table.columns if heading not in texts])
    is_long = bool(texts) and len(numeric.columns) == 1 and words_of(numeric.columns[0])[:1] in QUANTITY
    if not is_long:  # text under a product's name is a faulty amount, and no remark
        numeric = table.select(
            columns=[h for h in table.columns if h not in texts or products._rows.find(h) is not None]
        )
    numbers = numeric._require(lambda x: np.isfinite(x) & (x >= 0), "must be a finite number, 0 or more.", 0.0)
    rows, columns = np.nonzero(numbers)
    firsts = [table.rows[i] for i in rows]
    if is_long:
        return firsts, [table[label][texts[0]] for label in firsts], numbers[rows, columns]
    return firsts, [numeric.columns[j] for j in columns], numbers[rows, columns]


def _refuse_circles(table: Table, amounts: Floats, names: Sequence[Hashable]) -> None:
    try:
        TopologicalSorter({j: np.flatnonzero(column).tolist() for j, column in enumerate(amounts.T)}).prepare()
    except CycleError as error:
        circle = " into ".join(quoted(str(names[k])) for k in error.args[1])
        raise InvalidValueError(f"{table._source} goes round in a circle: {circle}. Remove one of these.") from None
