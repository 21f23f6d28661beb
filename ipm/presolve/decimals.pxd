# Arithmetic that knows its error, for integer programs, where no final check could notice a plan that was lost.
#
# A whole number, or a decimal of up to six places below a million, stands for itself. Sums and products of those are
# rounded back to the decimal that they must be, and have no error. Any other number is in doubt by DATA_ROUNDING.

from libc.math cimport copysign, fabs

cdef extern from *:
    """
    #define PRESOLVE_DATA_ROUNDING 1e-15
    #define PRESOLVE_ROUNDOFF 1.1102230246251565e-16
    /* A deduction lets a row be missed by this much: more than a plan may, so that no plan is lost. */
    #define PRESOLVE_GIVE 1e-7
    /* A row may be made looser by this much, which the check of a plan allows. */
    #define PRESOLVE_HARMLESS 1e-9
    /* A bound or a value beyond this is worse for the arithmetic than none. */
    #define PRESOLVE_LARGEST_BOUND 1e9
    """
    const double DATA_ROUNDING "PRESOLVE_DATA_ROUNDING"
    const double ROUNDOFF "PRESOLVE_ROUNDOFF"
    const double GIVE "PRESOLVE_GIVE"
    const double HARMLESS "PRESOLVE_HARMLESS"
    const double LARGEST_BOUND "PRESOLVE_LARGEST_BOUND"

cdef struct Number:
    double value
    double error


cdef inline bint is_whole(double value) noexcept nogil:
    return fabs(value) < 9e15 and <double><long long>value == value

cdef inline double to_decimal(double value) noexcept nogil:
    return <double><long long>(value * 1e6 + copysign(0.5, value)) / 1e6

cdef inline bint is_short(double value) noexcept nogil:
    return is_whole(value) or (fabs(value) < 1e6 and to_decimal(value) == value)

cdef inline Number given(double value) noexcept nogil:
    """A finite number of the program."""
    return Number(value, 0.0 if is_short(value) else DATA_ROUNDING * fabs(value))

cdef inline Number signed_by(Number number, double sign) noexcept nogil:
    return Number(number.value * sign, number.error)

cdef inline double at_most(Number number) noexcept nogil:
    return number.value + number.error

cdef inline Number plus(Number a, Number b) noexcept nogil:
    cdef double total = a.value + b.value
    cdef double error = a.error + b.error
    if a.value == 0 or b.value == 0 or (is_whole(a.value) and is_whole(b.value) and is_whole(total)):
        return Number(total, error)
    if error == 0 and fabs(total) < 1e6 and fabs(a.value) < 2e6:
        return Number(to_decimal(total), 0.0)
    if a.error == 0 and not is_whole(a.value):
        error += ROUNDOFF * fabs(a.value)
    if b.error == 0 and not is_whole(b.value):
        error += ROUNDOFF * fabs(b.value)
    return Number(total, error + ROUNDOFF * fabs(total))

cdef inline Number minus(Number a, Number b) noexcept nogil:
    return plus(a, signed_by(b, -1.0))

cdef inline Number _rounded(double value, double error) noexcept nogil:
    if error == 0 and fabs(value) < 1e6 and fabs(to_decimal(value) - value) <= 4 * ROUNDOFF * fabs(value):
        return Number(to_decimal(value), 0.0)
    return Number(value, error + (2 if error else 3) * ROUNDOFF * fabs(value))

cdef inline Number times(Number a, Number b) noexcept nogil:
    cdef double product = a.value * b.value
    cdef double error = fabs(a.value) * b.error + fabs(b.value) * a.error
    if fabs(a.value) == 1 or fabs(b.value) == 1 or (is_whole(a.value) and is_whole(b.value) and is_whole(product)):
        return Number(product, error)
    return _rounded(product, error)

cdef inline Number over(Number a, Number b) noexcept nogil:
    cdef double quotient = a.value / b.value
    cdef double error = (a.error + fabs(quotient) * b.error) / fabs(b.value)
    if fabs(b.value) == 1 or (is_whole(quotient) and is_whole(a.value) and is_whole(b.value) and quotient * b.value == a.value):
        return Number(quotient, error)
    return _rounded(quotient, error)
