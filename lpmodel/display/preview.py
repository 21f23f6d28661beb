"""A solution on one screen, with something of every block."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lpmodel.display.grids import Grid
from lpmodel.display.groups import Group, excerpt
from lpmodel.display.panels import Panel, sentences
from lpmodel.display.quantities import Listing
from lpmodel.display.text import counted, panel_text

# The widest grid that is printed, in characters, and so in columns at the most.
SCREEN_WIDTH = 120
SCREEN_COLUMNS = 24
GRID_ROWS = 12


def listed(
    listing: Listing, groups: list[Group], columns: Mapping[str, np.ndarray], lines: int, telling: np.ndarray | None
) -> list[Panel]:
    """One table for these groups. One that is cut short keeps first what the mask `telling` marks."""
    rows = [
        item if isinstance(item, str) else [listing.names[item], *(column.item(item) for column in columns.values())]
        for item in excerpt(groups, lines, telling)
    ]
    return [Panel("", [listing.names.register.kind, *columns], rows)] if rows else []


def plan_panels(listing: Listing, columns: Mapping[str, np.ndarray], lines: int, fold_zeros: bool) -> list[Panel]:
    """A grid for each block that fits one, after one table of all other variables."""
    values, used = columns["value"], np.asarray(columns["value"] != 0, bool)
    grids = {group: _grid(listing, group, values, used, lines) for group in listing.groups}
    rest, remark = [group for group, grid in grids.items() if grid is None], ""
    if fold_zeros:
        zeros = sum(int((~used[group.positions]).sum()) for group in rest)
        rest = [replace(group, positions=group.positions[used[group.positions]], axes=()) for group in rest]
        idle = [group.name for group in rest if group.name and not len(group.positions)]
        remark = f"{counted(zeros, 'variable')} at 0" if zeros else ""
        remark += f", with all of {', '.join(idle)}" if idle else ""
    table = listed(listing, [group for group in rest if len(group.positions)], columns, lines, used)
    table = [(table or [Panel("", [], [])])[0]._replace(remark=remark)] if remark else table
    return table + [grid for grid in grids.values() if grid is not None]


def _grid(listing: Listing, group: Group, values: np.ndarray, used: np.ndarray, lines: int) -> Panel | None:
    whole = Grid.of(group)
    if whole is None:
        return None
    is_small = len(whole.rows) <= GRID_ROWS and len(whole.columns) <= GRID_ROWS
    kept = whole if is_small else whole.keeping(used)
    title = f"{group.name}: {listing.titles[group.name]}" if group.name in listing.titles else group.name
    for grid in (kept, kept.upright(len(kept.columns) - 1)):
        if not 0 < len(grid.columns) <= SCREEN_COLUMNS:
            continue
        shown = grid.rows[: max(GRID_ROWS, lines // len(listing.groups))]
        panel = replace(grid, rows=shown).panel(title, values.item)
        if max(map(len, panel_text(panel).splitlines())) <= SCREEN_WIDTH:
            more = f"... and {len(grid.rows) - len(shown):,} more rows." if len(shown) < len(grid.rows) else ""
            zeros = grid.folded_away()
            return panel._replace(remark=sentences(more, zeros and f"All 0, and not shown: {zeros}."))
    return None
