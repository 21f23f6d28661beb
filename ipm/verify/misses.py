# cython: infer_types=True
"""The rows that a plan misses by more than its user would call rounding, though within the tolerance."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import as_doubles, new_doubles
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.native.vectors import largest
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm
from ipm.core.instance import Instance
from ipm.core.result import Result
from ipm.verify.certificates import DUST, side_noise

# A miss is noticed if it shows in six decimals, or in seven digits of the row's own numbers.
NOTICED = cython.declare(cython.double, 1e-6)
NOTICED_SHARE = cython.declare(cython.double, 1e-7)
PLAN_SHARE = cython.declare(cython.double, 0.01)


def row_sums(form: GeneralForm | Instance, plan: Floats) -> tuple[Floats, Floats, Floats]:
    """For each row: its activity, the size of its terms, and its largest entry."""
    A, plan = form.A, as_doubles(plan)
    m: cython.int = len(form.row_lower)
    n: cython.int = len(form.c)
    count = check_compressed(A.indptr, A.indices, n, m)
    start, row, value, x = ints(A.indptr, n + 1), ints(A.indices, count), doubles(A.data, count), doubles(plan, n)
    sums = new_doubles(m), new_doubles(m), new_doubles(m)
    activity, terms, entry = doubles(sums[0], m), doubles(sums[1], m), doubles(sums[2], m)
    for j in range(n):
        for k in range(start[j], start[j + 1]):
            i, term = row[k], value[k] * x[j]
            activity[i] += term
            terms[i] += fabs(term)
            entry[i] = max(entry[i], fabs(value[k]))
    return sums


def row_misses(form: GeneralForm, x: Floats) -> tuple[Floats, Floats]:
    """How far each row is beyond its sides, and the size of its terms."""
    activity, terms, _ = row_sums(form, x)
    return np.maximum(np.maximum(form.row_lower - activity, activity - form.row_upper), 0.0), terms


def noticed_misses(instance: Instance, result: Result) -> dict[int, float]:
    """The amounts by row, the largest first. Rows with curved terms are left to the convex check."""
    if result.x is None or result.residuals is None or result.residuals.primal <= DUST:
        return {}
    m: cython.int = len(instance.row_lower)
    plan, dust = as_doubles(result.x), cython.cast(cython.double, DUST)
    sums, lower, upper = row_sums(instance, plan), doubles(instance.row_lower, m), doubles(instance.row_upper, m)
    activity, terms, entry = doubles(sums[0], m), doubles(sums[1], m), doubles(sums[2], m)
    # The terms of a row may vanish along with its miss. Without a side it takes its size from the plan as a whole,
    # and at an interior point, which meets no row exactly, it has none.
    is_interior: cython.bint = result.basis is None and not result.is_integer
    reach: cython.double = INFINITY if is_interior else PLAN_SHARE * largest(doubles(plan, 0), len(plan))
    misses = {}
    for i in range(m):
        miss = max(lower[i] - activity[i], activity[i] - upper[i])
        side = fabs(lower[i] if activity[i] < lower[i] else upper[i])
        size = max(side if side > 0 else reach * (entry[i] or 1.0), terms[i])
        if miss > 2 * dust * terms[i] and miss > min(NOTICED, NOTICED_SHARE * size):
            misses[i] = miss
    if not misses:
        return misses
    least = min(NOTICED, side_noise(instance.minimization()))
    curved = np.zeros(m, bool) if instance.convex is None else instance.convex.curved_rows(m)
    ranked = sorted([(-amount, row) for row, amount in misses.items() if amount > least and not curved[row]])
    return {row: -amount for amount, row in ranked}
