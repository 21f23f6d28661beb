# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The part of A diag(weights) A' that comes from long columns, a band of consecutive rows at a time.

Where a band's rows share most of their columns, those columns are unpacked and multiplied by dgemm.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.ipm.linalg.panels import subtract_product
from cython.cimports.ipm.linalg.records import ByRows, Columns
from cython.cimports.ipm.native.arrays import new_ints
from cython.cimports.ipm.native.pointers import doubles, flags, ints
from cython.cimports.libc.string import memset

# One call of dgemm takes this many rows of a band, columns of A and rows of A: too little to wake BLAS's threads.
BAND = cython.declare(cython.int, 16)
TILE_WIDTH = cython.declare(cython.int, 32)
TILE_HEIGHT = cython.declare(cython.int, 496)
# What an entry of a dense tile costs, in sparse multiplications.
TILE_COST = cython.declare(cython.double, 1.2)


def index_by_rows(A: cython.pointer[Columns], shortest: cython.int, index: cython.pointer[ByRows]) -> object:
    """Index the columns that have at least `shortest` entries. The result owns the memory."""
    starts = new_ints(A.m + 2)
    start = ints(starts, A.m + 2)
    i: cython.int
    j: cython.int
    p: cython.int
    for j in range(A.n):
        if A.start[j + 1] - A.start[j] >= shortest:
            for p in range(A.start[j], A.start[j + 1]):
                start[A.row[p] + 2] += 1
    for i in range(A.m):
        start[i + 2] += start[i + 1]
    columns, places = new_ints(start[A.m + 1]), new_ints(start[A.m + 1])
    index.start, index.column, index.place = start, ints(columns, 0), ints(places, 0)
    for j in range(A.n):
        if A.start[j + 1] - A.start[j] >= shortest:
            for p in range(A.start[j], A.start[j + 1]):
                i = A.row[p] + 1
                index.column[start[i]], index.place[start[i]] = j, p
                start[i] += 1
    return starts, columns, places


@cython.final
@cython.cclass
class Bands:
    """For the columns of at least `shortest` entries of a checked matrix, and the pattern of its whole product.

    Each thread needs one of its own, and those after the `first` share its index.
    """

    def __init__(self, A: Any, shortest: cython.int, starts: np.ndarray, rows: np.ndarray, first: Bands | None) -> None:
        m, n = A.shape
        self.A = Columns(m, n, ints(A.indptr, n + 1), ints(A.indices, 0), doubles(A.data, 0))
        self.start, self.row = ints(starts, m + 1), ints(rows, 0)
        numbers, marks = np.full(2 * (m + n), -1, np.int32), np.zeros(m + n, np.int8)
        self.slot, self.dense = ints(numbers, 0), flags(marks, 0)
        self.reached, self.columns = self.slot + self.A.m, self.slot + 2 * self.A.m
        self.places, self.taken = self.columns + self.A.n, self.dense + self.A.m
        self.arrays: list[object] = [numbers, marks, first]
        if first is None:
            self.arrays.append(index_by_rows(cython.address(self.A), shortest, cython.address(self.index)))
            self.choose_dense_bands()
        else:
            self.index, self.dense, self.tallest = first.index, first.dense, first.tallest
        work = np.zeros(m + self.tallest * (BAND + TILE_WIDTH))
        self.arrays.append(work)
        self.sums = doubles(work, m)
        self.tile = self.sums + self.A.m

    def choose_dense_bands(self) -> cython.void:
        first: cython.int = 0
        while first < self.A.m:
            self.dense[first] = self.dense_pays(first, min(first + BAND, self.A.m))
            if self.dense[first]:
                self.tallest = max(self.tallest, self.height + BAND)
            first += BAND

    def fill(
        self, weights: cython.p_const_double, values: cython.p_double, part: cython.int, parts: cython.int
    ) -> cython.void:
        """Overwrite the values of one band in every `parts`."""
        first: cython.int = part * BAND
        while first < self.A.m:
            last = min(first + BAND, self.A.m)
            if self.dense[first]:
                self.fill_band(first, last, weights, values)
            else:
                for i in range(first, last):
                    self.fill_row(i, weights, values)
            first += parts * BAND

    def survey(self, first: cython.int, last: cython.int) -> cython.void:
        """List the `width` columns that meet a band, and give a slot to the `height` rows it reaches, its own first."""
        self.width, self.height = 0, last - first
        for q in range(self.index.start[first], self.index.start[last]):
            j = self.index.column[q]
            if not self.taken[j]:
                self.taken[j], self.columns[self.width], self.places[self.width] = True, j, self.index.place[q]
                self.width += 1
        for k in range(self.width):
            self.taken[self.columns[k]] = False
        for i in range(first, last):
            self.slot[i], self.reached[i - first] = i - first, i
        for p in range(self.start[first], self.start[last]):
            i = self.row[p]
            if not (0 <= self.slot[i] < self.height and self.reached[self.slot[i]] == i):
                self.slot[i], self.reached[self.height] = self.height, i
                self.height += 1

    def dense_pays(self, first: cython.int, last: cython.int) -> cython.bint:
        sparse = 0.0
        for q in range(self.index.start[first], self.index.start[last]):
            sparse += self.A.start[self.index.column[q] + 1] - self.index.place[q]
        self.work += sparse
        if sparse == 0:
            return False
        self.survey(first, last)
        dense = TILE_COST * self.height * (self.width + BAND)
        for k in range(self.width):
            dense += self.A.start[self.columns[k] + 1] - self.places[k]
        return dense < sparse

    def fill_row(self, i: cython.int, weights: cython.p_const_double, values: cython.p_double) -> cython.void:
        if self.index.start[i] == self.index.start[i + 1]:
            memset(values + self.start[i], 0, (self.start[i + 1] - self.start[i]) * cython.sizeof(cython.double))
            return
        row, value, sums = self.A.row, self.A.value, self.sums
        for q in range(self.index.start[i], self.index.start[i + 1]):
            j = self.index.column[q]
            p: cython.Py_ssize_t = self.index.place[q]
            end: cython.Py_ssize_t = self.A.start[j + 1]
            scale = weights[j] * value[p]
            while p + 1 < end:
                sums[row[p]] += scale * value[p]
                sums[row[p + 1]] += scale * value[p + 1]
                p += 2
            if p < end:
                sums[row[p]] += scale * value[p]
        row = self.row
        for p in range(self.start[i], self.start[i + 1]):
            values[p] = sums[row[p]]
            sums[row[p]] = 0.0

    def fill_band(
        self, first: cython.int, last: cython.int, weights: cython.p_const_double, values: cython.p_double
    ) -> cython.void:
        self.survey(first, last)
        height: cython.Py_ssize_t = self.height
        band, slot, row, value, tile = last - first, self.slot, self.A.row, self.A.value, self.tile
        product = tile + height * TILE_WIDTH
        scaled = product + height * BAND
        done: cython.int = 0
        while done < self.width:
            width = min(TILE_WIDTH, self.width - done)
            memset(tile, 0, height * width * cython.sizeof(cython.double))
            for k in range(width):
                j, column = self.columns[done + k], tile + k * height
                for p in range(self.places[done + k], self.A.start[j + 1]):
                    column[slot[row[p]]] = value[p]
                for i in range(band):
                    scaled[k * band + i] = -weights[j] * column[i]
            top: cython.int = 0
            while top < height:
                rows = min(TILE_HEIGHT, self.height - top)
                subtract_product(rows, band, width, tile + top, height, scaled, band, done > 0, product + top, height)
                top += rows
            done += width
        for i in range(first, last):
            column = product + (i - first) * height
            for p in range(self.start[i], self.start[i + 1]):
                values[p] = column[slot[self.row[p]]]
