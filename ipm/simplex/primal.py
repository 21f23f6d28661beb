# cython: infer_types=True
"""The primal simplex method, with Devex pricing and the two-pass ratio test (both Harris, 1973).

It starts from a feasible basis, and shifts any bound that rounding makes it violate. Its caller removes the shifts.
"""

import cython
from cython import address, double, p_double
from cython.cimports.ipm.simplex.accuracy import Refiner
from cython.cimports.ipm.simplex.codes import BASIC, LOWER, OPTIMAL, POSTPONE, RENEW, RUNNING, UNBOUNDED, UPPER
from cython.cimports.ipm.simplex.storage import Members, Owner
from cython.cimports.ipm.simplex.tableau import Tableau, attractive, violation
from cython.cimports.libc.math import INFINITY, copysign, fabs

# Entries of the pivot column below LEAST_PIVOT count only after refinement, which a step past LONG_STEP calls for.
LONG_STEP = cython.declare(double, 1e6)
LEAST_PIVOT = cython.declare(double, 1e-9)
LEAST_REFINED_PIVOT = cython.declare(double, 1e-12)
# Bounds are perturbed after this many more steps of length zero than real ones.
MOST_STALLS = cython.declare(cython.int, 40)
# A reduced cost within this share of the terms that make it up is a rounding error.
COST_ERROR = cython.declare(double, 1e-13)
# Devex starts anew once this many weights have been found to be far too large.
MOST_WEIGHT_ERRORS = cython.declare(cython.int, 10)


def blocking(
    t: Tableau, direction: double, longest: double, least_pivot: double, leeway: double, step: p_double
) -> cython.int:
    """The basic variable that stops a move along `column`, and the length of the move; -1 if it can be `longest`."""
    index, alpha, x, lower, upper, near = t.column.index, t.column.value, t.x, t.lower, t.upper, t.scratch
    limit = longest
    count: cython.int = 0
    for k in range(t.column.count):
        j = index[k]
        rate = fabs(alpha[j])
        room = x[j] - lower[j] if direction * alpha[j] > 0.0 else upper[j] - x[j]
        if room <= limit * rate and rate > least_pivot and room < INFINITY:
            near[count] = j
            count += 1
            limit = min(limit, max(room + t.primal_give[j] + leeway, 0.0) / rate)
    leaving: cython.int = -1
    step[0], size = longest, 0.0
    for k in range(count if limit < longest else 0):
        j = near[k]
        rate = fabs(alpha[j])
        room = x[j] - lower[j] if direction * alpha[j] > 0.0 else upper[j] - x[j]
        if rate > size and room / rate <= limit:
            leaving, size, step[0] = j, rate, max(room, 0.0) / rate
    return leaving


@cython.final
@cython.cclass
class PrimalSimplex(Owner):
    """`weight` estimates the squared length of each edge, measured on the variables in `reference`.

    `candidates` has every attractive variable, so that no pivot needs to scan them all.
    """

    def __init__(self, t: Tableau, refiner: Refiner) -> None:
        self.t, self.refiner, self.candidates = t, refiner, Members(t.total)
        self.weight, self.ray = self.unset_doubles(t.total), self.unset_doubles(t.total)
        self.reference = self.new_flags(t.total)

    def run(self, perturbation: double) -> cython.int:
        """From current values and prices to dual feasibility, or to a `ray`."""
        self.perturbation, self.stalls = perturbation, 0
        self.reset_weights()
        self.make_feasible()
        code: cython.int = RUNNING
        while code == RUNNING:
            entering = self.choose_entering()
            if entering < 0:
                return OPTIMAL
            if self.stalls > MOST_STALLS:
                self.perturb()
            code = self.t.must_stop()
            if code == RUNNING:
                code = self.iterate(entering)
        return code

    def rebuild(self) -> cython.int:
        code = self.t.renew()
        if code == RUNNING:
            self.make_feasible()
        return code

    def make_feasible(self) -> cython.void:
        """Shift the violated bounds, and list the attractive variables."""
        x, lower, upper = self.t.x, self.t.lower, self.t.upper
        for j in range(self.t.total):
            if attractive(self.t, j):
                self.candidates.add(j)
            elif self.t.place[j] == BASIC and violation(self.t, j) != 0.0:
                margin = self.t.primal_give[j] * self.t.random()
                lower[j], upper[j] = min(lower[j], x[j] - margin), max(upper[j], x[j] + margin)
                self.t.shifted = True

    def perturb(self) -> cython.void:
        """Break ties, by widening the bounds of the basic variables a little."""
        lower, upper = self.t.lower, self.t.upper
        for j in range(self.t.total):
            if self.t.place[j] == BASIC:
                shift = self.perturbation * (1.0 + 0.01 * fabs(self.t.x[j])) * self.t.random()
                lower[j] -= shift
                upper[j] += shift
        self.t.shifted = True
        self.stalls = -4 * MOST_STALLS

    def reset_weights(self) -> cython.void:
        self.errors = 0
        for j in range(self.t.total):
            self.weight[j], self.reference[j] = 1.0, self.t.place[j] != BASIC

    def choose_entering(self) -> cython.int:
        """The nonbasic variable with the steepest descent, or -1."""
        best: cython.int = -1
        merit, d = 0.0, self.t.d
        self.t.work += 4 * self.candidates.count
        for k in range(self.candidates.count - 1, -1, -1):
            j = self.candidates.index[k]
            if not attractive(self.t, j):
                self.candidates.remove(k)
            elif d[j] * d[j] > merit * self.weight[j] or best < 0:
                best, merit = j, d[j] * d[j] / self.weight[j]
        return best

    def confirm(self, entering: cython.int) -> cython.bint:
        """Compute the reduced cost and the weight anew from `column`; true if the variable is still attractive."""
        d, give, cost, alpha = self.t.d, self.t.dual_give, self.t.cost, self.t.column.value
        price, size, weight = cost[entering], fabs(cost[entering]), 1.0 * self.reference[entering]
        for k in range(self.t.column.count):
            j = self.t.column.index[k]
            price -= cost[j] * alpha[j]
            size += fabs(cost[j] * alpha[j])
            weight += self.reference[j] * alpha[j] * alpha[j]
        weight = max(weight, 1.0)
        self.errors += self.weight[entering] > 9.0 * weight
        before = fabs(d[entering])
        d[entering], self.weight[entering] = price, weight
        if attractive(self.t, entering) and fabs(price) > COST_ERROR * size:
            return True
        if before < 1e3 * (give[entering] + COST_ERROR * size):  # so that the same noise does not bring it back
            give[entering], self.t.loosened = 2.0 * max(before, fabs(price)), True
        d[entering] = 0.0
        return False

    def iterate(self, entering: cython.int) -> cython.int:
        self.t.compute_column(entering)
        if not self.confirm(entering):
            return RUNNING
        x, step = self.t.x, 0.0
        direction = -copysign(1.0, self.t.d[entering])
        longest = self.t.upper[entering] - x[entering] if direction > 0.0 else x[entering] - self.t.lower[entering]
        leaving = blocking(self.t, direction, longest, LEAST_PIVOT, 0.0, address(step))
        if step > LONG_STEP:
            self.refiner.refine_column(entering)
            if not self.confirm(entering):
                return RUNNING
            leaving = blocking(self.t, direction, longest, LEAST_REFINED_PIVOT, 0.0, address(step))
        if step == INFINITY:
            for j in range(self.t.total):
                self.ray[j] = -direction * self.t.column.value[j]
            self.ray[entering] = direction
            return UNBOUNDED
        if leaving < 0:
            self.t.move_values(entering, direction * step)
            self.t.seat(entering, UPPER if direction > 0.0 else LOWER)
            self.t.pivots += 1
            return RUNNING
        self.t.compute_rho(leaving)
        self.t.compute_row(False)
        advice = self.t.vet_pivot(entering, leaving, self.candidates.count > 1)
        if advice == RENEW:
            return self.rebuild()
        if advice == POSTPONE:
            self.weight[entering] *= 1e6 * self.t.postponed
            return RUNNING
        return self.pivot(entering, leaving, direction, step)

    def pivot(self, entering: cython.int, leaving: cython.int, direction: double, step: double) -> cython.int:
        alpha, pivot, weight = self.t.row.value, self.t.column.value[leaving], self.weight
        self.stalls += 1 if step * fabs(pivot) <= self.t.primal_give[leaving] else -(self.stalls > 0)
        self.t.move_values(entering, direction * step)
        self.t.move_prices(leaving, -self.t.d[entering] / pivot)
        norm = weight[entering] / (pivot * pivot)
        for k in range(self.t.row.size):
            j = self.t.row.index[k]
            weight[j] = max(weight[j], norm * alpha[k] * alpha[k])
            if not self.candidates.has[j] and attractive(self.t, j):
                self.candidates.add(j)
        weight[leaving] = max(norm, 1.0)
        updated = self.t.exchange(entering, leaving, LOWER if direction * pivot > 0.0 else UPPER, pivot)
        if self.errors > MOST_WEIGHT_ERRORS:
            self.reset_weights()
        return RUNNING if updated else self.rebuild()
