cdef object new_doubles(Py_ssize_t count)
cdef object new_ints(Py_ssize_t count)
cdef object new_flags(Py_ssize_t count)
cdef object repeated_ints(Py_ssize_t count, int value)
