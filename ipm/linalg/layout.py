# cython: infer_types=True
# mypy: disable-error-code="has-type"
"""Where everything of a factor lies: its panels, their rows, the matrix's entries, and which panel updates which."""

from typing import Any

import cython
import numpy as np
from cython.cimports.ipm.linalg.records import OVERRUN, PRODUCT_SIZE, Entry, Panel, Update
from cython.cimports.ipm.native.arrays import new_flags, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, flags, ints

# Wide panels give dgemm its full speed; narrow ones let threads share a block of moderate size.
NARROWEST = cython.declare(cython.int, 64)
WIDEST = cython.declare(cython.int, 192)
HEIGHT_PER_WIDTH = cython.declare(cython.int, 5)
# Bytes for each column outside the panels: D, the solves' vector, and index maps.
BYTES_PER_COLUMN = 48
# The headers of a factor's arrays and objects.
FIXED_BYTES = 8192


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_width(columns: cython.int, height: cython.int) -> cython.int:
    """The width of the next panel, with `columns` of a supernode left: about even, in whole vector registers."""
    limit = min(max(height // HEIGHT_PER_WIDTH // 8 * 8, NARROWEST), WIDEST)
    panels = (columns + limit - 1) // limit
    return min(columns, (columns // panels + 7) // 8 * 8)


@cython.cfunc
def _totals(supernodes: Any) -> tuple:
    """How many panels, values and row indices there are, at most how many updates, and the largest panel's size."""
    count: cython.int = len(supernodes.heights)
    start, heights = ints(supernodes.starts, count + 1), ints(supernodes.heights, count)
    parent = ints(supernodes.parents, count)
    depths = new_ints(count)  # the panels from a supernode's first to the root
    depth = ints(depths, count)
    panels: cython.longlong = 0
    values: cython.longlong = 0
    rows: cython.longlong = 0
    updates: cython.longlong = 0
    largest: cython.longlong = 0
    s: cython.int
    for s in range(count - 1, -1, -1):
        columns: cython.int = start[s + 1] - start[s]
        height: cython.longlong = heights[s]
        above: cython.int = depth[parent[s]] if parent[s] >= 0 else 0
        reached: cython.int = min(above, heights[s] - columns)
        rows += height
        while columns:
            width: cython.int = _next_width(columns, height)
            values, largest = values + height * width, max(largest, height * width)
            updates += reached + depth[s]
            height, columns = height - width, columns - width
            depth[s] += 1
        panels += depth[s]
        depth[s] += above
    return panels, values, rows, updates, largest


def bytes_needed(supernodes: Any, entries: int) -> int:
    """A bound on the memory of a factor of these `Supernodes`, for a matrix of so many entries."""
    panels, values, rows, updates, largest = _totals(supernodes)
    records = (cython.sizeof(Panel) + 24) * panels + cython.sizeof(Update) * updates + 4 * rows
    scratch = 16 * min(largest, PRODUCT_SIZE) + BYTES_PER_COLUMN * len(supernodes.permutation)
    return 8 * values + records + 2 * cython.sizeof(Entry) * entries + scratch + FIXED_BYTES


@cython.final
@cython.cclass
class FactorLayout:
    """The storage of L for a `Symbolic`. The entries and updates of panel t run from `starts[t]` to `starts[t + 1]`."""

    def __init__(self, symbolic: Any) -> None:
        supernodes = symbolic.supernodes
        n: cython.int = symbolic.size
        nodes: cython.int = len(supernodes.heights)
        total: cython.int = check_compressed(symbolic.starts, symbolic.rows, n, n)
        self.arrays: list[np.ndarray] = []
        self.size = n
        self.cut_panels(supernodes)
        self.entry_starts = cython.cast(cython.p_int, self.allocate(self.count + 2, 4))
        self.entries = cython.cast(cython.pointer[Entry], self.allocate(total, cython.sizeof(Entry)))
        self.update_starts = cython.cast(cython.p_longlong, self.allocate(self.count + 2, 8))

        positions, owners, row_ends, lengths = new_ints(n), new_ints(n), new_ints(n + 1), new_ints(2 * nodes)
        sorted_entries = new_ints(2 * cython.cast(cython.Py_ssize_t, total))
        start, row, position = ints(symbolic.starts, n + 1), ints(symbolic.rows, total), ints(positions, n)
        ends, by_row = ints(row_ends, n + 1), cython.cast(cython.pointer[Entry], ints(sorted_entries, 0))
        node_start, parent = ints(supernodes.starts, nodes + 1), ints(supernodes.parents, nodes)
        node_of, filled = ints(owners, n), ints(lengths, nodes)
        vertex = ints(supernodes.permutation, n)
        check_indices(vertex, n, n)
        with cython.nogil:
            for s in range(nodes):
                for k in range(node_start[s], node_start[s + 1]):
                    position[vertex[k]], node_of[k] = k, s
            self.sort_by_row(start, row, position, ends, by_row)
            self.find_rows(ends, by_row, node_start, parent, node_of, filled)
            self.list_updates(True)
        updates = self.update_starts[self.count + 1]
        self.updates = cython.cast(cython.pointer[Update], self.allocate(updates, cython.sizeof(Update)))
        with cython.nogil:
            self.list_updates(False)

    def allocate(self, count: cython.Py_ssize_t, size: cython.Py_ssize_t) -> cython.p_void:
        """Zeroed memory that lives as long as the layout."""
        self.arrays.append(new_flags(count * size))
        return flags(self.arrays[len(self.arrays) - 1], 0)

    def parent(self, t: cython.int) -> cython.int:
        """The panel above this one in the elimination tree, or -1."""
        panel = self.panels + t
        return self.panel_of[panel.rows[panel.width]] if panel.height > panel.width else -1

    def cut_panels(self, supernodes: Any) -> cython.int:
        """Cut each supernode into panels, which share its list of rows."""
        self.count, value_count, row_count, _, self.largest = _totals(supernodes)
        self.panels = cython.cast(cython.pointer[Panel], self.allocate(self.count + 1, cython.sizeof(Panel)))
        self.panel_of = cython.cast(cython.p_int, self.allocate(self.size, 4))
        values = cython.cast(cython.p_double, self.allocate(value_count + OVERRUN, 8))
        rows = cython.cast(cython.p_int, self.allocate(row_count, 4))
        nodes: cython.int = len(supernodes.heights)
        start, heights = ints(supernodes.starts, nodes + 1), ints(supernodes.heights, nodes)
        t: cython.int = 0
        s: cython.int
        j: cython.int
        for s in range(nodes):
            first: cython.int = start[s]
            while first < start[s + 1]:
                panel = self.panels + t
                panel.first, panel.width = first, _next_width(start[s + 1] - first, heights[s] - first + start[s])
                panel.values, panel.rows, panel.height = (
                    values,
                    rows + (first - start[s]),
                    heights[s] - first + start[s],
                )
                for j in range(first, first + panel.width):
                    self.panel_of[j] = t
                self.tallest, self.widest = max(self.tallest, panel.height), max(self.widest, panel.width)
                values += cython.cast(cython.longlong, panel.height) * panel.width
                first += panel.width
                t += 1
            rows += heights[s]
        self.panels[t].values = values  # where the last one ends
        return 0

    def sort_by_row(
        self,
        start: cython.p_int,
        row: cython.p_int,
        position: cython.p_int,
        ends: cython.p_int,
        by_row: cython.pointer[Entry],
    ) -> cython.void:
        """List the permuted entries by rows, with the column for an offset; count those of each panel."""
        for j in range(self.size):
            for p in range(start[j], start[j + 1]):
                ends[max(position[j], position[row[p]]) + 1] += 1
                self.entry_starts[self.panel_of[min(position[j], position[row[p]])] + 2] += 1
        for j in range(self.size):
            ends[j + 1] += ends[j]
        for j in range(self.count):
            self.entry_starts[j + 2] += self.entry_starts[j + 1]
        for j in range(self.size):
            for p in range(start[j], start[j + 1]):
                i, column = max(position[j], position[row[p]]), min(position[j], position[row[p]])
                entry = by_row + ends[i]
                entry.source, entry.offset = p, column
                ends[i] += 1

    def find_rows(
        self,
        ends: cython.p_int,
        by_row: cython.pointer[Entry],
        start: cython.p_int,
        parent: cython.p_int,
        node_of: cython.p_int,
        filled: cython.p_int,
    ) -> cython.void:
        """Row i lies in each supernode on the paths from its entries up to its diagonal; rows arrive in order."""
        p: cython.int = 0
        for i in range(self.size):
            s = node_of[i]
            self.panels[self.panel_of[start[s]]].rows[filled[s]] = i
            filled[s] += 1
            while p < ends[i]:
                j: cython.int = by_row[p].offset
                s = node_of[j]
                while True:
                    rows = self.panels[self.panel_of[start[s]]].rows
                    if rows[filled[s] - 1] == i:
                        break
                    rows[filled[s]] = i
                    filled[s] += 1
                    s = parent[s]
                s, t = node_of[j], self.panel_of[j]
                panel, entry = self.panels + t, self.entries + self.entry_starts[t + 1]
                entry.source = by_row[p].source
                column = panel.values - self.panels[0].values + (j - panel.first) * panel.height
                entry.offset = column + filled[s] - 1 - (panel.first - start[s])
                self.entry_starts[t + 1] += 1
                p += 1

    def list_updates(self, counting: cython.bint) -> cython.void:
        """Split each panel's rows by the panels that own them: a first pass counts, and a second fills."""
        for s in range(self.count):
            source = self.panels + s
            end = source.width
            while end < source.height:
                start, t = end, self.panel_of[source.rows[end]]
                limit = self.panels[t].first + self.panels[t].width
                while end < source.height and source.rows[end] < limit:
                    end += 1
                if counting:
                    self.update_starts[t + 2] += 1
                else:
                    update = self.updates + self.update_starts[t + 1]
                    update.source, update.start, update.count = s, start, end - start
                    self.update_starts[t + 1] += 1
        if counting:
            for s in range(self.count):
                self.update_starts[s + 2] += self.update_starts[s + 1]
