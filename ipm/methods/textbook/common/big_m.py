"""A problem with a known interior point on both sides, around one that has none (Kojima, Mizuno and Yoshise, 1989).

For any x0 > 0, y0 and z0 > 0, with r = b - A x0 and d = z0 - (c - A'y0):

    min c'x + M t   subject to   Ax + r t = b,   d'x + u = K,   x, t, u >= 0.

(x0, t = 1) is feasible, and so is (y0, -1) for the dual. The last row also bounds the feasible set, so that it has a
centre. If M and K are large enough, then t and the dual of the last row vanish at the optimum.
"""

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.methods.textbook.common.problem import Position, StandardProblem


class BigM(StandardProblem):
    """The variables are x, t and u. M and K leave t a reduced cost of `penalty`, and u a value of `leeway`."""

    def __init__(self, lp: StandardProblem, start: Position, penalty: float, leeway: float) -> None:
        self.inner, self.penalty, self.leeway = lp, penalty, leeway
        self.r, self.d = r, d = lp.residual(start.x), start.z - lp.reduced_costs(start.y)
        blocks = [[lp.A, sparse.csc_array(r[:, None]), None], [sparse.csc_array(d[None]), None, sparse.eye_array(1)]]
        b, c = np.r_[lp.b, d @ start.x + leeway], np.r_[lp.c, r @ start.y + penalty, 0.0]
        super().__init__(sparse.block_array(blocks, format="csc"), b, c, lp.system, lp.offset)
        self.accuracy = lp.accuracy
        self.start = Position(np.r_[start.x, 1.0, leeway], np.r_[start.y, -1.0], np.r_[start.z, penalty, 1.0])

    def residual(self, x: Floats) -> Floats:
        residual = super().residual(x)
        if abs(residual[-1]) < 1e-9 * x[-1]:  # the size of K is arbitrary, so its rounding needs no repair
            residual[-1] = 0.0
        return residual

    def factor(self, h: Floats, may_lift: bool = True) -> None:
        """The dense column and row stay out of the sparse factor. They cost two solves, and a system of order 2."""
        inner, (h_t, self.h_u) = self.inner, h[-2:]
        inner.factor(h[:-2], may_lift)
        t_size = 1 / np.sqrt(h_t)
        d_size = max(float(np.abs(self.d / np.sqrt(h[:-2])).max()), 1e-100)
        # What dx and dy lose for each unit of dt, and of the last row's dual.
        x_t, y_t = (part / t_size for part in inner.solve(g=self.r * t_size))
        x_d, y_d = (part * d_size for part in inner.solve(self.d / d_size))
        self.responses = np.array([x_t, x_d]), np.array([y_t, y_d])
        self.corner = h_t + abs(self.r @ y_t), self.r @ y_d, self.d @ x_t, 1 / self.h_u + h[:-2] @ (x_d * x_d)

    def solve(self, f: Floats | None = None, g: Floats | None = None) -> tuple[Floats, Floats]:
        f, g = np.zeros(self.n) if f is None else f, np.zeros(self.m) if g is None else g
        dx, dy = self.inner.solve(f[:-2], g[:-1])
        # The equation of t, and the last row with du eliminated.
        first, second = self.r @ dy - f[-2], g[-1] + f[-1] / self.h_u - self.d @ dx
        a, b, c, d = self.corner
        determinant = a * d + b * c
        dt, last = (d * first - b * second) / determinant, (c * first + a * second) / determinant
        shares = np.array([dt, last])
        dx, dy = dx - shares @ self.responses[0], dy - shares @ self.responses[1]
        return np.concatenate((dx, [dt, (last - f[-1]) / self.h_u])), np.concatenate((dy, [last]))

    def pressures(self, position: Position) -> tuple[float, float]:
        """How far M and K are from mattering: what each adds to the gap, over the gap of this problem."""
        gap = float(np.abs(position.x) @ np.abs(position.z)) + 1e-300
        return float(position.x[-2] * self.penalty / gap), float(position.z[-1] * self.leeway / gap)

    def farkas(self) -> Floats:
        """How y moves as M grows. If no M can drive t to zero, this proves the problem infeasible."""
        return self.solve(f=np.r_[np.zeros(self.n - 2), 1.0, 0.0])[1][:-1]

    def ray(self) -> Floats:
        """How x moves as K grows. If every K binds, this is a ray."""
        return self.solve(g=np.r_[np.zeros(self.m - 1), self.leeway])[0][:-2]
