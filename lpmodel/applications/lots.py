"""Rows that cut off no plan, but let the search see what a setup is worth where capacity does not limit a batch.

They are the (l, S) inequalities of lot sizing (Barany, Van Roy and Wolsey, 1984), for runs of periods: what is made in
a run is sold within it, after a setup, or is in stock at its end. They are stated in what is sold and not in the
numbers of the demand, so they stay true when that is edited.
"""

from typing import Any

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.algebra.atoms.piecewise import maximum
from lpmodel.model import Model

# A limit on a batch that is within so many times the whole demand leaves the solver's own cuts enough to work with.
LOOSE = 3.0
# Runs are as long as so many economic order intervals, within these limits. That decides only the speed.
INTERVALS, SHORTEST, LONGEST = 1.5, 4, 24


def tighten_lots(
    m: Model, use: Floats, capacity: Floats, bill: Floats | None, setup_cost: Floats, holding: Floats
) -> None:
    """Add `lots[product]` to a plan over periods. `use` and `capacity` have a row for each resource."""
    make, setup = m["make"], m["setup"]
    products, periods = make.labels
    demand = _with_components(bill, m["sell"].upper.to_numpy()).sum(axis=1)
    room = np.divide(capacity.max(axis=1)[:, None], use, out=np.full(use.shape, np.inf), where=use > 0)
    most = np.minimum(room.min(axis=0, initial=np.inf), make.upper.to_numpy().max(axis=1))
    is_loose = np.array([product in setup.labels[0] for product in products]) & (most > LOOSE * demand) & (demand > 0)
    if not is_loose.any():
        return
    chosen = [products[k] for k in np.flatnonzero(is_loose).tolist()]
    sell, stock = (_with_components(bill, m[name])[chosen] for name in ("sell", "stock"))
    paid = is_loose & (holding > 0)
    interval = np.sqrt(2 * setup_cost[paid] * len(periods) / (holding[paid] * demand[paid])).max(initial=0)
    sold, excess, worst = 0, 0, []
    for length in range(min(int(np.clip(INTERVALS * interval + 1, SHORTEST, LONGEST)), len(periods))):
        sold = sold + sell.shift(-length, axis=1)  # in the run that begins in each period
        excess = excess + (make[chosen] - setup[chosen] * sold).shift(length, axis=1)  # of the run that ends in each
        worst.append((excess - stock).max(axis=1))
    m.add(maximum(*worst, 0) <= 0, name="lots")


def _with_components(bill: Floats | None, amounts: Any) -> Any:
    """The amounts of each product, together with those that are within others."""
    if bill is None:
        return amounts
    total, reach = amounts, bill != 0
    while reach.any():  # once for each level of the bill
        total, reach = amounts + bill @ total, reach @ (bill != 0)
    return total
