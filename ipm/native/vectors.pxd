# A compiler turns a loop over entries into vector instructions, but not one that sums or compares them. These do, with
# two running results, since each operation otherwise waits for the one before.

from ipm.native.lanes cimport (
    Lanes, larger, least_of, load, most_of, plus, plus_product, repeat, smaller, sum_of, times
)
from libc.math cimport fabs


cdef inline void add_multiple(double* target, double weight, const double* source, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        target[i] += weight * source[i]


cdef inline double dot(const double* u, const double* v, Py_ssize_t count) noexcept nogil:
    cdef Lanes even = repeat(0.0), odd = even
    cdef Py_ssize_t i
    for i in range(0, count - 7, 8):
        even = plus_product(even, load(u + i), load(v + i))
        odd = plus_product(odd, load(u + i + 4), load(v + i + 4))
    cdef double total = sum_of(plus(even, odd))
    for i in range(count & ~7, count):
        total += u[i] * v[i]
    return total


cdef inline double largest(const double* v, Py_ssize_t count) noexcept nogil:
    # The largest absolute value, NaN aside.
    cdef Lanes high = repeat(0.0), low = high
    cdef Py_ssize_t i
    for i in range(0, count - 3, 4):
        high, low = larger(load(v + i), high), smaller(load(v + i), low)
    cdef double size = max(most_of(high), fabs(least_of(low)))
    for i in range(count & ~3, count):
        size = max(size, fabs(v[i]))
    return size


cdef inline double least_product(const double* u, const double* v, Py_ssize_t count) noexcept nogil:
    # Of zero and the products u[i] v[i], NaN aside.
    cdef Lanes even = repeat(0.0), odd = even
    cdef Py_ssize_t i
    for i in range(0, count - 7, 8):
        even = smaller(times(load(u + i), load(v + i)), even)
        odd = smaller(times(load(u + i + 4), load(v + i + 4)), odd)
    cdef double least = least_of(smaller(even, odd))
    for i in range(count & ~7, count):
        least = min(least, u[i] * v[i])
    return least
