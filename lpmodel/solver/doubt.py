"""Whether floating point leaves a doubt about a linear program, and how much exact arithmetic that is worth."""

import numpy as np

from ipm.certificates import farkas_clearance
from ipm.result import Status
from lpmodel.answer import Answer
from lpmodel.program import Program
from lpmodel.solver.misses import noticed_misses
from lpmodel.solver.options import SolveOptions

# In multiplications of long numbers, of which a second holds a few million: where there is no verdict, where one has
# barely passed its check, and where only the last digits of the data could overturn it.
UNDECIDED, DOUBTFUL, ROUTINE = 2e7, 3e6, 2e5
# A program is small if the work allows this much for each of its entries.
WORK_PER_ENTRY = 100
# A certificate that holds by this share of its terms is clear.
CLEAR = 1e-6
# Snapping the duals of a vertex to zero leaves residuals below this.
CLEAN = 1e-10
# Prices this many times the costs magnify the rounding of the data beyond the tolerance.
ILL_CONDITIONED = 1e8


def work_to_decide(program: Program, answer: Answer, options: SolveOptions) -> float:
    """The work that exact arithmetic may take; 0 if there is no doubt, or the program is too large for it."""
    least = WORK_PER_ENTRY * (program.A.nnz + sum(program.A.shape))
    work = 0.0 if least > UNDECIDED else _doubt(program, answer, options)
    return work if work >= least else 0.0


def _doubt(program: Program, answer: Answer, options: SolveOptions) -> float:
    if answer.status is Status.NUMERICAL_TROUBLE:
        return UNDECIDED if options.method == "mehrotra" else 0.0
    if answer.status is Status.UNBOUNDED:
        return ROUTINE
    if answer.status is Status.INFEASIBLE and answer.farkas is not None and answer.farkas.any():
        return DOUBTFUL if farkas_clearance(program.minimization(), answer.farkas) < CLEAR else ROUTINE
    if answer.status is Status.OPTIMAL and options.crossover and answer.residuals is not None:
        is_vertex = answer.basis is not None and answer.residuals.dual <= CLEAN
        if not is_vertex or _is_sensitive(program, answer) or noticed_misses(program, answer):
            return DOUBTFUL
        if answer.residuals.dual and _has_open_gain(program, answer):
            return ROUTINE
    return 0.0


def _has_open_gain(program: Program, answer: Answer) -> bool:
    """Whether a variable gains, by more than rounding but within the tolerance, in a direction without a bound."""
    assert answer.z is not None
    z = program.sign * answer.z
    return bool(np.isinf(np.where(z > 0, program.lower, program.upper)[z != 0]).any())


def _is_sensitive(program: Program, answer: Answer) -> bool:
    assert answer.x is not None and answer.y is not None
    x, y = np.abs(answer.x), np.abs(answer.y)
    most = ILL_CONDITIONED * (np.abs(program.c) @ x)
    if y.max(initial=0.0) * np.abs(program.A.data).max(initial=0.0) * x.sum() <= most:
        return False  # the usual case, which need not wait for a product with the matrix
    return bool(y @ (abs(program.A) @ x) > most)
