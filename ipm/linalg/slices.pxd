from ipm.linalg.records cimport Columns

# Slice k sums into the four places from `line[4 * k]`. Its entries end at `end[k]`, and go to those places in turn.
cdef struct Slices:
    int count
    int* end
    int* line
    int* index
    double* value

cdef object slice_columns(Columns A, int first, int last, Slices* slices)
cdef object slice_rows(Columns A, int first, int last, int* lengths, Slices* slices)
cdef void add_product(Slices* slices, double weight, const double* vector, double* sums) noexcept nogil
