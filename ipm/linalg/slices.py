# cython: infer_types=True
"""A sparse matrix in slices of four lines (sliced ELLPACK), for many products with vectors.

A loop over one short line ends before the processor has got going, and at a point that it cannot foresee. So the lines
are sorted by length, and four of them are summed side by side. A long line has a slice to itself. Zeros fill the gaps.
"""

import cython
from cython.cimports.ipm.linalg.records import Columns
from cython.cimports.ipm.linalg.slices import Slices
from cython.cimports.ipm.native.arrays import new_doubles, new_ints
from cython.cimports.ipm.native.lanes import Lanes, gather, lane, load, plus_product, repeat, times
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libc.string import memset

from ipm.core.errors import TooLargeError

LONG = cython.declare(cython.int, 64)


def add_product(
    slices: cython.pointer[Slices], weight: cython.double, vector: cython.p_const_double, sums: cython.p_double
) -> cython.void:
    """sums += weight times the product of each line with the vector."""
    index, value, line, end = slices.index, slices.value, slices.line, slices.end
    p: cython.Py_ssize_t = 0
    for k in range(slices.count):
        total: Lanes = times(load(value + p), gather(vector, index + p))
        p += 4
        while p < end[k]:
            total = plus_product(total, load(value + p), gather(vector, index + p))
            p += 4
        total = times(total, repeat(weight))
        sums[line[0]] += lane(total, 0)
        sums[line[1]] += lane(total, 1)
        sums[line[2]] += lane(total, 2)
        sums[line[3]] += lane(total, 3)
        line += 4


def slice_columns(A: Columns, first: cython.int, last: cython.int, slices: cython.pointer[Slices]) -> object:
    """The lines are a range of columns, numbered from zero. The result owns the memory."""
    count, start = last - first, A.start + first
    scratch = new_ints(3 * count)
    lines = ints(scratch, 0)
    lengths, places = lines + count, lines + 2 * count
    for j in range(count):
        lines[j], lengths[j] = j, start[j + 1] - start[j]
    memory = _deal(lines, lengths, count, places, slices)
    index, value = slices.index, slices.value
    for j in range(count):
        place, stride = places[j], _stride(lengths[j])
        for p in range(start[j], start[j + 1]):
            index[place], value[place] = A.row[p], A.value[p]
            place += stride
    return memory


def slice_rows(
    A: Columns, first: cython.int, last: cython.int, lengths: cython.p_int, slices: cython.pointer[Slices]
) -> object:
    """The lines are the rows of that range. `lengths` is work space for two numbers a row, which begins with zeros."""
    scratch = new_ints(min(A.start[last] - A.start[first], A.m) + 1)
    lines, places, row = ints(scratch, 0), lengths + A.m, A.row
    count: cython.int = 0
    for p in range(A.start[first], A.start[last]):
        lines[count] = i = row[p]
        count += lengths[i] == 0
        lengths[i] += 1
    memory = _deal(lines, lengths, count, places, slices)
    for k in range(count):
        lengths[lines[k]] = _stride(lengths[lines[k]])
    index, value = slices.index, slices.value
    for j in range(first, last):
        for p in range(A.start[j], A.start[j + 1]):
            i = row[p]
            place = places[i]
            index[place], value[place], places[i] = j - first, A.value[p], place + lengths[i]
    for k in range(count):
        lengths[lines[k]] = 0
    return memory


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _stride(length: cython.int) -> cython.int:
    return 4 if length < LONG else 1


@cython.cfunc
def _deal(
    lines: cython.p_int, lengths: cython.p_int, count: cython.int, places: cython.p_int, slices: cython.pointer[Slices]
) -> object:
    """Give each line that has entries a slice, the longest first, and the place of its first entry there."""
    starts = cython.declare(cython.int[65])  # LONG + 1
    memset(starts, 0, cython.sizeof(starts))
    for k in range(count):
        starts[min(lengths[lines[k]], LONG)] += 1
    long, used = starts[LONG], count - starts[0]
    before: cython.int = 0
    for length in range(LONG, -1, -1):
        before, starts[length] = before + starts[length], before
    slices.count = long + (used - long + 3) // 4
    heads, ordered = new_ints(5 * cython.cast(cython.Py_ssize_t, slices.count)), new_ints(count)
    slices.end, order = ints(heads, 0), ints(ordered, 0)
    slices.line = slices.end + slices.count
    for k in range(count):
        length = min(lengths[lines[k]], LONG)
        order[starts[length]] = lines[k]
        starts[length] += 1
    size: cython.Py_ssize_t = 0
    for k in range(slices.count):
        members = order + (k if k < long else long + 4 * (k - long))
        width = 1 if k < long else min(order + used - members, 4)
        for member in range(4):
            slices.line[4 * k + member] = members[member if member < width else 0]
        for member in range(width):
            places[members[member]] = size + member
        size += (lengths[members[0]] + 3) // 4 * 4 if k < long else 4 * lengths[members[0]]
        if size > INT_MAX:
            raise TooLargeError(f"A matrix of over {INT_MAX:,} entries is too large.")
        slices.end[k] = size
    indices, values = new_ints(size), new_doubles(size)
    slices.index, slices.value = ints(indices, 0), doubles(values, 0)
    return heads, indices, values
