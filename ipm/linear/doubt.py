"""Whether floating point leaves a doubt about a linear program, and how much exact arithmetic that is worth."""

import numpy as np

from ipm.core.instance import Instance
from ipm.core.options import SolveOptions
from ipm.core.result import Result, Status
from ipm.verify.certificates import DUST, farkas_clearance
from ipm.verify.misses import noticed_misses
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
    """The work that exact arithmetic may take; 0 if there is no doubt, or the program is too large for it."""
    least = WORK_PER_ENTRY * (instance.A.nnz + sum(instance.A.shape))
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
        if not is_vertex or _is_sensitive(instance, result) or noticed_misses(instance, result):
            return DOUBTFUL
        if result.residuals.dual and _has_open_gain(instance, result):
            return ROUTINE
        if result.residuals.dual > DUST:  # a dual that was snapped to zero, or one of the wrong sign
            return SLIGHT
    return 0.0


def _has_open_gain(instance: Instance, result: Result) -> bool:
    """Whether reduced costs of the wrong sign, though within the tolerance, can act over distances that matter."""
    assert result.x is not None and result.z is not None
    z = instance.sign * result.z
    distances = np.where(z > 0, result.x - instance.lower, instance.upper - result.x)
    return bool(np.abs(z[z != 0]) @ distances[z != 0] > CLEAN * (np.abs(instance.c) @ np.abs(result.x)))


def _is_sensitive(instance: Instance, result: Result) -> bool:
    assert result.x is not None and result.y is not None
    x, y = np.abs(result.x), np.abs(result.y)
    most = ILL_CONDITIONED * (np.abs(instance.c) @ x)
    if y.max(initial=0.0) * np.abs(instance.A.data).max(initial=0.0) * x.sum() <= most:
        return False  # the usual case, which need not wait for a product with the matrix
    return bool(y @ (abs(instance.A) @ x) > most)
