# cython: infer_types=True
"""A plan without any linear program: a local search on weighted violations, in the manner of feasibility jump
(Luteberget and Sartor, 2023).

Each move takes a violated row, and lets the best of its variables jump to the value that meets it. Where no move helps,
the violated rows gain weight.
"""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.domain import Domain
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, ceil, fabs, floor

from ipm.core.arrays import Floats
from ipm.core.stop import keep_to

MET = cython.declare(double, 1e-7)
# A move looks at so many variables in each of so many rows.
SAMPLED_VARIABLES = cython.declare(cython.int, 40)
SAMPLED_ROWS = cython.declare(cython.int, 3)
# A variable rests for up to so many moves after its own.
TABU = cython.declare(cython.int, 8)
WORK_BETWEEN_POLLS = cython.declare(cython.longlong, 2_000_000)


@cython.final
@cython.cclass
class FeasibilityJump(Owner):
    """`violated` lists the `count` rows that the point misses, and `place[i]` is where row i is in it, plus one."""

    domain: Domain
    values: Floats
    x: cython.p_double
    cost: cython.p_double
    activity: cython.p_double
    weight: cython.p_double
    unit: cython.p_double
    violated: cython.p_int
    place: cython.p_int
    resting: cython.p_int
    count: cython.int
    moves: cython.int
    work: cython.longlong
    seed: cython.ulonglong

    def __init__(self, domain: Domain) -> None:
        m, n, form = domain.m, domain.n, domain.form
        self.domain, self.values, self.seed = domain, np.clip(0.0, domain.lowers, domain.uppers), 1
        self.x, self.cost, self.resting = doubles(self.values, n), doubles(form.c, n), self.new_ints(n)
        self.activity, self.weight, self.unit = self.new_doubles(m), self.new_doubles(m), self.new_doubles(m)
        self.violated, self.place = self.new_ints(m), self.new_ints(m)
        for i in range(m):
            first, last = domain.row_start[i], domain.row_start[i + 1]
            for k in range(first, last):
                self.activity[i] += domain.row_value[k] * self.x[domain.row_index[k]]
                self.unit[i] += fabs(domain.row_value[k]) / (last - first)
            self.weight[i] = self.unit[i] = 1.0 / self.unit[i] if self.unit[i] > 0.0 else 1.0
            self.list_row(i)

    def search(self, budget: cython.longlong, deadline: double) -> Floats | None:
        """A point that meets every row, or None once so many entries have been read."""
        while self.count and self.work < budget:
            keep_to(deadline)
            pause = min(budget, self.work + WORK_BETWEEN_POLLS)
            while self.count and self.work < pause:
                self.step()
        return None if self.count else self.values

    @cython.cfunc
    @cython.exceptval(check=False)
    def step(self) -> cython.void:
        domain, best, best_value = self.domain, -INFINITY, 0.0
        chosen: cython.int = -1
        self.moves += 1
        for _ in range(min(SAMPLED_ROWS, self.count)):
            i = self.violated[self.random(self.count)]
            first, length = domain.row_start[i], domain.row_start[i + 1] - domain.row_start[i]
            lack = min(max(self.activity[i], domain.row_lower[i]), domain.row_upper[i]) - self.activity[i]
            for sample in range(min(length, SAMPLED_VARIABLES)):
                k = first + (sample if length <= SAMPLED_VARIABLES else self.random(length))
                j, jump = domain.row_index[k], lack / domain.row_value[k]
                if domain.integer[j]:
                    jump = ceil(jump - MET) if jump > 0.0 else floor(jump + MET)
                value = min(max(self.x[j] + jump, domain.lower[j]), domain.upper[j])
                if value != self.x[j] and self.resting[j] < self.moves and (gain := self.gain(j, value)) > best:
                    chosen, best, best_value = j, gain, value
            self.work += 1 + min(length, SAMPLED_VARIABLES)
        if best <= 0.0:
            for at in range(self.count):
                self.weight[self.violated[at]] += self.unit[self.violated[at]]
            self.work += self.count
        if chosen >= 0 and (best > 0.0 or self.random(20) == 0):
            self.move(chosen, best_value)

    @cython.cfunc
    @cython.exceptval(check=False)
    def gain(self, j: cython.int, value: double) -> double:
        """The fall in weighted violation. The cost only breaks ties."""
        domain, jump = self.domain, value - self.x[j]
        total = -1e-6 * jump * self.cost[j] / (1.0 + fabs(jump * self.cost[j]))
        for k in range(domain.start[j], domain.start[j + 1]):
            i = domain.index[k]
            before = self.violation(i, self.activity[i])
            total += self.weight[i] * (before - self.violation(i, self.activity[i] + jump * domain.value[k]))
        self.work += domain.start[j + 1] - domain.start[j]
        return total

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, j: cython.int, value: double) -> cython.void:
        domain = self.domain
        for k in range(domain.start[j], domain.start[j + 1]):
            self.activity[domain.index[k]] += (value - self.x[j]) * domain.value[k]
            self.list_row(domain.index[k])
        self.x[j], self.resting[j] = value, self.moves + 1 + self.random(TABU)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def violation(self, i: cython.int, activity: double) -> double:
        return max(self.domain.row_lower[i] - activity, activity - self.domain.row_upper[i], 0.0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def list_row(self, i: cython.int) -> cython.void:
        is_violated: cython.bint = self.violation(i, self.activity[i]) > MET
        if is_violated and not self.place[i]:
            self.violated[self.count] = i
            self.count += 1
            self.place[i] = self.count
        elif self.place[i] and not is_violated:
            self.count -= 1
            last = self.violated[self.count]
            self.violated[self.place[i] - 1] = last
            self.place[last] = self.place[i]
            self.place[i] = 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def random(self, count: cython.int) -> cython.int:
        """Below `count`, from Knuth's linear congruential generator."""
        self.seed = self.seed * cython.cast(cython.ulonglong, 6364136223846793005) + 1
        return cython.cast(cython.int, (self.seed >> 33) % count)
