from ipm.presolve.integer.trial cimport Trial

cdef void note_peaks(Trial trial, int j, double* peaks) noexcept nogil
cdef int lift_rows(Trial trial, int j, const double* low_peaks, const double* high_peaks) noexcept nogil
