# cython: infer_types=True
"""Sparse Gaussian elimination on the active submatrix, with Markowitz's rule and threshold pivoting."""

import cython
from cython import double, p_const_int
from cython.cimports.ipm.simplex.storage import Entries, Owner
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcpy, memset

# Lines searched once a pivot is known (Zlatev, 1980): a longer search hardly lessens fill.
SEARCHED_LINES = cython.declare(cython.int, 4)
# An updated entry below this has cancelled.
DROP = cython.declare(double, 1e-15)
# Searches in lines longer than LONG_LINE are counted. A directory is worth DIRECTORY_PRICE searches of the longest
# possible line, and all directories together take at most DIRECTORY_SPACE times the room of the entries.
LONG_LINE = cython.declare(cython.int, 100)
DIRECTORY_PRICE = cython.declare(cython.int, 4)
DIRECTORY_SPACE = cython.declare(cython.int, 2)
# About a tenth of a second. An elimination of up to three times this is always finished, so that the basis survives.
UNWATCHED_WORK = cython.declare(double, 5e7)
UNLISTED = cython.declare(cython.int, -2)


@cython.final
@cython.cclass
class Lines(Owner):
    """The rows or the columns of a changing sparse matrix, in a doubly linked list for each length.

    A long line that is searched often gets a directory from index to place. Without one, a single dense row or column
    would make the elimination quadratic.
    """

    def __init__(self, lines: cython.int, longest: cython.int, has_values: cython.bint) -> None:
        self.start, self.count, self.room = self.unset_ints(lines), self.unset_ints(lines), self.unset_ints(lines)
        self.following, self.preceding = self.unset_ints(lines), self.unset_ints(lines)
        self.first = self.unset_ints(longest + 1)
        self.scanned, self.directory = self.unset_ints(lines), self.unset_ints(lines)
        self.entries, self.directories = Entries(0, has_values), Entries(0, False)

    def reset(self, lines: cython.int, longest: cython.int) -> cython.void:
        self.lines, self.longest, self.entries.size, self.directories.size = lines, longest, 0, 0
        memset(self.first, -1, (longest + 1) * cython.sizeof(cython.int))
        for line in range(lines):
            self.count[line], self.room[line], self.preceding[line] = 0, 0, UNLISTED
            self.scanned[line], self.directory[line] = 0, -1

    def enlist(self, line: cython.int) -> cython.void:
        head = self.first[self.count[line]]
        self.following[line], self.preceding[line] = head, -1
        self.first[self.count[line]] = line
        if head >= 0:
            self.preceding[head] = line

    def delist(self, line: cython.int) -> cython.void:
        """Take a line out of the search; call this before its length changes."""
        before, after = self.preceding[line], self.following[line]
        if before == UNLISTED:
            return
        if before >= 0:
            self.following[before] = after
        else:
            self.first[self.count[line]] = after
        if after >= 0:
            self.preceding[after] = before
        self.preceding[line] = UNLISTED

    def widen(self, line: cython.int, extra: cython.int) -> cython.bint:
        """Make room for `extra` more entries, moving the line to the end if need be. False if there is no memory."""
        count = self.count[line]
        if count + extra <= self.room[line]:
            return True
        room = 2 * count + extra + 4
        if not self.entries.reserve(room):
            return False
        old, new = self.start[line], self.entries.size
        if count:
            memcpy(self.entries.index + new, self.entries.index + old, count * cython.sizeof(cython.int))
        if count and self.entries.has_values:
            memcpy(self.entries.value + new, self.entries.value + old, count * cython.sizeof(double))
        self.start[line], self.room[line] = new, room
        self.entries.size += room
        return True

    def charge(self, line: cython.int, scanned: cython.int) -> cython.void:
        """Note a search along a long line, and give it a directory once the searches have cost more than one would."""
        self.scanned[line] += scanned
        if self.scanned[line] < DIRECTORY_PRICE * 1.0 * self.longest:
            return
        self.scanned[line], at = 0, self.directories.size
        if at // DIRECTORY_SPACE < self.entries.size and self.directories.reserve(self.longest):
            self.directory[line] = at
            self.directories.size += self.longest
            memset(self.directories.index + at, -1, self.longest * cython.sizeof(cython.int))
            for k in range(self.count[line]):
                self.directories.index[at + self.entries.index[self.start[line] + k]] = k

    def find(self, line: cython.int, index: cython.int) -> cython.int:
        """Where in the line an index is. It must be there, unless the line has a directory, which then says -1."""
        if self.directory[line] >= 0:
            return self.directories.index[self.directory[line] + index]
        pattern = self.entries.index + self.start[line]
        k: cython.int = 0
        while pattern[k] != index:
            k += 1
        return k

    def append(self, line: cython.int, index: cython.int) -> cython.int:
        """Add an index to a line that has room, and return its place in `entries`."""
        k = self.count[line]
        self.count[line], self.entries.index[self.start[line] + k] = k + 1, index
        if self.directory[line] >= 0:
            self.directories.index[self.directory[line] + index] = k
        return self.start[line] + k

    def remove(self, line: cython.int, k: cython.int) -> cython.void:
        """Put the last index of a line in the place of its k-th. Values are left to the caller."""
        pattern = self.entries.index + self.start[line]
        self.count[line] -= 1
        if self.directory[line] >= 0:
            self.directories.index[self.directory[line] + pattern[self.count[line]]] = k
            self.directories.index[self.directory[line] + pattern[k]] = -1
        pattern[k] = pattern[self.count[line]]

    def discard(self, line: cython.int, index: cython.int) -> cython.void:
        """Remove an index that is in the pattern of a line."""
        k = self.find(line, index)
        self.remove(line, k)
        if k > LONG_LINE and self.directory[line] < 0:
            self.charge(line, k)


@cython.final
@cython.cclass
class Steps(Owner):
    """The record of an elimination: each pivot, with its column of multipliers and the rest of its row."""

    def __init__(self, m: cython.int) -> None:
        self.count = 0
        self.row, self.column, self.pivot = self.unset_ints(m), self.unset_ints(m), self.unset_doubles(m)
        self.lower_start, self.upper_start = self.new_ints(m + 1), self.new_ints(m + 1)
        self.lower, self.upper = Entries(), Entries()

    def close(self, row: cython.int, column: cython.int, pivot: double) -> cython.void:
        """End a step, whose entries have been appended to `lower` and `upper`."""
        self.row[self.count], self.column[self.count], self.pivot[self.count] = row, column, pivot
        self.count += 1
        self.lower_start[self.count], self.upper_start[self.count] = self.lower.size, self.upper.size


@cython.final
@cython.cclass
class Active(Owner):
    """What is left to eliminate: columns with values, and rows as patterns.

    A pivot is at least `floor`, and at least `threshold` times the largest entry of its column.
    """

    def __init__(self, m: cython.int, widest: cython.int) -> None:
        self.m = m
        self.rows, self.columns = Lines(m, widest, False), Lines(widest, m, True)
        self.largest = self.unset_doubles(widest)
        self.multiplier = self.new_doubles(m)
        self.stamp = self.new_ints(m)

    def overdue(self) -> cython.bint:
        """Whether a long elimination must end where it is, because `alarm` says so. Once true, it stays so."""
        if self.work < self.next_look:
            return False
        if self.next_look < 0.0 or self.alarm(self.context):
            self.next_look: double = -1.0
            return True
        self.next_look = self.work + UNWATCHED_WORK
        return False

    def begin(self, threshold: double, floor: double) -> cython.void:
        self.threshold, self.floor, self.work, self.next_look = threshold, floor, 0.0, 3 * UNWATCHED_WORK

    def enlist_all(self) -> cython.void:
        """Open every line to the search, also those that were set aside under a higher floor."""
        self.live_rows = self.live_columns = 0
        for i in range(self.m - 1, -1, -1):
            if self.rows.count[i]:
                self.live_rows += 1
                self.rows.delist(i)
                self.rows.enlist(i)
        for j in range(self.width - 1, -1, -1):
            if self.columns.count[j]:
                self.live_columns += 1
                self.columns.delist(j)
                self.columns.enlist(j)

    def choose_pivot(self) -> cython.bint:
        """Search the shortest lines for the pivot of least fill. Lines without one are set aside until they change."""
        index, value, pattern = self.columns.entries.index, self.columns.entries.value, self.rows.entries.index
        start, height, length = self.columns.start, self.columns.count, self.rows.count
        best, best_size = INFINITY, 0.0
        searched: cython.int = 0
        for count in range(1, max(self.live_rows, self.live_columns) + 1):
            j = self.columns.first[count] if count <= self.m else -1
            while j >= 0:
                after = self.columns.following[j]
                if self.measure(j) < self.floor:
                    self.columns.delist(j)
                else:
                    least = max(self.threshold * self.largest[j], self.floor)
                    for k in range(start[j], start[j] + count):
                        fill, size = (count - 1.0) * (length[index[k]] - 1.0), fabs(value[k])
                        if size >= least and (fill < best or (fill == best and size > best_size)):
                            best, best_size, self.pivot_row, self.pivot_column = fill, size, index[k], j
                    searched += 1
                    if searched >= SEARCHED_LINES or best <= (count - 1.0) * (count - 1.0):
                        return best < INFINITY
                j = after
            i = self.rows.first[count] if count <= self.width else -1
            while i >= 0:
                after = self.rows.following[i]
                hopeless: cython.bint = True
                for at in range(self.rows.start[i], self.rows.start[i] + count):
                    j = pattern[at]
                    fill = (count - 1.0) * (height[j] - 1.0)
                    if fill > best:
                        hopeless = False
                        continue
                    size = fabs(value[start[j] + self.columns.find(j, i)])
                    if size >= max(self.threshold * self.largest[j], self.floor):
                        hopeless = False
                        if fill < best or size > best_size:
                            best, best_size, self.pivot_row, self.pivot_column = fill, size, i, j
                if hopeless:
                    self.rows.delist(i)
                else:
                    searched += 1
                    if searched >= SEARCHED_LINES or best <= count * (count - 1.0):
                        return True
                i = after
        return best < INFINITY

    def eliminate(self, steps: Steps) -> cython.bint:
        """Take one step on the chosen pivot. False if there is no memory."""
        p, q = self.pivot_row, self.pivot_column
        height, length = self.columns.count[q], self.rows.count[p]
        if not (steps.lower.reserve(height) and steps.upper.reserve(length)):
            return False
        self.columns.delist(q)
        self.rows.delist(p)
        index = self.columns.entries.index + self.columns.start[q]
        value = self.columns.entries.value + self.columns.start[q]
        pivot = 0.0
        for k in range(height):
            if index[k] == p:
                pivot = value[k]
        for k in range(height):
            i = index[k]
            self.rows.delist(i)
            self.rows.discard(i, q)
            if i != p:
                self.multiplier[i], self.stamp[i] = value[k] / pivot, q
                steps.lower.index[steps.lower.size], steps.lower.value[steps.lower.size] = i, self.multiplier[i]
                steps.lower.size += 1
                if not self.rows.widen(i, length - 1):
                    return False
        for k in range(length - 1):
            if not self.update_column(self.rows.entries.index[self.rows.start[p] + k], steps):
                return False
        for k in range(steps.lower_start[steps.count], steps.lower.size):
            i = steps.lower.index[k]
            self.multiplier[i] = 0.0
            if self.rows.count[i]:
                self.rows.enlist(i)
            else:
                self.live_rows -= 1
        self.rows.count[p] = self.columns.count[q] = 0
        self.live_rows -= 1
        self.live_columns -= 1
        self.nonzeros -= height
        self.work += 40 + 4 * (height + length)
        steps.close(p, q, pivot)
        return True

    def update_column(self, j: cython.int, steps: Steps) -> cython.bint:
        """Move the pivot row's entry of column j to U, and subtract that multiple of the multipliers."""
        first, before = steps.lower_start[steps.count], self.columns.count[j]
        count = steps.lower.size - first
        self.columns.delist(j)
        if not self.columns.widen(j, count):
            return False
        value, k = self.columns.entries.value + self.columns.start[j], self.columns.find(j, self.pivot_row)
        u, value[k] = value[k], value[before - 1]
        self.columns.remove(j, k)
        steps.upper.index[steps.upper.size], steps.upper.value[steps.upper.size] = j, u
        steps.upper.size += 1
        if self.columns.directory[j] >= 0:
            self.subtract_by_directory(j, u, steps.lower.index + first, count)
        else:
            self.subtract_by_scan(j, u, steps.lower.index + first, count)
            self.work += before
            if before > LONG_LINE + 4 * count:
                self.columns.charge(j, before)
        self.nonzeros += self.columns.count[j] - before
        self.work += 20 + count
        if self.columns.count[j]:
            self.columns.enlist(j)
        else:
            self.live_columns -= 1
        return True

    def subtract_by_scan(self, j: cython.int, u: double, rows: p_const_int, count: cython.int) -> cython.void:
        index = self.columns.entries.index + self.columns.start[j]
        value = self.columns.entries.value + self.columns.start[j]
        multiplier, stamp, largest = self.multiplier, self.stamp, 0.0
        height: cython.int = self.columns.count[j]
        i: cython.int
        for k in range(height - 1, -1, -1):
            i = index[k]
            stamp[i] = j
            value[k] -= u * multiplier[i]
            largest = max(largest, fabs(value[k]))
            if fabs(value[k]) < DROP and multiplier[i] != 0.0:
                height -= 1
                index[k], value[k] = index[height], value[height]
                self.rows.discard(i, j)
        for k in range(count):
            i = rows[k]
            if stamp[i] != j:
                index[height], value[height] = i, -u * multiplier[i]
                largest = max(largest, fabs(value[height]))
                height += 1
                self.rows.append(i, j)
        self.columns.count[j], self.largest[j] = height, largest

    def subtract_by_directory(self, j: cython.int, u: double, rows: p_const_int, count: cython.int) -> cython.void:
        """The same at a cost that does not depend on the column's length. `largest` is then only an upper bound."""
        value = self.columns.entries.value + self.columns.start[j]
        for at in range(count):
            i: cython.int = rows[at]
            k = self.columns.find(j, i)
            if k < 0:
                k = self.columns.append(j, i) - self.columns.start[j]
                value[k] = 0.0
                self.rows.append(i, j)
            value[k] -= u * self.multiplier[i]
            self.largest[j] = max(self.largest[j], fabs(value[k]))

    def measure(self, j: cython.int) -> double:
        """The largest entry of a column, exactly."""
        if self.columns.directory[j] >= 0:
            self.largest[j] = 0.0
            for k in range(self.columns.start[j], self.columns.start[j] + self.columns.count[j]):
                self.largest[j] = max(self.largest[j], fabs(self.columns.entries.value[k]))
        return self.largest[j]
