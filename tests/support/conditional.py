"""Seeded models with each kind of condition, and their optimum by trying every case with HiGHS."""

from itertools import product

import numpy as np
from scipy.optimize import linprog

import lpmodel as lp

KINDS = ("when", "either", "semi", "sos1", "sos2", "abs", "maximum", "minimum", "piecewise", "product", "nested")
N = 4
# A form is the coefficients of x, and then a constant. A case is some forms that are at most 0, and one for the value.
ONE, ZERO = np.eye(N + 1)[N], np.zeros(N + 1)
X = np.eye(N + 1)[:N]


class Conditional:
    def __init__(self, kind, seed, bounded):
        self.rng = rng = np.random.default_rng([seed, KINDS.index(kind)])
        self.model = m = lp.Model(nonconvex=True)
        self.lower, self.upper = np.full(N, -np.inf), np.full(N, np.inf)
        if bounded:
            self.lower, self.upper = -rng.integers(0, 60, N) / 10, rng.integers(0, 60, N) / 10
        is_semi = (np.arange(N) < 3) & (kind == "semi")
        sign, near = rng.choice([-1, 1, 1], N), rng.integers(1, 30, N) / 10
        far = near + (rng.integers(0, 4, N) if bounded else np.inf)
        self.lower = np.where(is_semi, np.where(sign > 0, near, -far), self.lower)
        self.upper = np.where(is_semi, np.where(sign > 0, far, -near), self.upper)
        self.x = m.variables("x", N, lower=self.lower, upper=self.upper, semicontinuous=is_semi)
        self.cases = [([], ZERO)]
        for j in range(N):
            within = [
                f for f in (self._limit(-X[j], -self.lower[j]), self._limit(X[j], self.upper[j])) if f is not None
            ]
            self._branch([(within, ZERO)] + [([X[j], -X[j]], ZERO)] * int(is_semi[j]))
        for _ in range(2 if bounded else 7):
            row = self._form() - rng.integers(2, 12) * ONE
            m.add(self._of(row) <= 0)
            self._branch([([row], ZERO)])
        cost = self._form()
        objective = self._of(cost)
        self._branch([([], cost)])
        for k in range(0 if kind == "semi" else 2):
            objective += self._add(kind, k)
        self.sign = rng.choice([-1, 1])
        (m.minimize if self.sign > 0 else m.maximize)(objective)

    def optimum(self):
        """The status, and the objective if there is one."""
        best = np.inf
        for rows, cost in self.cases:
            problem = self.sign * cost[:N], np.array(rows)[:, :N], -np.array(rows)[:, N]
            found = linprog(*problem, bounds=(None, None), options={"presolve": False})
            if found.status == 4:  # without presolve it may not decide, and with it may take unbounded for infeasible
                found = linprog(*problem, bounds=(None, None))
            if found.status == 3:
                return "unbounded", None
            assert found.status in (0, 2)
            best = min(best, found.fun + self.sign * cost[N]) if found.status == 0 else best
        return ("infeasible", None) if best == np.inf else ("optimal", self.sign * best)

    def _add(self, kind, k):
        """Add one condition or term, and return what it adds to the objective."""
        m, rng = self.model, self.rng
        if kind == "when":
            b, price, (f, g) = m.variable(f"b{k}", binary=True), int(rng.integers(-3, 4)), (self._form(), self._form())
            m.add(self._of(f) == 0, when=b)
            m.add(lp.between(-2, self._of(g), 0), when=1 - b)
            self._branch([([f, -f], price * ONE), ([g, -g - 2 * ONE], ZERO)])
            return price * b
        if kind == "either":
            f, g, h = (self._form() + 4 * ONE for _ in range(3))
            m.add(lp.either([self._of(f) <= 0, self._of(g) == 0, self._of(h) >= 9][: 2 + k]))
            self._branch([([f], ZERO), ([g, -g], ZERO), ([9 * ONE - h], ZERO)][: 2 + k])
            return 0
        if kind in ("sos1", "sos2"):
            width = int(kind[-1])
            order = rng.permutation(N)[: width + 1 + k].tolist()
            m.add(getattr(lp, kind)([self.x[j] for j in order]))
            outside = [X[order[:i] + order[i + width :]] for i in range(len(order) - width + 1)]
            self._branch([([*rest, *-rest], ZERO) for rest in outside])
            return 0
        term, cases = self._term(kind, k)
        weight = int(rng.choice([-2, -1, 1, 2]))
        if k:
            self._branch([(rows, weight * value) for rows, value in cases])
            return weight * term
        side, is_equation = int(rng.integers(-3, 6)), rng.random() < 0.3
        m.add(weight * term == side if is_equation else weight * term <= side)
        misses = [weight * value - side * ONE for _, value in cases]
        self._branch([([*rows, f, -f * is_equation], ZERO) for (rows, _), f in zip(cases, misses, strict=True)])
        return 0

    def _term(self, kind, k):
        f = self._form()
        if kind == "abs":
            return abs(self._of(f)), [([-f], f), ([f], -f)]
        if kind in ("maximum", "minimum"):
            forms, sign = [f, *(self._form() for _ in range(1 + k))], 1 if kind == "maximum" else -1
            return getattr(lp, kind)(*map(self._of, forms)), [([sign * (h - g) for h in forms], g) for g in forms]
        if kind == "product":
            b = self.model.variable(f"b{k}", binary=True)
            return (3 - 2 * b) * self._of(f), [([], 3 * f), ([], f)]
        if kind == "nested":
            g, b = self._form(), self.model.variable(f"b{k}", binary=True)
            inner = [([-f], f), ([f], -f)]
            cases = [([*rows, s * (v - g)], v if s < 0 else g) for (rows, v), s in product(inner, (-1, 1))]
            outer = lp.maximum(abs(self._of(f)), self._of(g))
            return (b * outer, [*cases, ([], ZERO)]) if k else (outer, cases)
        xs = np.cumsum(self.rng.integers(1, 5, self.rng.integers(3, 6))) - 6
        ys, cases = self.rng.integers(-5, 6, len(xs)), []
        for i in range(len(xs) - 1):
            rows = [xs[i] * ONE - f] * (i > 0) + [f - xs[i + 1] * ONE] * (i < len(xs) - 2)
            cases.append((rows, ys[i] * ONE + (f - xs[i] * ONE) * (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i])))
        return lp.piecewise(self._of(f), xs, ys), cases

    def _branch(self, cases):
        self.cases = [([*rows, *more], cost + extra) for (rows, cost), (more, extra) in product(self.cases, cases)]

    def _form(self):
        return self.rng.integers(-3, 4, N + 1).astype(float)

    def _limit(self, form, side):
        return form - side * ONE if np.isfinite(side) else None

    def _of(self, form):
        return form[:N] @ self.x + form[N]
