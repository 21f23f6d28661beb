# cython: infer_types=True
"""Find lines that are multiples of each other, by a hash that ignores the scale and the order of their entries."""

import cython
from cython.cimports.ipm.presolve.layout import Cell, Line
from cython.cimports.ipm.presolve.twins import Slot
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import calloc, free, malloc
from cython.cimports.libc.string import memcpy, memset

# 2^64 over the golden ratio: multiplying by it spreads neighbouring integers far apart.
SPREAD = cython.declare(cython.ulonglong, 0x9E3779B97F4A7C15)
# Each has four buckets, so one line in sixteen is suspected by chance.
BYTES_PER_LINE = cython.declare(cython.longlong, 4)


@cython.final
@cython.cclass
class Twins:
    """A hash table from keys to lines, with room for two keys a line."""

    def __init__(self, most_lines: cython.Py_ssize_t, tolerance: cython.double) -> None:
        self.tolerance = tolerance
        self.slots = cython.cast(cython.pointer[Slot], malloc((3 * most_lines + 1) * cython.sizeof(Slot)))
        self.dense = cython.cast(cython.p_double, calloc(most_lines + 1, cython.sizeof(cython.double)))
        self.repeats = cython.cast(cython.p_uchar, malloc(BYTES_PER_LINE * most_lines + 1))
        self.suspects = cython.cast(cython.p_int, malloc((most_lines + 1) * cython.sizeof(cython.int)))
        if not (self.slots and self.dense and self.repeats and self.suspects):
            raise MemoryError("Presolve ran out of memory. Solve with presolve=False.")

    def __dealloc__(self) -> None:
        free(self.slots)
        free(self.dense)
        free(self.repeats)
        free(self.suspects)

    def screen(self, lines: cython.pointer[Line], count: cython.int, left: cython.int) -> cython.int:
        """List the `suspects` without reading an entry, return how many they are, and empty the table for them."""
        repeats, suspects = self.repeats, self.suspects
        size: cython.ulonglong = min(BYTES_PER_LINE * left, 2147483647) + 1
        memset(repeats, 0, size)
        for k in range(count):
            byte, once = repeats + ((lines[k].pattern * size) >> 32), _bit(lines + k)
            byte[0] |= once | (byte[0] & once) << 4
        found: cython.int = 0
        for k in range(count):
            if repeats[(lines[k].pattern * size) >> 32] >> 4 & _bit(lines + k):
                suspects[found] = k
                found += 1
        self.size = 3 * cython.cast(cython.size_t, found) + 1
        memset(self.slots, -1, self.size * cython.sizeof(Slot))
        return found

    def key(self, line: cython.pointer[Line]) -> cython.ulonglong:
        pattern: cython.ulonglong = 0
        weighted: cython.double = 0.0
        total: cython.double = 0.0
        for cell in line.cells[: line.size]:
            mixed = _mix(cell.index + 1)
            pattern += mixed
            weighted += cell.value * cython.cast(cython.int, mixed >> 34)
            total += fabs(cell.value)
        return _mix(pattern + _leading_bits(fabs(weighted) / total))

    def key_with_cost(self, line: cython.pointer[Line], key: cython.ulonglong) -> cython.ulonglong:
        return _mix(key + 1 + _leading_bits(line.cost / _first(line).value))

    def slot(self, key: cython.ulonglong) -> cython.p_int:
        """Where the line with this key is kept. It holds -1 until the caller puts one there."""
        check = cython.cast(cython.uint, key) >> 1  # never the all-ones of an unused slot
        position: cython.size_t = ((key >> 33) * self.size) >> 31
        while self.slots[position].check != check and self.slots[position].check >> 31 == 0:
            position = position + 1 if position + 1 < self.size else 0
        self.slots[position].check = check
        return cython.address(self.slots[position].line)

    def ratio(self, line: cython.pointer[Line], other: cython.pointer[Line]) -> cython.double:
        """The factor with line = factor * other, or zero if there is none."""
        if line.size != other.size:
            return 0.0
        for cell in other.cells[: other.size]:
            self.dense[cell.index] = cell.value
        factor = line.cells[0].value / self.dense[line.cells[0].index]
        for cell in line.cells[: line.size]:
            if not fabs(cell.value - factor * self.dense[cell.index]) <= self.tolerance * fabs(cell.value):
                factor = 0.0
                break
        for cell in other.cells[: other.size]:
            self.dense[cell.index] = 0.0
        return factor


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bit(line: cython.pointer[Line]) -> cython.int:
    """That of the line's bucket within its byte. An empty line has none."""
    return cython.cast(cython.int, line.size > 0) << (line.pattern & 3)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _first(line: cython.pointer[Line]) -> Cell:
    first = line.cells[0]
    for cell in line.cells[1 : line.size]:
        if cell.index < first.index:
            first = cell
    return first


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mix(bits: cython.ulonglong) -> cython.ulonglong:
    bits *= SPREAD
    return (bits ^ (bits >> 32)) * SPREAD


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _leading_bits(value: cython.double) -> cython.ulonglong:
    """The value rounded to about eight digits, so that rounding error seldom changes a key."""
    bits: cython.ulonglong = 0
    value = value if value != 0 else 0.0  # one zero, not two
    memcpy(cython.address(bits), cython.address(value), 8)
    return (bits + (1 << 25)) >> 26
