# cython: infer_types=True
"""A linear program with a basis, to be solved, changed and solved again, from Python or from another kernel."""

import math

import cython
import numpy as np
from cython import double, p_const_schar, p_double, p_int, p_schar
from cython.cimports.ipm.native.pointers import doubles, flags, ints
from cython.cimports.ipm.simplex.accuracy import Refiner
from cython.cimports.ipm.simplex.codes import (
    BASIC,
    FIXED,
    INFEASIBLE,
    ITERATION_LIMIT,
    LOWER,
    NO_MEMORY,
    OPTIMAL,
    RUNNING,
    TROUBLE,
    UNBOUNDED,
    UPPER,
    ZERO,
)
from cython.cimports.ipm.simplex.dual import DualSimplex
from cython.cimports.ipm.simplex.mark import Mark
from cython.cimports.ipm.simplex.primal import PrimalSimplex
from cython.cimports.ipm.simplex.scaled import Scaled
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.ipm.simplex.tableau import Tableau, attractive, violation
from cython.cimports.libc.math import INFINITY, frexp, sqrt
from cython.cimports.libc.string import memset
from scipy.sparse import csr_array

from ipm.core.arrays import Flags, Floats
from ipm.core.errors import InvalidValueError
from ipm.core.form import Basis, GeneralForm
from ipm.core.result import UNDECIDED, Result, Status, amended
from ipm.simplex.rows import changed_rows, no_rows

STATUSES = tuple(Status)
# The first perturbation against stalling. Each later one is smaller, so that less is left to clean up.
PERTURBATION = cython.declare(double, 5e-7)
LEAST_PERTURBATION = cython.declare(double, 1e-8)
# Changes of method in one run. From PATIENT_ROUNDS on they are a sign of noise, and the tolerances widen.
MOST_ROUNDS = cython.declare(cython.int, 30)
PATIENT_ROUNDS = cython.declare(cython.int, 12)
# A retreat from far bounds can end on others.
MOST_RETREATS = cython.declare(cython.int, 3)
# A run with more pivots than this for each variable is cycling.
MOST_PIVOTS_EACH = cython.declare(cython.longlong, 200)


@cython.final
@cython.cclass
class Simplex(Owner):
    """The primal and dual simplex methods on one form. It keeps its basis and factors from one solve to the next.

    Variable j is column j, or for j >= n the activity of row j - n. Kernels call the methods in simplex.pxd, without
    the GIL; those do not check their arguments. One object serves one thread at a time.
    """

    def __init__(self, form: GeneralForm, basis: Basis | None = None) -> None:
        lp: Scaled = Scaled(form)
        lp.choose_scales(form)
        self.equip(form, lp)
        if basis is not None:
            self.set_basis(basis)

    def equip(self, form: GeneralForm, lp: Scaled) -> cython.int:
        t: Tableau = Tableau(lp)
        refiner: Refiner = Refiner(t)
        self.dual, self.primal, self.marked = DualSimplex(t, refiner), PrimalSimplex(t, refiner), Mark(t)
        self.form, self.lp, self.t, self.refiner, self.m, self.n = form, lp, t, refiner, lp.m, lp.n
        return 0

    @property
    def work(self) -> int:
        """The effort of all runs so far, counted in entries, each of which takes about a nanosecond."""
        return self.t.work

    def add_rows(self, rows: csr_array, sides: Floats) -> None:
        """Append rows <= sides, whose logicals become basic."""
        self.change_rows(np.ones(self.m, bool), rows, sides)

    def keep_rows(self, kept: Flags) -> None:
        """Drop the other rows. If the logical of one was not basic, the next run mends the basis."""
        self.change_rows(kept, no_rows(self.n), np.empty(0))

    def change_rows(self, kept: Flags, rows: csr_array, sides: Floats) -> None:
        """Both at once. Basis, scales, costs, bounds and weights stay; `form`, `lp` and `t` become new objects."""
        form, before = changed_rows(self.form, kept, rows, sides), self.t
        origins = np.append(np.arange(self.n), self.n + np.flatnonzero(kept)).astype(np.int32)
        lp: Scaled = Scaled(form)
        lp.inherit(form, self.lp, ints(origins, 0), len(origins))
        self.equip(form, lp)
        self.t.inherit(before, ints(origins, 0), len(origins))

    def set_bounds(self, j: int, lower: float, upper: float) -> None:
        """Change the bounds of variable j."""
        if not 0 <= j < self.t.total or math.isnan(lower) or math.isnan(upper):
            raise InvalidValueError(f"Variable {j} of {self.t.total} cannot get the bounds {lower} and {upper}.")
        self.change_bounds(j, lower, upper)

    def set_costs(self, c: Floats) -> None:
        """Replace the costs of the columns."""
        if c.shape != (self.n,) or not np.isfinite(c).all():
            raise InvalidValueError(f"The costs must be {self.n} finite numbers.")
        self.lp.load_costs(doubles(c, self.n))
        self.t.shifted = self.t.loosened = True

    def set_basis(self, basis: Basis) -> None:
        """Go on from this basis. If it is singular, or has too few or too many basic variables, it is mended."""
        if len(basis.columns) != self.n or len(basis.rows) != self.m:
            raise InvalidValueError(
                f"A basis of {len(basis.rows)} rows and {len(basis.columns)} columns does not fit a problem of "
                f"{self.m} rows and {self.n} columns."
            )
        places = np.concatenate((basis.columns, basis.rows))
        self.load_basis(flags(places, self.t.total))

    def solve(self, deadline: float = math.inf, max_iterations: int | None = None) -> Result:
        """Optimize from the current basis, until `time.monotonic()` reaches the deadline at the latest."""
        most: cython.longlong = -1 if max_iterations is None else max(0, min(max_iterations, 2**62))
        self.t.deadline, self.t.pivots = deadline, 0
        with cython.nogil:
            code = self.finish(most)
        return self.outcome(code)

    def change_bounds(self, j: cython.int, lower: double, upper: double) -> cython.void:
        self.lp.lower[j] = self.t.lower[j] = lower / self.lp.scale[j]
        self.lp.upper[j] = self.t.upper[j] = upper / self.lp.scale[j]
        self.t.set_tolerances(j, j + 1)
        self.t.changed.add(j)
        self.marked.changed.add(j)

    def load_basis(self, places: p_const_schar) -> cython.void:
        """Take a place for each variable. The factors are kept if the same variables are basic."""
        place, weight = self.t.place, self.t.weight
        self.t.settled = False
        for j in range(self.t.total):
            if (places[j] == BASIC) != (place[j] == BASIC):
                self.t.factored, weight[j] = False, 1.0
            place[j] = places[j] if BASIC <= places[j] <= FIXED else LOWER

    def save_basis(self, places: p_schar) -> cython.void:
        for j in range(self.t.total):
            places[j] = self.place(j)

    def save_weighted(self, codes: p_schar) -> cython.void:
        """Like `save_basis`, in codes below 16. A basic variable whose weight is near 2^k gets ZERO + k, if k > 0."""
        exponent: cython.int = 0
        for j in range(self.t.total):
            codes[j] = self.place(j)
            if codes[j] == BASIC and self.t.weight[j] > sqrt(2.0):
                frexp(self.t.weight[j] * sqrt(0.5), cython.address(exponent))
                codes[j] = min(ZERO + max(exponent, 1), 15)

    def load_weighted(self, codes: p_const_schar) -> cython.void:
        """Even such rough weights save a third of the pivots that lead from an earlier basis to the next optimum."""
        place, weight = self.t.place, self.t.weight
        self.t.settled = False
        for j in range(self.t.total):
            wish: cython.int = codes[j] if codes[j] <= ZERO else BASIC
            self.t.factored &= (wish == BASIC) == (place[j] == BASIC)
            place[j], weight[j] = wish, 1 << max(codes[j] - ZERO, 0)

    def mark(self) -> cython.void:
        """Remember the basis, with its factors, for `rewind`."""
        self.marked.save()

    def rewind(self) -> cython.void:
        """Return to the marked basis, as often as wanted, and mostly without factoring. Bounds stay as they are."""
        self.marked.restore()

    def run(self, most_pivots: cython.longlong, cutoff: double, precise: cython.bint) -> cython.int:
        """Optimize, and return a code of codes.pxd. A negative `most_pivots` is no limit.

        CUTOFF means that the optimum is at least `cutoff`. Only a `precise` run refines its answer. `t.deadline` holds
        throughout, and `t.pivots` counts on from run to run.
        """
        cycling: cython.longlong = 10000 + MOST_PIVOTS_EACH * self.t.total
        limited: cython.bint = 0 <= most_pivots < cycling
        self.t.last_pivot = self.t.pivots + (most_pivots if limited else cycling)
        cutoff = (cutoff - self.lp.offset) * self.lp.cost_scale
        self.t.troubles = self.t.postponed = self.t.ticks = 0
        code: cython.int = RUNNING
        if not precise and self.dual.catch_up():
            code = self.dual.go_on(cutoff, PERTURBATION)
            if code == OPTIMAL and self.t.shifted:
                code = self.alternate(cutoff, False)
        elif self.begin():
            code = self.alternate(cutoff, precise)
        else:
            memset(self.t.certificate, 0, self.m * cython.sizeof(double))
            code = INFEASIBLE
        self.t.settled = code == OPTIMAL
        self.t.changed.clear()
        return TROUBLE if code == ITERATION_LIMIT and not limited and self.t.pivots >= self.t.last_pivot else code

    def finish(self, most_pivots: cython.longlong) -> cython.int:
        """A precise run that prefers, among the optimal vertices, one that is clear of far bounds."""
        last: cython.longlong = self.t.pivots + most_pivots
        code = self.run(most_pivots, INFINITY, True)
        for _ in range(MOST_RETREATS):
            if code != OPTIMAL or not self.t.retreat():
                break
            code = self.run(last - self.t.pivots if most_pivots >= 0 else -1, INFINITY, True)
        return code

    def begin(self) -> cython.bint:
        """Forget the concessions of the last run. False if a variable has no value within its bounds."""
        self.t.restore()
        self.t.settled = False
        if self.t.loosened:
            self.t.set_tolerances(0, self.t.total)
        self.t.loosened = False
        lower, upper, give = self.t.lower, self.t.upper, self.t.primal_give
        crossed: cython.int = 0
        for j in range(self.t.total):
            crossed |= not upper[j] - lower[j] >= -give[j]
        return not crossed

    def evaluate(self, precise: cython.bint) -> cython.int:
        """Remove all shifts, put the nonbasic variables on their bounds, and compute values and prices."""
        self.t.work += 500 + 12 * self.t.total
        self.t.restore()
        for _ in range(2):
            if not self.t.factored and self.t.refactor() != RUNNING:
                return NO_MEMORY
            settled: cython.bint = True
            if precise:
                settled = self.refiner.refine_prices()
            else:
                self.t.compute_prices()
            self.t.seat_all()
            self.t.compute_values()
            if (self.refiner.refine_values() if precise else True) and settled:
                return RUNNING
            self.t.factored = False
            self.t.troubles += 3
        self.t.factored = True
        return TROUBLE

    def alternate(self, cutoff: double, precise: cython.bint) -> cython.int:
        """Take turns with the dual and the primal method, until a basis is feasible for both without any shift."""
        perturbation, primal_give, dual_give = PERTURBATION, self.t.primal_give, self.t.dual_give
        has_ray: cython.bint = False
        for turn in range(MOST_ROUNDS):
            # The first shifts mostly leave pivots to do, and to find those takes no refinement.
            is_rough: cython.bint = turn == 1 and self.dual.is_near and self.t.shifted
            accuracy = self.evaluate(precise and not is_rough)
            if accuracy == NO_MEMORY:
                return NO_MEMORY
            infeasible: cython.bint = False
            improvable: cython.int = 0
            boxed: cython.bint = not self.dual.is_near
            for j in range(self.t.total):
                if self.t.place[j] == BASIC:
                    infeasible |= violation(self.t, j) != 0.0
                elif attractive(self.t, j):
                    improvable += 1
                    boxed &= self.t.can_flip(j)
            if not infeasible and (has_ray or not improvable):
                if is_rough:
                    continue
                return TROUBLE if accuracy == TROUBLE else UNBOUNDED if has_ray else OPTIMAL
            # The dual method flips any number of variables at once; the primal one spends a step on each.
            by_dual: cython.bint = infeasible or (turn == 0 and boxed and improvable > self.m)
            code = self.dual.run(cutoff, perturbation) if by_dual else self.primal.run(perturbation)
            has_ray |= code == UNBOUNDED
            if code != OPTIMAL and code != UNBOUNDED:
                return code
            if code == OPTIMAL and by_dual and not (precise or self.t.shifted or has_ray):
                return OPTIMAL
            perturbation = max(0.3 * perturbation, LEAST_PERTURBATION)
            for j in range(self.t.total if turn >= PATIENT_ROUNDS else 0):
                primal_give[j] *= 1.5
                dual_give[j] *= 1.5
                self.t.loosened = True
        return TROUBLE

    def objective(self) -> double:
        """The objective at the current values."""
        total = 0.0
        for j in range(self.n):
            total += self.lp.cost[j] * self.t.x[j]
        return total / self.lp.cost_scale + self.lp.offset

    def bound(self) -> double:
        """A lower bound on the optimum after a run that a limit or the cutoff stopped; it may be minus infinity."""
        return self.dual.proven_bound() / self.lp.cost_scale + self.lp.offset

    def value(self, j: cython.int) -> double:
        return self.t.x[j] * self.lp.scale[j]

    def reduced_cost(self, j: cython.int) -> double:
        """For a row, its dual. That of a fixed variable is up to date only after a precise run."""
        return self.t.d[j] / (self.lp.scale[j] * self.lp.cost_scale)

    def place(self, j: cython.int) -> cython.int:
        """BASIC, LOWER, UPPER or ZERO."""
        if self.t.place[j] != FIXED:
            return self.t.place[j]
        return LOWER if self.t.d[j] >= 0.0 else UPPER

    def tableau_row(self, j: cython.int, index: p_int, value: p_double) -> cython.int:
        """After a run, for basic j: x[j] + sum(value[k] x[index[k]]) = 0, all nonbasic. Returns the count, up to n."""
        if not self.t.factored and (self.t.refactor() != RUNNING or self.t.place[j] != BASIC):
            return 0
        self.t.compute_rho(j)
        self.t.compute_row(True)
        for k in range(self.t.row.size):
            index[k] = other = self.t.row.index[k]
            value[k] = self.t.row.value[k] * self.lp.scale[j] / self.lp.scale[other]
        return self.t.row.size

    def outcome(self, code: cython.int) -> Result:
        """The result of a precise run with no cutoff, not yet judged. Raises what the run could not raise.

        Unless the form is infeasible it has a basis, with a feasible point if the form is unbounded. Each pivot counts
        as an iteration, and a certificate has largest entry 1.
        """
        if self.t.error is not None:
            error, self.t.error = self.t.error, None
            raise error
        if code == NO_MEMORY or (code > UNBOUNDED and self.evaluate(True) == NO_MEMORY):
            raise MemoryError("The factors of the basis do not fit in memory. Solve with crossover=False.")
        if code not in (INFEASIBLE, UNBOUNDED):
            return self.vertex(STATUSES[code], None)
        proof = np.empty(self.m if code == INFEASIBLE else self.n)
        entries = doubles(proof, 0)
        for k in range(len(proof)):
            if code == INFEASIBLE:
                entries[k] = self.t.certificate[k] / self.lp.scale[self.n + k]
            else:
                entries[k] = self.primal.ray[k] * self.lp.scale[k]
        proof = proof / (np.abs(proof).max(initial=0.0) or 1.0) + 0.0
        if code == INFEASIBLE:
            return Result(Status.INFEASIBLE, farkas=proof, iterations=self.t.pivots)
        return self.vertex(Status.UNBOUNDED, proof)

    def vertex(self, status: Status, ray: Floats | None) -> Result:
        n, total = self.n, self.t.total
        values, prices, places = np.empty(n), np.empty(total), np.empty(total, np.int8)
        x, d = doubles(values, n), doubles(prices, total)
        for j in range(n):
            x[j] = self.value(j) + 0.0  # the sum turns -0.0 into 0.0
        for j in range(total):
            d[j] = self.reduced_cost(j) + 0.0
        self.save_basis(flags(places, total))
        basis = Basis(places[:n], places[n:])
        y, z = prices[n:], prices[:n]
        return amended(UNDECIDED, status=status, x=values, y=y, z=z, ray=ray, iterations=self.t.pivots, basis=basis)


def reoptimize(
    form: GeneralForm, basis: Basis | None, deadline: float = math.inf, max_iterations: int | None = None
) -> Result:
    """Solve by the simplex method, from any basis or from none. The deadline is a value of `time.monotonic`."""
    return Simplex(form, basis).solve(deadline, max_iterations)
