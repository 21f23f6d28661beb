# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The predictor-corrector method on the homogeneous embedding, which is the fallback and gives the certificates."""

import cython
from cython import double
from cython.cimports.ipm.conic.cones.cone import Steps
from cython.cimports.ipm.conic.gauge import ConicVector
from cython.cimports.ipm.conic.iterate import Iterate
from cython.cimports.ipm.conic.path import ACCURACY, TINY, Path
from cython.cimports.ipm.native.vectors import dot
from cython.cimports.libc.math import fma, sqrt

# A certificate is offered once what it misses is this small beside what it proves.
CONVINCING = cython.declare(double, 1e-7)


@cython.cclass
class HomogeneousPath(Path):
    """The method on the embedding, whose solutions have either tau > 0 and an optimum, or kappa > 0 and a certificate:

    Px + A'z + c tau = 0,    Ax + s = b tau,    kappa + c'x + b'z + x'Px / tau = 0.
    """

    name = "homogeneous"
    takes_leaves = False  # eliminating the variables first can lose the digits that a certificate needs

    def start(self) -> None:
        Path.start(self)
        self.along_tau, self.point.kappa = ConicVector(self.problem), self.mu or 1.0
        self.orthant, self.correctors = None, 0  # the embedding is the fallback, and takes no liberties
        self.degree += 1
        self.measure()

    def factor(self) -> cython.bint:
        """Also find how a direction changes with d tau. Less the point itself, that has a right side of modest size."""
        if not self.system.factor(self.point):
            return False
        point, gauge, along = self.point, self.gauge, self.along_tau
        self.take_aim(0.0, 0.0)
        for i in range(point.m):
            self.aim[i] *= 2
        self.system.solve(gauge.dual, gauge.primal, self.aim, along, self.errors_allowed(ACCURACY * ACCURACY))
        for k in range(point.n + 2 * point.m):
            along.x[k] = (along.x[k] + point.x[k]) / point.tau
        self.pivot = (point.kappa + gauge.xPx / point.tau) / point.tau - self._change_of_gap(along)
        return self.pivot != 0

    def _change_of_gap(self, way: ConicVector) -> double:
        return self._objectives(way) + 2 * dot(self.gauge.Px, way.x, way.n) / self.point.tau

    def _objectives(self, way: ConicVector) -> double:
        """c'x + b'z with its roundings added back, since the terms cancel wherever a constraint is barely missed."""
        total, lost = 0.0, 0.0
        for k in range(way.n + way.m):
            a = self.gauge.c[k] if k < way.n else self.gauge.b[k - way.n]
            v = way.x[k] if k < way.n else way.z[k - way.n]
            term, before = a * v, total
            total += term
            lost += fma(a, v, -term) + ((before - (total - (total - before))) + (term - (total - before)))
        return total + lost

    def find_direction(self, sigma: double, second_order: double, accuracy: double) -> cython.int:
        point, gauge, way, share = self.point, self.gauge, self.way, 1 - sigma
        dual, primal = self.spare.x, self.spare.z
        self.take_aim(sigma * self.mu, second_order)
        aim = (sigma * self.mu - second_order * way.tau * way.kappa) / point.tau - point.kappa
        for j in range(point.n):
            dual[j] = share * gauge.dual[j]
        for i in range(point.m):
            primal[i] = share * gauge.primal[i]
        self.system.solve(dual, primal, self.aim, way, self.errors_allowed(accuracy * ACCURACY))
        gap = point.kappa + self._objectives(point) + gauge.xPx / point.tau
        way.tau = (share * gap + aim + self._change_of_gap(way)) / self.pivot
        way.kappa = aim - point.kappa * way.tau / point.tau
        way.add(self.along_tau, way.tau, way.tau)
        return 0

    def room(self, way: ConicVector) -> Steps:
        in_cones = Path.room(self, way)
        room = min(in_cones.primal, in_cones.dual)
        if way.tau < 0:
            room = min(room, -self.point.tau / way.tau)
        if way.kappa < 0:
            room = min(room, -self.point.kappa / way.kappa)
        return Steps(room, room)

    def mu_after(self, steps: Steps) -> double:
        return (1 - steps.primal) * self.mu

    def advance(self, steps: Steps) -> cython.bint:
        self.point.tau += steps.primal * self.way.tau
        self.point.kappa += steps.primal * self.way.kappa
        return Path.advance(self, steps) and self.point.tau > TINY

    def iterate(self) -> Iterate:
        found, gauge, point = Path.iterate(self), self.gauge, self.point
        if point.tau < point.kappa:
            pull, push = 0.0, 0.0  # the squares of A'z and of Ax + s
            for j in range(point.n):
                pull += (gauge.dual[j] + gauge.Px[j] + point.tau * gauge.c[j]) ** 2
            for i in range(point.m):
                push += (gauge.primal[i] - point.tau * gauge.b[i]) ** 2
            found.has_farkas = sqrt(pull) < -CONVINCING * gauge.bz
            found.has_ray = sqrt(push) + sqrt(dot(gauge.Px, gauge.Px, point.n)) < -CONVINCING * gauge.cx
        return found
