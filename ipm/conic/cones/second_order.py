# cython: infer_types=True
"""Second-order cones {(t, u): t >= |u|}.

With J = diag(1, -I), the scaling is W = eta * (the hyperbolic rotation that takes e to w), and H = eta^2 (2ww' - J).
A cone whose rows have few entries is folded. Any other keeps its rows, and stays sparse as H = eta^2 (I + uu' - vv'),
with an unknown each for u and v. They are the two eigenvectors of H that lie in the plane of e and w.
"""

import cython
import numpy as np
from cython.cimports.ipm.conic.cones.cone import Cone, Steps
from cython.cimports.ipm.native.pointers import doubles, flags, ints
from cython.cimports.ipm.native.vectors import dot
from cython.cimports.libc.math import INFINITY, sqrt
from scipy.sparse import csr_array

# A folded cone adds an entry for each pair of its entries in A. Up to this many, that is cheaper than its own unknowns.
MOST_FOLDED = cython.declare(cython.int, 16)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _determinant(v: cython.p_double, k: cython.int) -> cython.double:
    length = sqrt(dot(v + 1, v + 1, k - 1))
    return (v[0] - length) * (v[0] + length)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _rotate(
    w: cython.p_double,
    way: cython.double,
    factor: cython.double,
    v: cython.p_double,
    out: cython.p_double,
    k: cython.int,
) -> cython.void:
    """out = factor * R v for the rotation R that takes e to w, or for its inverse if `way` is -1. out may be v."""
    head, along = v[0], way * dot(w + 1, v + 1, k - 1)
    pull = way * (head + along / (1 + w[0]))
    out[0] = factor * (w[0] * head + along)
    for i in range(1, k):
        out[i] = factor * (v[i] + pull * w[i])


@cython.final
@cython.cclass
class SecondOrder(Cone):
    """Over the rows of A from `first` on, made of cones of these sizes."""

    end: cython.int
    unknowns: cython.int
    written: cython.int
    arrays: object
    start: cython.p_int
    column: cython.p_int
    value: cython.p_double
    head: cython.p_int  # the first row of each cone
    place: cython.p_int  # the first unknown of each cone, or -1 if it is folded
    eta: cython.p_double
    size: cython.p_double  # lambda = size * unit, where unit'J unit = 1
    unit: cython.p_double
    w: cython.p_double
    a: cython.p_double
    b: cython.p_double

    def __init__(self, A: csr_array, first: cython.int, sizes: np.ndarray) -> None:
        heads = (first + np.concatenate(([0], np.cumsum(sizes)))).astype(np.int32)
        self.degree, self.end = len(sizes), heads[len(sizes)]
        self.arrays = A, heads, np.empty(self.degree, np.int32), np.zeros((6, self.end))
        self.start = ints(A.indptr, self.end + 1)
        self.column, self.value = ints(A.indices, self.start[self.end]), doubles(A.data, self.start[self.end])
        self.head, self.place = ints(heads, self.degree + 1), ints(self.arrays[2], self.degree)
        self.eta = doubles(self.arrays[3], 6 * self.end)
        self.size, self.unit, self.w = self.eta + self.end, self.eta + 2 * self.end, self.eta + 3 * self.end
        self.a, self.b = self.eta + 4 * self.end, self.eta + 5 * self.end

    def lay_out(self, unknown_of_row: np.ndarray, first: cython.int) -> tuple:
        rows: cython.int = self.end - self.head[0]
        most = 3 * rows + 2 * self.degree + MOST_FOLDED * (self.start[self.end] - self.start[self.head[0]])
        pairs, signs = np.empty((2, most), np.int32), np.full(rows + 2 * self.degree, -1, np.int8)
        left, right, sign = ints(pairs[0], most), ints(pairs[1], most), flags(signs, rows)
        unknown = ints(unknown_of_row, self.end)
        at: cython.int = 0
        self.unknowns = first
        for c in range(self.degree):
            o, k = self.head[c], self.head[c + 1] - self.head[c]
            if self.start[o + k] - self.start[o] <= MOST_FOLDED:
                self.place[c] = -1
                for p in range(self.start[o], self.start[o + k]):
                    for q in range(self.start[o], self.start[o + k]):
                        if self.column[p] >= self.column[q]:
                            left[at], right[at] = self.column[p], self.column[q]
                            at += 1
                continue
            own = self.place[c] = self.unknowns
            for i in range(k):
                unknown[o + i] = right[at] = right[at + 1] = right[at + 2] = own + i
                left[at], left[at + 1], left[at + 2] = own + i, own + k, own + k + 1
                at += 3
            left[at] = right[at] = own + k
            left[at + 1] = right[at + 1] = own + k + 1
            sign[own + k - first] = 1
            at, self.unknowns = at + 2, own + k + 2
        self.written = at
        return signs[: self.unknowns - first], pairs[0, :at], pairs[1, :at]

    @cython.cfunc
    def margin(self, v: cython.p_double) -> cython.double:
        least: cython.double = INFINITY
        for c in range(self.degree):
            o = self.head[c]
            least = min(least, v[o] - sqrt(dot(v + o + 1, v + o + 1, self.head[c + 1] - o - 1)))
        return least

    @cython.cfunc
    @cython.exceptval(check=False)
    def shift(self, v: cython.p_double, amount: cython.double) -> cython.void:
        for c in range(self.degree):
            v[self.head[c]] += amount

    @cython.cfunc
    def scale(self, all_s: cython.p_double, all_z: cython.p_double, entries: object) -> cython.bint:
        out = doubles(entries, self.written)
        for c in range(self.degree):
            o, k = self.head[c], self.head[c + 1] - self.head[c]
            s, z, w, unit = all_s + o, all_z + o, self.w + o, self.unit + o
            s_size, z_size = sqrt(_determinant(s, k)), sqrt(_determinant(z, k))
            if not (s_size > 0 and z_size > 0 and s[0] > 0 and z[0] > 0):
                return False
            gamma = sqrt((1 + max(1.0, dot(s, z, k) / (s_size * z_size))) / 2)
            s_head, z_head = s[0] / s_size, z[0] / z_size
            spread = s_head + z_head + 2 * gamma
            for i in range(1, k):
                w[i] = (s[i] / s_size - z[i] / z_size) / (2 * gamma)
                unit[i] = ((gamma + z_head) * s[i] / s_size + (gamma + s_head) * z[i] / z_size) / spread
            w[0], unit[0] = sqrt(1 + dot(w + 1, w + 1, k - 1)), gamma
            self.eta[c], self.size[c] = sqrt(s_size / z_size), sqrt(s_size * z_size)
            out = self._write_folded(c, out) if self.place[c] < 0 else self._write_kept(c, out)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _write_folded(self, c: cython.int, out: cython.p_double) -> cython.p_double:
        """A' inv(H) A, for inv(H) = (2 Jw (Jw)' - J) / eta^2."""
        o, end, weight = self.head[c], self.head[c + 1], 1 / (self.eta[c] * self.eta[c])
        for i in range(o, end):
            for p in range(self.start[i], self.start[i + 1]):
                for j in range(o, end):
                    inverse = 2 * self.w[i] * self.w[j] * (1 if (i == o) == (j == o) else -1)
                    if i == j:
                        inverse += -1 if i == o else 1
                    for q in range(self.start[j], self.start[j + 1]):
                        if self.column[p] >= self.column[q]:
                            out[0] = weight * inverse * self.value[p] * self.value[q]
                            out += 1
        return out

    @cython.cfunc
    @cython.exceptval(check=False)
    def _write_kept(self, c: cython.int, out: cython.p_double) -> cython.p_double:
        w, k, eta = self.w + self.head[c], self.head[c + 1] - self.head[c], self.eta[c]
        length = sqrt(dot(w + 1, w + 1, k - 1))
        # The eigenvalues of H / eta^2 are (w0 + length)^2 and its reciprocal, along (1, +-w / length).
        u, v = eta * sqrt(length * (w[0] + length)), eta * sqrt(length / (w[0] + length))
        out[0], out[1], out[2] = -eta * eta, u, v
        for i in range(1, k):
            way = w[i] / length if length > 0 else 0.0
            out[3 * i], out[3 * i + 1], out[3 * i + 2] = -eta * eta, u * way, -v * way
        out[3 * k], out[3 * k + 1] = 1.0, -1.0
        return out + 3 * k + 2

    @cython.cfunc
    def aim(
        self,
        target: cython.double,
        ds: cython.p_double,
        dz: cython.p_double,
        second_order: cython.double,
        aims: cython.p_double,
    ) -> cython.int:
        """The aim is held as inv(W) aim, which solves  lambda o x = target e - lambda o lambda - ds o dz."""
        a, b = self.a, self.b
        for c in range(self.degree):
            o, k, size = self.head[c], self.head[c + 1] - self.head[c], self.size[c]
            unit, aim = self.unit + o, aims + o
            _rotate(self.w + o, -1, -second_order, ds + o, a, k)
            _rotate(self.w + o, 1, 1, dz + o, b, k)
            for i in range(1, k):
                aim[i] = a[0] * b[i] + b[0] * a[i]
            head = unit[0] * (target + dot(a, b, k)) - dot(unit + 1, aim + 1, k - 1)
            aim[0] = head / size - size * unit[0]
            for i in range(1, k):
                aim[i] = (aim[i] - head * unit[i]) / (unit[0] * size) - size * unit[i]
        return 0

    @cython.cfunc
    def fold(self, p: cython.p_double, aim: cython.p_double, rhs: cython.p_double) -> cython.int:
        for c in range(self.degree):
            o, k = self.head[c], self.head[c + 1] - self.head[c]
            if self.place[c] < 0:
                self._dual_step(c, p + o, aim + o, self.a)
                for i in range(k):
                    for q in range(self.start[o + i], self.start[o + i + 1]):
                        rhs[self.column[q]] -= self.value[q] * self.a[i]
            else:
                _rotate(self.w + o, 1, self.eta[c], aim + o, self.a, k)
                for i in range(k):
                    rhs[self.place[c] + i] = p[o + i] - self.a[i]
        return 0

    @cython.cfunc
    def unfold(
        self, p: cython.p_double, aim: cython.p_double, found: cython.p_double, ds: cython.p_double, dz: cython.p_double
    ) -> cython.int:
        for c in range(self.degree):
            o, k = self.head[c], self.head[c + 1] - self.head[c]
            for i in range(o, o + k):
                ds[i] = p[i]
                for q in range(self.start[i], self.start[i + 1]):
                    ds[i] -= self.value[q] * found[self.column[q]]
            if self.place[c] < 0:
                self._dual_step(c, ds + o, aim + o, dz + o)
            else:
                for i in range(k):
                    dz[o + i] = found[self.place[c] + i]
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _dual_step(self, c: cython.int, ds: cython.p_double, aim: cython.p_double, dz: cython.p_double) -> cython.void:
        """dz = inv(H) (aim - ds)."""
        w, k = self.w + self.head[c], self.head[c + 1] - self.head[c]
        _rotate(w, -1, 1 / self.eta[c], ds, dz, k)
        for i in range(k):
            dz[i] = aim[i] - dz[i]
        _rotate(w, -1, 1 / self.eta[c], dz, dz, k)

    @cython.cfunc
    def approach(self, ds: cython.p_double, dz: cython.p_double) -> Steps:
        primal: cython.double = 0.0
        dual: cython.double = 0.0
        for c in range(self.degree):
            primal = max(primal, self._approach(c, -1, 1 / self.eta[c], ds))
            dual = max(dual, self._approach(c, 1, self.eta[c], dz))
        return Steps(primal, dual)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _approach(self, c: cython.int, way: cython.double, factor: cython.double, d: cython.p_double) -> cython.double:
        """Minus the least eigenvalue of a direction, in the frame where the scaled point is e."""
        o, k, a = self.head[c], self.head[c + 1] - self.head[c], self.a
        _rotate(self.w + o, way, factor, d + o, a, k)
        _rotate(self.unit + o, -1, 1 / self.size[c], a, a, k)
        return sqrt(dot(a + 1, a + 1, k - 1)) - a[0]
