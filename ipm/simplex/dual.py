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
    FIXED,
    INFEASIBLE,
    LOWER,
    OPTIMAL,
    POSTPONE,
    RENEW,
    RUNNING,
    UPPER,
    ZERO,
)
from cython.cimports.ipm.simplex.entering import Entering
from cython.cimports.ipm.simplex.leaving import Leaving
from cython.cimports.ipm.simplex.storage import Owner, SparseVector
from cython.cimports.ipm.simplex.tableau import Tableau, against, attractive, span, violation
from cython.cimports.libc.math import INFINITY, copysign, fabs

# Entries of the pivot row below LEAST_PIVOT count only after refinement.
LEAST_PIVOT = cython.declare(double, 1e-9)
LEAST_REFINED_PIVOT = cython.declare(double, 1e-12)
# A wrong-signed reduced cost below this is shifted even where a flip could mend it, since a flip moves x far.
WORTH_A_FLIP = cython.declare(double, 1e-5)
# Costs are perturbed after this many more steps of length zero than real ones.
MOST_STALLS = cython.declare(cython.int, 40)
# The next perturbation waits for so many more, and for one in four rows.
MOST_LATER_STALLS = cython.declare(cython.int, 400)
# A wrong-signed reduced cost below this is the rounding of its updates, and needs no shift.
NOISE = cython.declare(double, 1e-13)
# The weights of a basis that came from elsewhere are guesses. One below this share of the truth spoils the choice.
POOR_GUESS = cython.declare(double, 0.3)
# A violation within this share of the terms that cause it proves nothing: the data are rounded.
DATA_ERROR = cython.declare(double, 1e-12)
LEAST_WEIGHT = cython.declare(double, 1e-4)
# Values are computed afresh after so many runs that only updated them, and for a bound that moves further than this.
MOST_RESUMES = cython.declare(cython.int, 30)
LONGEST_MOVE = cython.declare(double, 1e4)


@cython.final
@cython.cclass
class DualSimplex(Owner):
    """`objective` follows that of the working costs. `fresh` says that no value was updated since it was computed.

    If the basis `is_near` the optimum, its reduced costs of the wrong sign are mirrored. Flips would throw x far off,
    and among prices near zero the method would wander.
    """

    def __init__(self, t: Tableau, refiner: Refiner) -> None:
        self.t, self.refiner, self.leaving, self.entering = t, refiner, Leaving(t), Entering(t)
        self.shift, self.tau, self.objective = SparseVector(t.total), self.unset_doubles(t.m + 1), 0.0
        self.is_near = False

    def run(self, cutoff: double, perturbation: double) -> cython.int:
        """From current values and prices to primal feasibility, or until the optimum is known to pass the cutoff."""
        self.fresh = True
        self.make_feasible()
        return self.go_on(cutoff, perturbation)

    def catch_up(self) -> cython.bint:
        """Bring a settled tableau up to date with its changed bounds. False if all must be computed afresh instead."""
        place, x, lower, upper = self.t.place, self.t.x, self.t.lower, self.t.upper
        if not self.t.settled or self.t.shifted or self.t.loosened or self.t.resumes >= MOST_RESUMES:
            return False
        self.leaving.clear()
        self.shift.clear()
        for k in range(self.t.changed.count):
            j = self.t.changed.index[k]
            if not upper[j] - lower[j] >= 0.0 or (place[j] == FIXED and lower[j] != upper[j]):  # its price is stale
                return False
            if place[j] == BASIC:
                self.leaving.review(j)
            else:
                before = x[j]
                self.reseat(j, place[j])
                if attractive(self.t, j) or fabs(x[j] - before) > LONGEST_MOVE:
                    return False
        self.follow_shift()
        self.t.resumes += 1
        self.t.work += 300 + self.t.n + 20 * self.t.changed.count
        self.objective, self.fresh = self.t.objective(), False
        return True

    def go_on(self, cutoff: double, perturbation: double) -> cython.int:
        """The pivots of a run, from a dual feasible basis whose violated bounds are listed."""
        self.perturbation, self.stalls = perturbation, 0
        code: cython.int = RUNNING
        while code == RUNNING:
            leaving = self.leaving.best()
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
        share = 1.0 if self.is_near else 0.01
        for j in range(self.t.total):
            if not attractive(self.t, j):
                continue
            if fabs(d[j]) > WORTH_A_FLIP and self.t.can_flip(j) and not self.is_near:
                self.t.seat(j, LOWER if d[j] > 0.0 else UPPER)
                flipped = True
            else:
                wanted = 0.0 if place[j] == ZERO else copysign(min(fabs(d[j]), 1.0) * share * self.t.random(), -d[j])
                cost[j] += wanted - d[j]
                d[j], self.t.shifted = wanted, True
        if flipped:
            self.t.compute_values()
        self.objective = self.t.objective()
        self.leaving.list_all()
        self.t.work += 2 * self.t.total

    def perturb(self) -> cython.void:
        """Break ties, by moving each nonbasic cost a little further to its safe side."""
        d, cost = self.t.d, self.t.cost
        self.t.rows.sort(self.t.place)
        self.t.work += 5 * self.t.rows.admitted.count
        for k in range(self.t.rows.admitted.count):
            j = self.t.rows.admitted.index[k]
            if self.t.place[j] == LOWER or self.t.place[j] == UPPER:
                shift = self.perturbation * (1.0 + fabs(cost[j])) * self.t.random()
                shift = shift if self.t.place[j] == LOWER else -shift
                cost[j] += shift
                d[j] += shift
        self.t.shifted = True
        self.stalls = -MOST_LATER_STALLS - self.t.m // 4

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

    def iterate(self, leaving: cython.int) -> cython.int:
        weight = self.t.weight
        self.t.compute_rho(leaving)
        guess, weight[leaving] = weight[leaving], max(self.t.rho.squared_norm(), LEAST_WEIGHT)
        if guess < POOR_GUESS * weight[leaving] and self.leaving.listed.count > 1:
            self.leaving.review(leaving)
            if self.leaving.best() != leaving:
                return RUNNING
        self.t.compute_row(False)
        entering = self.entering.best(leaving, LEAST_PIVOT)
        if entering < 0:
            self.refiner.refine_row(leaving)
            entering = self.entering.best(leaving, LEAST_REFINED_PIVOT)
            if entering < 0:
                return self.conclude(leaving)
        self.t.load_column(entering)
        self.t.lu.solve_both(self.t.column, self.t.rho, self.tau)
        advice = self.t.vet_pivot(entering, leaving, self.leaving.listed.count > 1 or self.leaving.floor > 0.0)
        if advice == RENEW:
            return self.rebuild()
        if advice == POSTPONE:
            weight[leaving] *= 1e6 * self.t.postponed
            self.leaving.review(leaving)
            return RUNNING
        return self.pivot(entering, leaving)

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
        for k in range(self.entering.flips):
            gap -= self.entering.rate[k] * span(self.t, self.entering.variable[k])
        for k in range(self.t.rho.count):
            i = self.t.rho.index[k]
            for at in range(self.t.rows.start[i], self.t.rows.start[i + 1]):
                size += fabs(self.t.rho.value[i] * self.t.rows.value[at] * self.t.x[self.t.rows.index[at]])
        if gap <= 2.0 * give[leaving] + DATA_ERROR * size:
            give[leaving], self.t.loosened = 2.0 * max(gap, give[leaving]), True
            self.leaving.review(leaving)
            return RUNNING
        certificate = self.t.certificate
        for i in range(self.t.m):
            certificate[i] = copysign(1.0, excess) * self.t.rho.value[i]
        return INFEASIBLE

    def reseat(self, j: cython.int, side: cython.int) -> cython.void:
        """Move a nonbasic variable, and collect in `shift` what that does to the rows."""
        before, first = self.t.x[j], self.t.lp.start[j]
        self.t.seat(j, side)
        if self.t.x[j] != before:
            move = self.t.x[j] - before
            self.objective += self.t.d[j] * move
            self.shift.add(move, self.t.lp.index + first, self.t.lp.value + first, self.t.lp.start[j + 1] - first)

    def follow_shift(self) -> cython.void:
        """Let the basic variables make up for `shift`."""
        if self.shift.count:
            self.t.lu.solve(self.shift, False)
            self.t.work += 5 * self.shift.count
        index, value, x = self.shift.index, self.shift.value, self.t.x
        for k in range(self.shift.count):
            x[index[k]] -= value[index[k]]
        self.leaving.review_many(index, self.shift.count)

    def flip(self) -> cython.void:
        """Move the variables whose breakpoints were passed to their other bounds."""
        self.shift.clear()
        for k in range(self.entering.flips):
            j = self.entering.variable[k]
            self.reseat(j, UPPER if self.t.place[j] == LOWER else LOWER)
        self.follow_shift()

    def follow_column(self, entering: cython.int, leaving: cython.int, step: double) -> cython.void:
        """Move the basic variables, and keep the squared norms of the rows of inverse(B) (Forrest and Goldfarb, 1992).

        `tau` is inverse(B) rho, at the places that `column` lists.
        """
        index, alpha, x, weight, tau = self.t.column.index, self.t.column.value, self.t.x, self.t.weight, self.tau
        norm, cross = weight[leaving] / (alpha[leaving] * alpha[leaving]), 2.0 / alpha[leaving]
        for k in range(self.t.column.count):
            j = index[k]
            x[j] -= step * alpha[j]
            weight[j] = max(weight[j] + alpha[j] * (alpha[j] * norm - cross * tau[k]), LEAST_WEIGHT)
        self.leaving.review_many(index, self.t.column.count)
        x[entering] += step
        weight[entering] = max(norm, LEAST_WEIGHT)
        self.leaving.review(entering)

    def pivot(self, entering: cython.int, leaving: cython.int) -> cython.int:
        x, d, cost = self.t.x, self.t.d, self.t.cost
        side: cython.int = UPPER if x[leaving] > self.t.upper[leaving] else LOWER
        bound = self.t.upper[leaving] if side == UPPER else self.t.lower[leaving]
        dual_step = -d[entering] / self.t.row_entry(entering)
        if against(side, dual_step) > 0.0:  # within the tolerance, but a step backwards could cycle
            dual_step = 0.0
            if fabs(d[entering]) > NOISE:
                cost[entering] -= d[entering]
                self.t.shifted = True
        self.stalls += 1 if fabs(d[entering]) <= self.t.dual_give[entering] else -(self.stalls > 0)
        if self.entering.flips:
            self.flip()
        step = (x[leaving] - bound) / self.t.column.value[leaving]
        self.objective += step * d[entering]
        self.follow_column(entering, leaving, step)
        x[leaving], self.leaving.merit[leaving] = bound, 0.0
        self.t.move_prices(leaving, dual_step)
        self.fresh = False
        return RUNNING if self.t.exchange(entering, leaving, side, self.t.column.value[leaving]) else self.rebuild()
