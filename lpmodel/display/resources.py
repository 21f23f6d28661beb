"""How much of each limit a plan uses, and what one more unit of it is worth."""

from typing import Any, NamedTuple

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.display.charts import new_axes
from lpmodel.display.html import Share, Tables
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program

# More bars than this cannot be told apart, so the dearest limits are kept.
MOST_BARS = 30
BLUE, ORANGE, RED = "C0", "C1", "C3"


class Resource(NamedTuple):
    name: str
    value: float
    limit: float
    share: float  # of the limit; NaN where the limit is zero
    price: float | None
    slack: float  # negative where the limit is missed


def resources(program: Program, activities: Floats, duals: Floats | None, rows: Any = None) -> list[Resource]:
    """The given rows, or else the inequalities with the highest shadow prices. Each is set against its nearer side."""
    values = np.asarray(activities, float)
    lower, upper = program.row_lower[: len(values)], program.row_upper[: len(values)]
    limits = np.where(upper - values <= values - lower, upper, lower)
    slacks = np.minimum(upper - values, values - lower)
    shares = np.divide(values, limits, out=np.full(len(values), np.nan), where=limits != 0)
    if rows is None:
        limited = np.isfinite(limits)
        rows = np.flatnonzero(limited & (lower != upper) if (limited & (lower != upper)).any() else limited)
        weight = np.nan_to_num(-np.abs(1 - shares), nan=-np.inf) if duals is None else np.abs(duals)
        rows = np.sort(rows[np.argsort(-weight[rows], kind="stable")[:MOST_BARS]])
    names, prices = program.row_names, [None] * len(values) if duals is None else duals.tolist()
    return [Resource(names[i], values[i], limits[i], shares[i], prices[i], slacks[i]) for i in np.ravel(rows).tolist()]


def resource_table(found: list[Resource]) -> Tables:
    """The limits that a plan can use a share of, for a page."""
    usable = [item for item in found if 0 <= item.share <= 1 + 1e-9]
    rows = [(item.name, item.value, item.limit, Share(item.share), item.price) for item in usable]
    width = 5 if usable and usable[0].price is not None else 4
    return {
        "use of limits": (
            ["constraint", "value", "limit", "share", "shadow price"][:width],
            [row[:width] for row in rows],
        )
    }


def _colour(item: Resource) -> str:
    return ORANGE if abs(item.slack) <= 1e-7 * (1 + abs(item.limit)) else RED if item.slack < 0 else BLUE


def plot_resources(found: list[Resource], title: str) -> Any:
    if not found:
        raise InvalidValueError("There is nothing to plot: the model has no constraint with a limit.")
    priced = found[0].price is not None
    panels = new_axes(1 + priced, (8.5 if priced else 5.5, 1.5 + 0.32 * len(found)))
    places, use = range(len(found)), panels[0]
    colours = list(map(_colour, found))
    bars = use.barh(places, np.nan_to_num([100 * item.share for item in found]), color=colours)
    use.bar_label(bars, [f"{item.value:.4g} of {item.limit:.4g}" for item in found], padding=3, fontsize="small")
    use.axvline(100, color="0.4", linewidth=0.8)
    use.set_yticks(places, [item.name for item in found], parse_math=False)
    use.set_xlabel(f"per cent of the limit (orange: binding{', red: missed' * (RED in colours)})")
    use.invert_yaxis()
    if priced:
        bars = panels[1].barh(places, [item.price for item in found], color="C2")
        panels[1].bar_label(bars, fmt="%.4g", padding=3, fontsize="small")
        panels[1].set_xlabel("shadow price")
    for panel in panels:
        panel.margins(x=0.3)
    use.figure.suptitle(title, parse_math=False)
    return use.figure
