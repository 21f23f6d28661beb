# cython: infer_types=True
"""Units that bring many numbers near 1, by least squares on their logarithms (Curtis and Reid, 1972)."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import as_doubles
from cython.cimports.ipm.native.pointers import check_indices, doubles, ints
from cython.cimports.ipm.native.vectors import dot
from cython.cimports.libc.math import INFINITY, fabs, isfinite, log2

from ipm.linalg.polling import poll

# A number this many powers of two from its fitted size may count half in the next fit.
OUTLIER = cython.declare(cython.double, 4.0)
FITS = 4
# Conjugate gradients take steps until they have read this many numbers, within these limits.
WORK, FEWEST_STEPS, MOST_STEPS = 30_000, 4, 40


def spreads(arrays: list) -> tuple:
    """The ratio of the largest to the least among 1 and all finite nonzero sizes; and among 1 and each array's peak."""
    least: cython.double = 1.0
    least_peak: cython.double = 1.0
    most: cython.double = 1.0
    for array in arrays:
        values = as_doubles(array)
        count: cython.Py_ssize_t = len(values)
        v = doubles(values, count)
        peak: cython.double = 0.0
        for i in range(count):
            size = fabs(v[i])
            least, peak = min(least, size if size > 0 else 1.0), max(peak, size if size < INFINITY else 0.0)
        if peak > 0:
            least_peak, most = min(least_peak, peak), max(most, peak)
    return most / least, most / least_peak


@cython.final
@cython.cclass
class Fit:
    """Each number is multiplied by powers of up to three units, and should then be 1. There is room for so many."""

    size: cython.int
    count: cython.Py_ssize_t
    room: cython.Py_ssize_t
    arrays: tuple
    unit: cython.p_int
    power: cython.p_double
    logarithm: cython.p_double
    weight: cython.p_double

    def __init__(self, units: cython.int, room: cython.Py_ssize_t) -> None:
        self.size, self.count, self.room = units, 0, room
        self.arrays = np.zeros(3 * room, np.int32), np.zeros(6 * room)
        self.unit, self.power = ints(self.arrays[0], 3 * room), doubles(self.arrays[1], 6 * room)
        self.logarithm, self.weight = self.power + 3 * room, self.power + 4 * room

    def add(self, values: np.ndarray, factors: list, weight: cython.double = 1.0) -> None:
        """`factors` are pairs: the unit for each value, and its power. Zero and infinity have no size to fit."""
        count: cython.Py_ssize_t = len(values)
        if self.count + count > self.room or len(factors) > 3:
            raise IndexError("The fit has no room for these numbers.")
        values = as_doubles(values)
        v = doubles(values, count)
        slot: cython.int
        power: cython.double
        for slot, (units, power) in enumerate(factors):
            units = np.ascontiguousarray(units, np.int32)
            unit, at = ints(units, count), 3 * self.count + slot
            check_indices(unit, count, self.size)
            for i in range(count):
                if v[i] != 0 and isfinite(v[i]):
                    self.unit[at], self.power[at] = unit[i], power
                    at += 3
        for i in range(count):
            if v[i] != 0 and isfinite(v[i]):
                self.logarithm[self.count], self.weight[self.count] = log2(fabs(v[i])), weight
                self.count += 1

    def exponents(self, deadline: float) -> np.ndarray:
        """The units, as powers of two. Later fits discount outliers that are small, or were given little weight."""
        exponents = np.zeros(self.size)
        x, given = doubles(exponents, self.size), self.weight + self.room
        for k in range(self.count):
            given[k] = self.weight[k]
        for _ in range(FITS):
            self._improve(exponents, deadline)
            for k in range(self.count):
                miss = (self.logarithm[k] + self._change(k, x)) / OUTLIER
                self.weight[k] = given[k] / (1 + miss * miss * miss * miss if miss < 0 or given[k] < 1 else 1)
        return exponents

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _change(self, k: cython.Py_ssize_t, x: cython.p_double) -> cython.double:
        unit, power = self.unit + 3 * k, self.power + 3 * k
        return power[0] * x[unit[0]] + power[1] * x[unit[1]] + power[2] * x[unit[2]]

    def _improve(self, exponents: np.ndarray, deadline: float) -> None:
        """Conjugate gradients on the normal equations, preconditioned by their diagonal."""
        n, work = self.size, np.zeros(4 * self.size)
        x, residual = doubles(exponents, n), doubles(work, 4 * n)
        diagonal, way, image = residual + n, residual + 2 * n, residual + 3 * n
        for k in range(self.count):
            miss = self.weight[k] * (self.logarithm[k] + self._change(k, x))
            for p in range(3 * k, 3 * k + 3):
                residual[self.unit[p]] -= self.power[p] * miss
                diagonal[self.unit[p]] += self.weight[k] * self.power[p] * self.power[p]
        before: cython.double = 1.0
        for _ in range(min(max(WORK // (self.count + 1), FEWEST_STEPS), MOST_STEPS)):
            poll(deadline)
            error: cython.double = 0.0
            for j in range(n):
                image[j] = residual[j] / diagonal[j] if diagonal[j] > 0 else 0.0
                error += image[j] * residual[j]
            if error < 1e-12:
                break
            for j in range(n):
                way[j], image[j] = image[j] + error / before * way[j], 0.0
            for k in range(self.count):
                miss = self.weight[k] * self._change(k, way)
                for p in range(3 * k, 3 * k + 3):
                    image[self.unit[p]] += self.power[p] * miss
            step, before = error / dot(way, image, n), error
            for j in range(n):
                x[j] += step * way[j]
                residual[j] -= step * image[j]
