cdef double* doubles(object array, Py_ssize_t size) except NULL
cdef int* ints(object array, Py_ssize_t size) except NULL
cdef long long* longs(object array, Py_ssize_t size) except NULL
cdef signed char* flags(object array, Py_ssize_t size) except NULL
cdef object writable(object array)
cdef int check_indices(const int* indices, Py_ssize_t count, Py_ssize_t limit) except -1
cdef int check_compressed(object starts, object indices, Py_ssize_t major, Py_ssize_t minor) except -1
