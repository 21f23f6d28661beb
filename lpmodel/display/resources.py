"""A chart of how much of each limit a plan uses, and what one more unit of it is worth."""

from typing import TYPE_CHECKING

import numpy as np

from ipm.core.arrays import Floats, Indices
from lpmodel.display.charts import new_axes
from lpmodel.display.quantities import Quantities
from lpmodel.errors import InvalidValueError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More bars than this cannot be told apart, so the dearest limits are kept.
MOST_BARS = 30
BLUE, ORANGE, RED = "C0", "C1", "C3"
RELATIONS = ("at least", "at most", "exactly")


def _dearest(constraints: Quantities, shares: Floats) -> tuple[Indices, str]:
    """The inequalities with the highest prices, or else the tightest; and a remark on the other constraints."""
    limited, prices = np.isfinite(constraints.limits), constraints.prices
    unequal = limited & (constraints.sides != 2)
    rows = np.flatnonzero(unequal if unequal.any() else limited)
    weight = np.nan_to_num(-np.abs(1 - shares), nan=-np.inf) if prices is None else np.abs(prices)
    shown = np.sort(rows[np.argsort(-np.where(constraints.missed, np.inf, weight)[rows], kind="stable")[:MOST_BARS]])
    if len(shown) == len(limited):
        return shown, ""
    which = "" if len(shown) == len(rows) else "tightest " if prices is None else "dearest "
    kind = "inequalities" if unequal.any() else "equations"
    return shown, f"{len(shown):,} of {len(limited):,} constraints: the {which}{kind}. s.plot(rows) draws others."


def plot_resources(constraints: Quantities, rows: Indices | None, title: str) -> "Figure":
    """Each is set against its nearer side."""
    values, limits, prices = constraints.values, constraints.limits, constraints.prices
    shares = np.divide(values, limits, out=np.full(len(values), np.nan), where=limits != 0)
    rows, remark = _dearest(constraints, shares) if rows is None else (np.ravel(rows), "")
    if not len(rows):
        raise InvalidValueError("There is nothing to plot: the model has no constraint with a limit.")
    panels = new_axes(1 if prices is None else 2, (6 if prices is None else 9, 1.7 + 0.32 * len(rows)))
    places, use = range(len(rows)), panels[0]
    colours = [RED if constraints.missed[i] else ORANGE if constraints.binds[i] else BLUE for i in rows]
    bars = use.barh(places, np.nan_to_num(100 * shares[rows]), color=colours)
    labels = [f"{values[i]:.4g}, {RELATIONS[constraints.sides[i]]} {limits[i]:.4g}" for i in rows]
    use.bar_label(bars, labels, padding=3, fontsize="small")
    use.axvline(100, color="0.4", linewidth=0.8)
    use.set_yticks(places, constraints.in_full(rows), parse_math=False)
    use.set_xlabel(f"per cent of the limit (orange: binding{', red: missed' * (RED in colours)})")
    use.invert_yaxis()
    use.margins(x=0.7)
    if prices is not None:
        bars = panels[1].barh(places, prices[rows], color="C2")
        panels[1].bar_label(bars, fmt="%.4g", padding=3, fontsize="small")
        panels[1].set_xlabel("shadow price")
        panels[1].margins(x=0.3)
    use.figure.suptitle(title, parse_math=False)
    if remark:
        use.figure.supxlabel(remark, fontsize="small")
    return use.figure
