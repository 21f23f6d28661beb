# cython: infer_types=True
"""Whether floating point leaves a doubt about a linear program, and how much exact arithmetic that is worth."""

import cython
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.native.vectors import largest
from cython.cimports.libc.math import fabs

from ipm.core.instance import Instance
from ipm.core.options import SolveOptions
from ipm.core.result import Result, Status
from ipm.verify.certificates import DUST, farkas_clearance
from ipm.verify.misses import row_sums
from ipm.verify.polishing import NEARLY_ZERO

# In multiplications of long numbers, of which a second holds a few million: where there is no verdict, where one has
# barely passed its check, and where only the last digits of the data could overturn it.
UNDECIDED, DOUBTFUL, ROUTINE = 2e7, 3e6, 2e5
SLIGHT = 1e5
# A program is small if the work allows this much for each of its entries.
WORK_PER_ENTRY = 100
# A certificate that holds by this share of its terms is clear.
CLEAR = 1e-6
# Snapping the duals of a vertex to zero leaves residuals below this.
CLEAN = 1e-10
# Prices this many times the costs magnify the rounding of the data beyond the tolerance.
ILL_CONDITIONED = 1e8


def work_to_decide(instance: Instance, result: Result, options: SolveOptions) -> float:
    """The work that exact arithmetic may take; 0 if there is no doubt, or the program is too large for it.

    The result already has its `misses`.
    """
    least = WORK_PER_ENTRY * (len(instance.A.data) + len(instance.c) + len(instance.row_lower))
    work = 0.0 if least > UNDECIDED else _doubt(instance, result, options)
    return work if work >= least else 0.0


def _doubt(instance: Instance, result: Result, options: SolveOptions) -> float:
    if result.status is Status.NUMERICAL_TROUBLE:
        return UNDECIDED if options.method == "mehrotra" else 0.0
    if result.status is Status.UNBOUNDED:
        return ROUTINE
    if result.status is Status.INFEASIBLE and result.farkas is not None and result.farkas.any():
        return DOUBTFUL if farkas_clearance(instance.minimization(), result.farkas, NEARLY_ZERO) < CLEAR else ROUTINE
    if result.status is Status.OPTIMAL and options.crossover and result.residuals is not None:
        is_vertex = result.basis is not None and result.residuals.dual <= CLEAN
        if not is_vertex or _is_sensitive(instance, result) or result.misses:
            return DOUBTFUL
        if result.residuals.dual and _has_open_gain(instance, result):
            return ROUTINE
        if result.residuals.dual > DUST:  # a dual that was snapped to zero, or one of the wrong sign
            return SLIGHT
    return 0.0


def _has_open_gain(instance: Instance, result: Result) -> bool:
    """Whether reduced costs of the wrong sign, though within the tolerance, can act over distances that matter."""
    n: cython.Py_ssize_t = len(instance.c)
    x, z, lower, upper = (
        doubles(result.x, n),
        doubles(result.z, n),
        doubles(instance.lower, n),
        doubles(instance.upper, n),
    )
    sign: cython.double = instance.sign
    gain: cython.double = 0.0
    for j in range(n):
        if z[j] != 0:
            gain += fabs(z[j]) * (x[j] - lower[j] if sign * z[j] > 0 else upper[j] - x[j])
    return bool(gain > CLEAN * _terms(doubles(instance.c, n), x, n))


def _is_sensitive(instance: Instance, result: Result) -> bool:
    assert result.x is not None
    m, n, values = len(instance.row_lower), len(instance.c), instance.A.data
    x, y = doubles(result.x, n), doubles(result.y, m)
    most = ILL_CONDITIONED * _terms(doubles(instance.c, n), x, n)
    if largest(y, m) * largest(doubles(values, 0), len(values)) * largest(x, n) * n <= most:
        return False  # the usual case, which need not wait for a product with the matrix
    rows = row_sums(instance, result.x)[1]
    return bool(_terms(y, doubles(rows, m), m) > most)


@cython.cfunc
def _terms(u: cython.p_double, v: cython.p_double, count: cython.Py_ssize_t) -> cython.double:
    """The sizes of the terms of u'v, added up."""
    total: cython.double = 0.0
    for k in range(count):
        total += fabs(u[k] * v[k])
    return total
