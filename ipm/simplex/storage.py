# cython: infer_types=True
"""Memory for the kernels of this package: owned arrays, sparse vectors and growing lists of entries."""

import cython
from cython import double, p_const_double, p_const_int, p_double, p_int
from cython.cimports.ipm.native.pages import prefer_huge_pages
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libc.stdlib import calloc, free, malloc, realloc
from cython.cimports.libc.string import memset

# Stands for a sum that cancelled, so that a listed entry is never zero and is never listed twice.
CANCELLED = cython.declare(double, 1e-200)


@cython.cclass
class Owner:
    """An object whose arrays are freed with it. Each block begins with the address of the one before.

    A new array holds zeros. An unset one holds anything, and costs next to nothing until it is used.
    """

    def adopt_block(self, memory: cython.p_void, size: cython.Py_ssize_t) -> cython.p_void:
        if not memory:
            raise MemoryError(f"The simplex method could not allocate {size} bytes.")
        prefer_huge_pages(memory, size)
        block = cython.cast(cython.pp_void, memory)
        block[0] = self.blocks
        self.blocks: cython.pp_void = block
        return block + 2

    def allocate(self, count: cython.Py_ssize_t, width: cython.Py_ssize_t) -> cython.p_void:
        return self.adopt_block(calloc(count * width + 32, 1), count * width)

    def unset(self, count: cython.Py_ssize_t, width: cython.Py_ssize_t) -> cython.p_void:
        return self.adopt_block(malloc(count * width + 32), count * width)

    def unset_doubles(self, count: cython.Py_ssize_t) -> p_double:
        return cython.cast(p_double, self.unset(count, cython.sizeof(double)))

    def unset_ints(self, count: cython.Py_ssize_t) -> p_int:
        return cython.cast(p_int, self.unset(count, cython.sizeof(cython.int)))

    def new_doubles(self, count: cython.Py_ssize_t) -> p_double:
        return cython.cast(p_double, self.allocate(count, cython.sizeof(double)))

    def new_ints(self, count: cython.Py_ssize_t) -> p_int:
        return cython.cast(p_int, self.allocate(count, cython.sizeof(cython.int)))

    def new_flags(self, count: cython.Py_ssize_t) -> cython.p_schar:
        return cython.cast(cython.p_schar, self.allocate(count, 1))

    def __dealloc__(self) -> None:
        while self.blocks:
            block = self.blocks
            self.blocks = cython.cast(cython.pp_void, block[0])
            free(block)


@cython.final
@cython.cclass
class SparseVector(Owner):
    """A full array `value`, with the places of its `count` nonzeros listed in `index`."""

    def __init__(self, size: cython.int) -> None:
        self.count = 0
        self.index = self.unset_ints(size + 1)
        self.value = self.new_doubles(size)

    def clear(self) -> cython.void:
        index, value = self.index, self.value
        for k in range(self.count):
            value[index[k]] = 0.0
        self.count = 0

    def put(self, i: cython.int, value: double) -> cython.void:
        """Set an entry that is zero so far."""
        if value != 0.0:
            self.index[self.count] = i
            self.value[i] = value
            self.count += 1

    def add(self, factor: double, index: p_const_int, value: p_const_double, count: cython.int) -> cython.void:
        """Add a multiple of a packed vector."""
        listed, full = self.index, self.value
        size: cython.int = self.count
        for k in range(count):
            i: cython.int = index[k]
            listed[size] = i
            size += full[i] == 0.0
            total: double = full[i] + factor * value[k]
            full[i] = total if total != 0.0 else CANCELLED
        self.count = size

    def squared_norm(self) -> double:
        total = 0.0
        for k in range(self.count):
            total += self.value[self.index[k]] * self.value[self.index[k]]
        return total


@cython.final
@cython.cclass
class Members(Owner):
    """A set of whole numbers below a size, with its `count` members listed in `index`."""

    def __init__(self, size: cython.int) -> None:
        self.count, self.index, self.has = 0, self.unset_ints(size + 1), self.new_flags(size)

    def add(self, j: cython.int) -> cython.void:
        if not self.has[j]:
            self.has[j], self.index[self.count] = True, j
            self.count += 1

    def remove(self, k: cython.int) -> cython.void:
        """Remove entry k of the list, whose last entry takes that place."""
        self.has[self.index[k]] = False
        self.count -= 1
        self.index[k] = self.index[self.count]

    def clear(self) -> cython.void:
        for k in range(self.count):
            self.has[self.index[k]] = False
        self.count = 0


@cython.final
@cython.cclass
class Entries:
    """A list of (index, value), or of indices alone, that can grow without the GIL."""

    def __init__(self, room: cython.Py_ssize_t = 0, has_values: cython.bint = True) -> None:
        self.size, self.has_values = 0, has_values
        if not self.reserve(room):
            raise MemoryError(f"The simplex method could not allocate {room} entries.")

    def reserve(self, extra: cython.Py_ssize_t) -> cython.bint:
        """Make room for `extra` entries past `size`; false if there is no memory. The arrays may move."""
        needed: cython.Py_ssize_t = self.size + extra
        if needed <= self.capacity:
            return True
        if needed > INT_MAX:
            return False
        needed = min(needed + needed // 2 + 64, INT_MAX)
        index = cython.cast(p_int, realloc(self.index, needed * cython.sizeof(cython.int)))
        if not index:
            return False
        self.index: p_int = index
        if self.has_values:
            value = cython.cast(p_double, realloc(self.value, needed * cython.sizeof(double)))
            if not value:
                return False
            self.value: p_double = value
        self.capacity: cython.int = needed
        return True

    def __dealloc__(self) -> None:
        free(self.index)
        free(self.value)


def transpose(
    major: cython.int,
    minor: cython.int,
    start: p_const_int,
    index: p_const_int,
    value: p_const_double,
    new_start: p_int,
    new_index: p_int,
    new_value: p_double,
) -> cython.void:
    """Transpose a compressed matrix of `major` lines. `new_start` has room for minor + 2 entries."""
    memset(new_start, 0, (minor + 2) * cython.sizeof(cython.int))
    for k in range(start[major]):
        new_start[index[k] + 2] += 1
    for i in range(minor):
        new_start[i + 2] += new_start[i + 1]
    for j in range(major):
        for k in range(start[j], start[j + 1]):
            at = new_start[index[k] + 1]
            new_start[index[k] + 1] = at + 1
            new_index[at] = j
            new_value[at] = value[k]
