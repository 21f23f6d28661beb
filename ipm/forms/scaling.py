# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""Scaling of rows and columns by powers of two, which rounds nothing.

The exponents bring the logarithms of the entries near zero by least squares (Curtis and Reid, 1972). A row's side, and
a column's cost and width, each count as one more entry, which aims at the mean of its kind. A primal-dual step does not
depend on the scale, but its start does, and that suits variables of one size best.
"""

import cython
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcpy

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point, compressed
from ipm.native.scans import least_size, peak

# A textbook model, with so few variables and all entries within this factor of 1, stays as it was written.
FEW_VARIABLES, WELL_SCALED = 200, 16.0
# Later passes over the rows and the columns gain nothing.
PASSES = cython.declare(cython.int, 2)
# A side, cost or width that is more binary digits than this from its aim is an outlier, and pulls no harder.
MOST_PULL = cython.declare(cython.double, 12.0)
# No scaled entry goes much past 2^this, or a slack would be too small beside the rest of its row.
LARGEST_ENTRY = cython.declare(cython.double, 2.0)
# No factor goes past 2^this, so that scaled bounds and costs cannot overflow.
LARGEST_EXPONENT = cython.declare(cython.double, 200.0)

# In binary logarithms: the sum of its entries, that of the exponents of their columns, and its own exponent.
Row = cython.struct(
    count=cython.double, entries=cython.double, crossing=cython.double, exponent=cython.double, side=cython.double
)
Mean = cython.struct(total=cython.double, count=cython.double)


def is_well_scaled(form: GeneralForm) -> bool:
    entries = form.A.data
    return len(form.c) <= FEW_VARIABLES and peak(entries) <= WELL_SCALED and least_size(entries) >= 1 / WELL_SCALED


class Scaling:
    """A becomes R A S, so that x = S x' and y = R y'."""

    def __init__(self, form: GeneralForm) -> None:
        fit: _Fit = _Fit(form)
        self.rows, self.columns, values = new_doubles(fit.m), new_doubles(fit.n), new_doubles(fit.start[fit.n])
        r, s, scaled = doubles(self.rows, fit.m), doubles(self.columns, fit.n), doubles(values, 0)
        with cython.nogil:
            fit.find_factors(r, s)
            for j in range(fit.n):
                for k in range(fit.start[j], fit.start[j + 1]):
                    scaled[k] = fit.value[k] * r[fit.row[k]] * s[j]
        self.form = GeneralForm(
            _times(fit.c, s, fit.n),
            compressed(values, form.A.indices, form.A.indptr, (fit.m, fit.n)),
            _times(fit.row_lower, r, fit.m),
            _times(fit.row_upper, r, fit.m),
            _over(fit.lower, s, fit.n),
            _over(fit.upper, s, fit.n),
            form.offset,
        )

    def undo(self, point: Point) -> Point:
        return Point(point.x * self.columns, point.y * self.rows, point.z / self.columns, point.basis)

    def undo_ray(self, ray: Floats) -> Floats:
        return ray * self.columns

    def undo_farkas(self, y: Floats) -> Floats:
        return y * self.rows


@cython.final
@cython.cclass
class _Fit:
    """Alternating least squares: the best exponents of the rows for those of the columns, and then the reverse."""

    m: cython.int
    n: cython.int
    start: cython.p_int
    row: cython.p_int
    value: cython.p_double
    c: cython.p_double
    lower: cython.p_double
    upper: cython.p_double
    row_lower: cython.p_double
    row_upper: cython.p_double
    memory: object
    rows: cython.pointer[Row]
    column_entries: cython.p_double
    sides: Mean  # of the scaled sides and widths, which have the same unit
    costs: Mean

    def __init__(self, form: GeneralForm) -> None:
        A = form.A
        self.m, self.n = m, n = len(form.row_lower), len(form.c)
        count = check_compressed(A.indptr, A.indices, n, m)
        self.start, self.row, self.value = ints(A.indptr, n + 1), ints(A.indices, count), doubles(A.data, count)
        self.c, self.lower, self.upper = doubles(form.c, n), doubles(form.lower, n), doubles(form.upper, n)
        self.row_lower, self.row_upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
        self.memory = new_doubles(n + m * cython.sizeof(Row) // 8)
        self.column_entries = doubles(self.memory, n)
        self.rows = cython.cast(cython.pointer[Row], self.column_entries + self.n)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def find_factors(self, r: cython.p_double, s: cython.p_double) -> cython.void:
        self.take_logarithms()
        for later in range(PASSES - 1, -1, -1):
            side_aim, cost_aim = _mean(self.sides), _mean(self.costs)
            self.sides = self.costs = Mean(0.0, 0.0)
            self.fit_rows(side_aim)
            for j in range(self.n):
                exponent = self.fit_column(j, side_aim, cost_aim)
                if later:
                    self.count_in(j, exponent)
                    for k in range(self.start[j], self.start[j + 1]):
                        self.rows[self.row[k]].crossing += exponent
                else:  # r holds the largest entry of each row for now
                    s[j] = _power_of_two(exponent)
                    for k in range(self.start[j], self.start[j + 1]):
                        r[self.row[k]] = max(r[self.row[k]], fabs(self.value[k]) * s[j])
        for i in range(self.m):
            r[i] = _power_of_two(min(self.rows[i].exponent, LARGEST_ENTRY - _logarithm(r[i])))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_logarithms(self) -> cython.void:
        for j in range(self.n):
            total: cython.double = 0.0
            for k in range(self.start[j], self.start[j + 1]):
                row, size = self.rows + self.row[k], _logarithm(self.value[k])
                row.count += 1
                row.entries += size
                total += size
            self.column_entries[j] = total
            self.count_in(j, 0.0)
        for i in range(self.m):
            lower, upper = fabs(self.row_lower[i]), fabs(self.row_upper[i])
            self.rows[i].side = max(lower if lower < INFINITY else 0.0, upper if upper < INFINITY else 0.0)
            _add(cython.address(self.sides), self.rows[i].side, 0.0)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def count_in(self, j: cython.int, exponent: cython.double) -> cython.void:
        _add(cython.address(self.costs), self.c[j], exponent)
        _add(cython.address(self.sides), self.upper[j] - self.lower[j], -exponent)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fit_rows(self, side_aim: cython.double) -> cython.void:
        for i in range(self.m):
            row = self.rows + i
            row.exponent = -(row.entries + row.crossing) / max(row.count, 1.0)
            if _has_size(row.side):
                row.exponent += _pull(side_aim - _logarithm(row.side) - row.exponent) / (row.count + 1)
            row.crossing = 0.0
            _add(cython.address(self.sides), row.side, row.exponent)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def fit_column(self, j: cython.int, side_aim: cython.double, cost_aim: cython.double) -> cython.double:
        total, count, width = self.column_entries[j], self.start[j + 1] - self.start[j], self.upper[j] - self.lower[j]
        for k in range(self.start[j], self.start[j + 1]):
            total += self.rows[self.row[k]].exponent
        exponent = -total / max(count, 1)
        pull: cython.double = 0.0
        if _has_size(self.c[j]):
            pull, count = _pull(cost_aim - _logarithm(self.c[j]) - exponent), count + 1
        if _has_size(width):
            pull, count = pull + _pull(_logarithm(width) - side_aim - exponent), count + 1
        return exponent + pull / max(count, 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _has_size(value: cython.double) -> cython.bint:
    return 0 < fabs(value) < INFINITY


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pull(miss: cython.double) -> cython.double:
    return max(min(miss, MOST_PULL), -MOST_PULL)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add(mean: cython.pointer[Mean], value: cython.double, exponent: cython.double) -> cython.void:
    if _has_size(value):
        mean.total += _logarithm(value) + exponent
        mean.count += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mean(mean: Mean) -> cython.double:
    return mean.total / max(mean.count, 1.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _logarithm(value: cython.double) -> cython.double:
    """Of the size, to base 2 and within 0.09: the bits, read as a number. Unlike log2, it is the same everywhere."""
    size: cython.double = fabs(value)
    bits: cython.longlong = 0
    memcpy(cython.address(bits), cython.address(size), 8)
    return bits / 4503599627370496.0 - 1023  # 2^52


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _power_of_two(exponent: cython.double) -> cython.double:
    """For the nearest whole exponent."""
    bits = cython.cast(cython.longlong, max(min(exponent, LARGEST_EXPONENT), -LARGEST_EXPONENT) + 1023.5) << 52
    power: cython.double = 0.0
    memcpy(cython.address(power), cython.address(bits), 8)
    return power


@cython.cfunc
def _times(values: cython.p_double, factors: cython.p_double, count: cython.int) -> object:
    array = new_doubles(count)
    result = doubles(array, count)
    for k in range(count):
        result[k] = values[k] * factors[k]
    return array


@cython.cfunc
def _over(values: cython.p_double, factors: cython.p_double, count: cython.int) -> object:
    array = new_doubles(count)
    result = doubles(array, count)
    for k in range(count):
        result[k] = values[k] / factors[k]
    return array
