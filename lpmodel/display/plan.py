"""The sections of a page that show a plan: what to do, what it misses, what binds, and where there is room."""

from collections.abc import Iterator

import numpy as np

from ipm.core.arrays import Floats, Indices
from lpmodel.display.grids import page_grids
from lpmodel.display.groups import Group
from lpmodel.display.panels import PAGE_ROWS, Panel, Section, Share, Signed, capitalized, sentences
from lpmodel.display.quantities import SIDES, Quantities

# Away from a vertex nothing is quite 0, and a value below this share of the largest in its block stands for 0.
NOISE = 1e-8
# A longer list of limits that do not matter to the plan is folded.
OPEN_ROWS = 25
BINDING = ("at the minimum", "at the maximum", "fixed")
ROOM = ("above the minimum", "below the maximum")


def plan_sections(
    variables: Quantities, constraints: Quantities, costs: Floats | None, objective: str, why_no_prices: str
) -> list[Section]:
    """`costs` are the coefficients of a linear objective, and `objective` is a noun for it, such as "profit"."""
    both = constraints, variables
    plan = [panel for group in variables.groups for panel in _plan(variables, group, costs, objective)]
    worth = (
        f"The plan reaches these limits. For each, the tables give the change in the {objective} if it were one "
        "unit higher and the others stayed. That rate holds only for a small enough change."
    )
    binding = [
        panel
        for sides in ((0, 1), (2,))  # an equation always binds, and so says less
        for quantities in both
        for group in quantities.groups
        for side in sides
        for panel in _binding(quantities, group, side, objective, quantities is variables)
    ]
    return [
        Section("The plan", plan),
        Section("What is missed", [panel for each in both for panel in _missed(each)]),
        Section(
            "What binds", [why_no_prices or worth, *binding] if binding else ["The plan is at none of its limits."]
        ),
        Section("Where there is room", [panel for each in both for panel in _room(each, each is variables)]),
    ]


def _marked(group: Group, mask: np.ndarray) -> Indices:
    return group.positions[mask[group.positions]]


def _largest(positions: Indices, sizes: Floats | None) -> tuple[Indices, str]:
    """Of more than a table holds, the largest come first; with a remark that says so."""
    if sizes is None or len(positions) <= PAGE_ROWS:
        return positions, ""
    return positions[
        np.argsort(-np.abs(sizes[positions]), kind="stable")
    ], "Those with the largest last number come first."


def _list(
    quantities: Quantities, group: Group, title: str, positions: Indices, columns: dict[str, np.ndarray]
) -> Panel:
    """The last column tells which lines matter most."""
    last = [*columns.values()][-1]
    positions, order = _largest(positions, last)
    panel = quantities.panel(group, title, positions, columns)
    return panel._replace(remark=sentences(panel.remark, order))


def _signed(panel: Panel) -> Panel:
    """With its last column as changes."""
    return panel._replace(rows=[[*row[:-1], Signed(row[-1])] for row in panel.rows])  # type: ignore[arg-type]


def _plan(variables: Quantities, group: Group, costs: Floats | None, objective: str) -> list[Panel]:
    values, title = variables.values, variables.title(group)
    noise = 0.0 if variables.is_vertex else NOISE * np.abs(values[group.positions]).max()
    used = np.abs(values) > noise
    zero = f"0 (to within {noise:.0e})" if noise else "0"
    if grids := page_grids(group, used, title, lambda k: values.item(k) * used.item(k), f"all is {zero} there"):
        return grids
    taken, zeros = _marked(group, used), _marked(group, ~used)
    columns = {"Amount": values}
    if costs is not None and costs[taken].any():
        columns[f"Adds to the {objective}"] = costs * values
    panels = [_list(variables, group, title, taken, columns)]
    if len(zeros):
        count = f"{len(zeros):,} more" if len(taken) else f"All {len(zeros):,}"
        prices = {} if variables.prices is None else {_effect(objective, "forced in"): variables.prices}
        rest = variables.panel(group, f"{count} at {zero}", zeros, prices)._replace(folded=True)
        panels.append(_signed(rest) if prices else rest)
    return panels


def _effect(objective: str, cause: str) -> str:
    return f"Change in {objective} per unit {cause}"


def _heading(quantities: Quantities, group: Group, words: str) -> str:
    title = quantities.title(group)
    return f"{title}: {words}" if title else capitalized(words)


def _binding(quantities: Quantities, group: Group, side: int, objective: str, are_bounds: bool) -> list[Panel]:
    own = group.positions
    positions = own[quantities.binds[own] & (quantities.sides[own] == side)]
    if not len(positions):
        return []
    title, prices = _heading(quantities, group, BINDING[side]), quantities.prices
    columns: dict[str, np.ndarray] = {("Minimum", "Maximum", "Fixed at")[side]: quantities.limits}
    effect, held = _effect(objective, "more"), np.zeros(len(quantities.values), bool)
    held[positions] = True
    if prices is None:
        listed = quantities.panel(group, title, positions, columns)
        if side == 2 or (are_bounds and len(positions) > OPEN_ROWS):
            return [listed._replace(title=f"{title} ({len(positions):,})", folded=True)]
        limits = quantities.limits
        return page_grids(group, held, title, lambda k: limits.item(k) if held[k] else None, "none binds there") or [
            listed
        ]
    listed = _signed(_list(quantities, group, title, positions, columns | {effect: prices}))
    grids = page_grids(
        group, held, f"{title}. {effect}", lambda k: Signed(prices[k]) if held[k] else None, "none binds there"
    )
    return [*grids, listed._replace(title="With their limits, as a list", folded=True)] if grids else [listed]


def _missed(quantities: Quantities) -> Iterator[Panel]:
    for group in quantities.groups:
        if len(positions := _marked(group, quantities.missed)):
            columns = {"In the plan": quantities.values, "Kind": np.array(SIDES, object)[quantities.sides]}
            columns |= {"Limit": quantities.limits, "Missed by": -quantities.room}
            yield _list(quantities, group, quantities.title(group), positions, columns)


def _room(quantities: Quantities, are_bounds: bool) -> Iterator[Panel]:
    for side, words in enumerate(ROOM):
        spare, room = quantities.has_room & (quantities.sides == side), quantities.room
        for group in quantities.groups:
            if not len(positions := _marked(group, spare)):
                continue
            title = _heading(quantities, group, words)
            listed = _room_list(quantities, group, title, positions)
            cell = lambda k, spare=spare, room=room: room.item(k) if spare[k] else None  # noqa: E731
            grids = [] if are_bounds else page_grids(group, spare, f"{title} by", cell, "there is no such room")
            if grids:
                yield from (*grids, listed._replace(title="With their limits, as a list", folded=True))
            elif are_bounds or len(positions) > OPEN_ROWS:
                yield listed._replace(title=f"{title} ({len(positions):,})", folded=True)
            else:
                yield listed


def _room_list(quantities: Quantities, group: Group, title: str, positions: Indices) -> Panel:
    """A bar shows how much of a maximum is used, where that means something."""
    values, lower, upper = quantities.values, quantities.lower, quantities.upper
    sides = {
        name: side for name, side in (("Minimum", lower), ("Maximum", upper)) if np.isfinite(side[positions]).any()
    }
    panel = quantities.panel(group, title, positions, {"In the plan": values, **sides, "Room": quantities.room})
    shown = positions[:PAGE_ROWS]
    bars = [
        Share(value / most) if 0 <= value < most < np.inf else None
        for value, most in zip(values[shown].tolist(), upper[shown].tolist(), strict=True)
    ]
    rows = [[None if cell in (-np.inf, np.inf) else cell for cell in row] for row in panel.rows]
    if all(bar is None for bar in bars):
        return panel._replace(rows=rows)
    rows = [[*row, bar] for row, bar in zip(rows, bars, strict=True)]
    return panel._replace(header=[*panel.header, "Share of the maximum"], rows=rows)
