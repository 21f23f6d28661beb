# cython: infer_types=True
"""Quick ways from a fractional optimum to a plan: rounding, and diving."""

import cython
from cython import double
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.simplex.codes import OPTIMAL
from cython.cimports.libc.math import INFINITY, ceil, fabs, floor

from ipm.core.arrays import Floats

# How a dive picks the next variable to round: the one that is nearest to whole, that endangers the fewest rows, that
# costs least for each row that it helps to fill, or that is nearest to its value in the best plan.
NEAREST, FEWEST_LOCKS, LONGEST_COLUMN, GUIDED = RULES = range(4)


def rounded(lp: Relaxation, cutoff: double) -> Floats | None:
    """The optimum with each fraction rounded in a direction that no row minds, if that stays below the cutoff."""
    domain, objective, c = lp.domain, lp.objective, doubles(lp.form.c, lp.domain.n)
    for k in range(lp.count):
        if domain.up_locks[lp.fractional[k]] and domain.down_locks[lp.fractional[k]]:
            return None
    values = lp.values.copy()
    x = doubles(values, domain.n)
    for k in range(lp.count):
        j = lp.fractional[k]
        x[j] = ceil(x[j]) if domain.down_locks[j] else floor(x[j])
        objective += c[j] * (x[j] - lp.x[j])
    return values if objective < cutoff else None


def dive(lp: Relaxation, rule: cython.int, guide: Floats, cutoff: double, pivots: cython.longlong) -> Floats | None:
    """Round one variable after another, solving in between. Leaves the domain and the basis as they were."""
    domain, basis, found = lp.domain, lp.basis(), None
    start, c, target = domain.mark, doubles(lp.form.c, domain.n), doubles(guide, domain.n)
    up: cython.bint = False
    while pivots > 0:
        if (plan := rounded(lp, cutoff)) is not None:
            found, cutoff = plan, lp.form.c @ plan + lp.form.offset
        if lp.count == 0:
            break
        j = _pick(lp, rule, c, target, cython.address(up))
        mark, x = domain.mark, lp.x[j]
        for _ in range(2):
            lower, upper = ceil(x) if up else -INFINITY, INFINITY if up else floor(x)
            if domain.tighten(j, lower, upper) and domain.propagate():
                code = lp.run(max(pivots, 0), cutoff, False)
                pivots -= lp.simplex.t.pivots + 1
                if code == OPTIMAL and lp.simplex.objective() < cutoff:
                    lp.read()
                    break
            domain.undo(mark)
            up = not up
        else:
            break
    domain.undo(start)
    lp.load_basis(basis)
    return found


@cython.cfunc
def _pick(
    lp: Relaxation, rule: cython.int, c: cython.p_double, guide: cython.p_double, goes_up: cython.pointer[cython.bint]
) -> cython.int:
    domain, best, least = lp.domain, lp.fractional[0], INFINITY
    by_locks: cython.bint = rule == FEWEST_LOCKS
    by_length: cython.bint = rule == LONGEST_COLUMN
    guided: cython.bint = rule == GUIDED
    for k in range(lp.count):
        j = lp.fractional[k]
        part, ups, downs = lp.x[j] - floor(lp.x[j]), domain.up_locks[j], domain.down_locks[j]
        up: cython.bint = part > 0.5
        if guided:
            up = guide[j] > lp.x[j]
        elif by_length:
            up = c[j] >= 0.0
        elif by_locks and ups != downs:
            up = ups < downs if ups and downs else ups > 0  # the harmless direction can still be taken at the end
        penalty = 1.0 - part if up else part
        if by_length:
            penalty *= (fabs(c[j]) + 1e-9) / (1.0 + domain.start[j + 1] - domain.start[j])
        elif by_locks:
            penalty += ups if up else downs
        if penalty < least:
            best, least, goes_up[0] = j, penalty, up
    return best
