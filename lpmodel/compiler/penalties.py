"""Soft constraints: each side that may be missed gets a helper variable, which the objective pays for."""

from functools import partial
from typing import Any

import numpy as np

from lpmodel.algebra.expressions.rows import Rows
from lpmodel.algebra.expressions.scalars import expression
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.names import Described, Register
from lpmodel.algebra.storage.table import LOWER, UPPER
from lpmodel.algebra.storage.terms import Terms


def lower_penalties(rows: Rows, objective: Any, maximize: bool) -> Any:
    """Make the soft rows of a private copy of a model hard, and return its objective."""
    penalties = rows.all_penalties()
    soft = np.isfinite(penalties.floats)
    soft[list(rows.register.removed)] = False
    limited = np.column_stack([soft & np.isfinite(rows.read(side)) for side in (LOWER, UPPER)])
    owners, sides = np.nonzero(limited)
    count = len(owners)
    names = Described(partial(_name, rows.register, owners, sides), count)
    helpers = rows.columns.extend(names, Numbers.full(0.0, count), Numbers.full(np.inf, count), 0)
    starts = np.searchsorted(owners, np.arange(len(soft) + 1))
    rows.add_terms(Terms(starts, helpers, Numbers(np.where(sides == LOWER, 1.0, -1.0)), Numbers.full(0.0, len(soft))))
    prices = penalties.take(owners)
    payer, maximize = rows.payer or (None, maximize)
    paid = Terms(np.array([0, count]), helpers, -prices if maximize else prices, Numbers.full(0.0, 1))
    if payer is not None:
        rows.add_terms(Terms.empty(len(soft)).replaced(np.array([payer]), paid))
        return objective
    return expression(rows.columns, Terms.total([objective._terms(), paid]))


def _name(register: Register, owners: np.ndarray, sides: np.ndarray, position: int) -> str:
    return f"{'shortfall' if sides[position] == LOWER else 'excess'}({register.name(int(owners[position]))})"
