# cython: infer_types=True
# mypy: disable-error-code="attr-defined"
"""What a path hands to the driver after each step."""

import cython
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import doubles

from ipm.core.arrays import Floats
from ipm.core.form import Point
from ipm.core.result import Residuals
from ipm.core.state import State


@cython.final
@cython.cclass
class Iterate:
    """A copy of a path's point, with its errors. Most are seen by nobody, so it is unscaled only on request."""

    def state(self) -> State:
        """The `State`, in the units of the problem as it was given."""
        m, n = self.m, self.n
        x, s, z = self._unscaled(0, n), self._unscaled(n, m), self._unscaled(n + m, m)
        residuals = tuple.__new__(Residuals, (self.primal, self.dual, self.gap))
        farkas, ray = z if self.has_farkas else None, x if self.has_ray else None
        return State(Point(x, z, s), self.objective, residuals, self.mu, self.primal_step, self.dual_step, farkas, ray)

    def _unscaled(self, first: cython.Py_ssize_t, count: cython.Py_ssize_t) -> Floats:
        part, weight = new_doubles(count), 1 / self.tau
        value, scaled = doubles(part, count), doubles(self.scaled, first + count) + first
        factor = doubles(self.scaling.factors, first + count) + first
        for k in range(count):
            value[k] = scaled[k] * factor[k] * weight
        return part
