# cython: infer_types=True
"""The dual simplex method, with steepest edge pricing and a bound-flipping ratio test (Koberstein, 2005).

It needs no first phase: it shifts whatever costs keep the basis from being dual feasible. Its caller removes the
shifts and goes on with the primal method. A proof of infeasibility does not depend on costs at all.
"""

import cython
from cython import double
from cython.cimports.ipm.simplex.accuracy import Refiner
from cython.cimports.ipm.simplex.codes import (
    BASIC,
    CUTOFF,
    INFEASIBLE,
    LOWER,
    OPTIMAL,
    POSTPONE,
    RENEW,
    RUNNING,
    UPPER,
    ZERO,
)
from cython.cimports.ipm.simplex.storage import Owner, SparseVector
from cython.cimports.ipm.simplex.tableau import Tableau, acquit, against, attractive, span, suspect, violation
from cython.cimports.libc.math import INFINITY, copysign, fabs

# Entries of the pivot row below LEAST_PIVOT count only after refinement.
LEAST_PIVOT = cython.declare(double, 1e-9)
LEAST_REFINED_PIVOT = cython.declare(double, 1e-12)
# A wrong-signed reduced cost below this is shifted even where a flip could mend it, since a flip moves x far.
WORTH_A_FLIP = cython.declare(double, 1e-5)
# Costs are perturbed after this many more steps of length zero than real ones.
MOST_STALLS = cython.declare(cython.int, 40)
# A violation within this share of the terms that cause it proves nothing: the data are rounded.
DATA_ERROR = cython.declare(double, 1e-12)
LEAST_WEIGHT = cython.declare(double, 1e-4)


@cython.final
@cython.cclass
class DualSimplex(Owner):
    """The ratio test works on `count` candidates: a `variable`, the `rate` at which its reduced cost nears zero, and
    the `slack` that is left. The first `flips` of them are passed, and move to their other bound."""

    def __init__(self, t: Tableau, refiner: Refiner) -> None:
        self.t, self.refiner, self.tau, self.objective = t, refiner, SparseVector(t.total), 0.0
        self.variable = self.new_ints(t.total + 1)
        self.rate, self.slack = self.new_doubles(t.total + 1), self.new_doubles(t.total + 1)

    def run(self, cutoff: double, perturbation: double) -> cython.int:
        """From current values and prices to primal feasibility, or until the optimum is known to pass the cutoff."""
        self.perturbation, self.stalls, self.fresh = perturbation, 0, True
        self.make_feasible()
        code: cython.int = RUNNING
        while code == RUNNING:
            leaving = self.choose_leaving()
            if leaving < 0:
                return OPTIMAL
            if self.objective > cutoff:
                bound = self.proven_bound()
                if bound >= cutoff:
                    self.objective = bound
                    return CUTOFF
                self.objective = min(bound, cutoff) if bound > -INFINITY else -INFINITY
            if self.stalls > MOST_STALLS:
                self.perturb()
            code = self.t.must_stop()
            if code == RUNNING:
                code = self.iterate(leaving)
        return code

    def rebuild(self) -> cython.int:
        code = self.t.renew()
        if code == RUNNING:
            self.make_feasible()
        self.fresh = True
        return code

    def make_feasible(self) -> cython.void:
        """Give each reduced cost its right sign, by a flip or a shift, and list the violated bounds."""
        d, cost, place = self.t.d, self.t.cost, self.t.place
        flipped: cython.bint = False
        for j in range(self.t.total):
            if not attractive(self.t, j):
                continue
            if fabs(d[j]) > WORTH_A_FLIP and self.t.can_flip(j):
                self.t.seat(j, LOWER if d[j] > 0.0 else UPPER)
                flipped = True
            else:
                wanted = 0.0 if place[j] == ZERO else copysign(min(fabs(d[j]), 1.0) * 0.01 * self.t.random(), -d[j])
                cost[j] += wanted - d[j]
                d[j], self.t.shifted = wanted, True
        if flipped:
            self.t.compute_values()
        self.objective = self.t.objective()
        for j in range(self.t.total):
            if place[j] == BASIC and violation(self.t, j) != 0.0:
                suspect(self.t, j)

    def perturb(self) -> cython.void:
        """Break ties, by moving each nonbasic cost a little further to its safe side."""
        d, cost = self.t.d, self.t.cost
        for j in range(self.t.total):
            if self.t.place[j] == LOWER or self.t.place[j] == UPPER:
                shift = self.perturbation * (1.0 + fabs(cost[j])) * self.t.random()
                shift = shift if self.t.place[j] == LOWER else -shift
                cost[j] += shift
                d[j] += shift
        self.t.shifted = True
        self.stalls = -10 * MOST_STALLS - self.t.m // 4

    def proven_bound(self) -> double:
        """The lower bound on the true optimum that the true costs and this basis give."""
        if not self.t.shifted:
            return self.t.objective()
        working, prices = self.t.cost, self.t.d
        self.t.cost, self.t.d = self.t.lp.cost, self.t.certificate
        self.t.compute_prices()
        bound = self.t.objective()
        for j in range(self.t.total):
            if attractive(self.t, j):
                bound -= fabs(self.t.d[j]) * (self.t.upper[j] - self.t.lower[j])
        self.t.cost, self.t.d = working, prices
        return bound

    def choose_leaving(self) -> cython.int:
        """The basic variable with the steepest violation, or -1."""
        best: cython.int = -1
        merit = 0.0
        for k in range(self.t.suspect_count - 1, -1, -1):
            j = self.t.suspects[k]
            excess = violation(self.t, j)
            if excess == 0.0 or self.t.place[j] != BASIC:
                acquit(self.t, k)
            elif excess * excess > merit * self.t.weight[j] or best < 0:
                best, merit = j, excess * excess / self.t.weight[j]
        return best

    def iterate(self, leaving: cython.int) -> cython.int:
        weight = self.t.weight
        self.t.compute_rho(leaving)
        weight[leaving] = max(self.t.rho.squared_norm(), LEAST_WEIGHT)
        self.t.compute_row(False)
        entering = self.choose_entering(leaving, LEAST_PIVOT)
        if entering < 0:
            self.refiner.refine_row(leaving)
            entering = self.choose_entering(leaving, LEAST_REFINED_PIVOT)
            if entering < 0:
                return self.conclude(leaving)
        self.t.compute_column(entering)
        advice = self.t.vet_pivot(entering, leaving)
        if advice == RENEW:
            return self.rebuild()
        if advice == POSTPONE:
            weight[leaving] *= 1e6 * self.t.postponed
            return RUNNING
        return self.pivot(entering, leaving)

    def choose_entering(self, leaving: cython.int, least_pivot: double) -> cython.int:
        """Pass breakpoints, in Harris's groups, for as long as the dual objective rises. -1 if it never stops."""
        variable, rate, slack, give = self.variable, self.rate, self.slack, self.t.dual_give
        slope = violation(self.t, leaving)
        sign, place, alpha, d = -copysign(1.0, slope), self.t.place, self.t.row.value, self.t.d
        count: cython.int = 0
        for k in range(self.t.row.count):
            j = self.t.row.index[k]
            variable[count], rate[count] = j, against(place[j], sign * alpha[j])
            count += rate[count] > least_pivot
        for k in range(count):
            j = variable[k]
            slack[k] = -d[j] if sign * alpha[j] > 0.0 else d[j]
        self.count, slope = count, fabs(slope) - self.t.primal_give[leaving]
        self.narrow(slope)
        passed: cython.int = 0
        entering: cython.int = -1
        size = 0.0
        while slope > 0.0 and passed < self.count:
            limit, first, best = INFINITY, passed, passed
            for k in range(first, self.count):
                if slack[k] + give[variable[k]] < limit * rate[k]:
                    limit, best = (slack[k] + give[variable[k]]) / rate[k], k
            limit = max(limit, 0.0)
            self.swap(best, first)
            best = first
            for k in range(first, self.count):
                if k == first or slack[k] <= limit * rate[k]:
                    slope -= rate[k] * span(self.t, variable[k])
                    self.swap(k, passed)
                    best = passed if rate[passed] > rate[best] else best
                    passed += 1
            if rate[best] > 0.05 * size:  # otherwise a shorter step on a much better pivot is kept
                entering, self.flips, size = variable[best], first, max(size, min(rate[best], 1.0))
        if slope > 0.0 and passed == count:
            self.flips = count
            return -1
        return entering

    def swap(self, a: cython.int, b: cython.int) -> cython.void:
        self.variable[a], self.variable[b] = self.variable[b], self.variable[a]
        self.rate[a], self.rate[b] = self.rate[b], self.rate[a]
        self.slack[a], self.slack[b] = self.slack[b], self.slack[a]

    def narrow(self, slope: double) -> cython.void:
        """Keep only the candidates up to a step by which the slope has surely turned, found by doubling."""
        variable, rate, slack, give = self.variable, self.rate, self.slack, self.t.dual_give
        kept: cython.int = 0
        limit = 0.0
        while slope > 0.0 and kept < self.count and self.count > 8:
            nearest = INFINITY
            for k in range(kept, self.count):
                if slack[k] + give[variable[k]] < nearest * rate[k]:
                    nearest = (slack[k] + give[variable[k]]) / rate[k]
            limit = max(2.0 * limit, 1.5 * nearest, 0.0)
            for k in range(kept, self.count):
                if not slack[k] > limit * rate[k]:
                    slope -= rate[k] * span(self.t, variable[k])
                    self.swap(k, kept)
                    kept += 1
        if slope <= 0.0 and kept:
            self.count = kept

    def conclude(self, leaving: cython.int) -> cython.int:
        """No pivot can mend the violation. If it is real, and more than rounding, `rho` proves infeasibility."""
        if not self.fresh:
            before = violation(self.t, leaving)
            self.refiner.solve_values(self.t.x)
            self.make_feasible()
            self.fresh = True
            if not fabs(violation(self.t, leaving) - before) < 1e-3 * fabs(before):
                return RUNNING
        excess, size, give = violation(self.t, leaving), 0.0, self.t.primal_give
        gap = fabs(excess)
        for k in range(self.flips):
            gap -= self.rate[k] * span(self.t, self.variable[k])
        for k in range(self.t.rho.count):
            i = self.t.rho.index[k]
            for at in range(self.t.lp.row_start[i], self.t.lp.row_start[i + 1]):
                size += fabs(self.t.rho.value[i] * self.t.lp.row_value[at] * self.t.x[self.t.lp.row_index[at]])
        if gap <= 2.0 * give[leaving] + DATA_ERROR * size:
            give[leaving], self.t.loosened = 2.0 * max(gap, give[leaving]), True
            return RUNNING
        certificate = self.t.certificate
        for i in range(self.t.m):
            certificate[i] = copysign(1.0, excess) * self.t.rho.value[i]
        return INFEASIBLE

    def flip(self) -> cython.void:
        """Move the variables whose breakpoints were passed to their other bounds."""
        start, x = self.t.lp.start, self.t.x
        self.tau.clear()
        for k in range(self.flips):
            j = self.variable[k]
            before = x[j]
            self.t.seat(j, UPPER if self.t.place[j] == LOWER else LOWER)
            self.objective += self.t.d[j] * (x[j] - before)
            self.tau.add(x[j] - before, self.t.lp.index + start[j], self.t.lp.value + start[j], start[j + 1] - start[j])
        self.t.lu.solve(self.tau, False)
        self.follow(self.tau, 1.0)

    def follow(self, direction: SparseVector, step: double) -> cython.void:
        x = self.t.x
        for k in range(direction.count):
            j = direction.index[k]
            x[j] -= step * direction.value[j]
            if not self.t.suspected[j] and violation(self.t, j) != 0.0:
                suspect(self.t, j)

    def update_weights(self, entering: cython.int, leaving: cython.int) -> cython.void:
        """Keep the squared norms of the rows of inverse(B) (Forrest and Goldfarb, 1992)."""
        weight, alpha, tau = self.t.weight, self.t.column.value, self.tau.value
        self.tau.assign(self.t.rho.index, self.t.rho.value, self.t.rho.count)
        self.t.lu.solve(self.tau, False)
        norm, cross = weight[leaving] / (alpha[leaving] * alpha[leaving]), 2.0 / alpha[leaving]
        for k in range(self.t.column.count):
            j = self.t.column.index[k]
            weight[j] = max(weight[j] + alpha[j] * (alpha[j] * norm - cross * tau[j]), LEAST_WEIGHT)
        weight[entering], weight[leaving] = max(norm, LEAST_WEIGHT), 1.0

    def pivot(self, entering: cython.int, leaving: cython.int) -> cython.int:
        x, d, cost = self.t.x, self.t.d, self.t.cost
        side: cython.int = UPPER if x[leaving] > self.t.upper[leaving] else LOWER
        bound = self.t.upper[leaving] if side == UPPER else self.t.lower[leaving]
        dual_step = -d[entering] / self.t.row.value[entering]
        if against(side, dual_step) > 0.0:  # within the tolerance, but a step backwards could cycle
            cost[entering] -= d[entering]
            dual_step, self.t.shifted = 0.0, True
        self.stalls += 1 if fabs(d[entering]) <= self.t.dual_give[entering] else -(self.stalls > 0)
        if self.flips:
            self.flip()
        step = (x[leaving] - bound) / self.t.column.value[leaving]
        self.objective += step * d[entering]
        self.follow(self.t.column, step)
        x[entering] += step
        x[leaving] = bound
        suspect(self.t, entering)
        self.t.move_prices(leaving, dual_step)
        self.update_weights(entering, leaving)
        self.fresh = False
        return RUNNING if self.t.exchange(entering, leaving, side, self.t.column.value[leaving]) else self.rebuild()
