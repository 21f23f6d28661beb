from libc.math cimport fabs


cdef inline void add_multiple(double* target, double weight, const double* source, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        target[i] += weight * source[i]


cdef inline double dot(const double* u, const double* v, Py_ssize_t count) noexcept nogil:
    # Two running sums, since each addition otherwise waits for the one before.
    cdef double even = 0.0, odd = 0.0
    cdef Py_ssize_t i
    for i in range(0, count - 1, 2):
        even += u[i] * v[i]
        odd += u[i + 1] * v[i + 1]
    return even + odd + (u[count - 1] * v[count - 1] if count % 2 else 0.0)


cdef inline double largest(const double* v, Py_ssize_t count) noexcept nogil:
    cdef double size = 0.0
    cdef Py_ssize_t i
    for i in range(count):
        size = max(size, fabs(v[i]))
    return size
