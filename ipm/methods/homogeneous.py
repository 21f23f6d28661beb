"""The homogeneous self-dual method (Ye, Todd and Mizuno, 1994; simplified by Xu, Hung and Ye, 1996).

    Ax = b tau,   Gx - s = h tau,   A'y + G'w = c tau,   b'y + h'w - c'x = kappa,   s, w, tau, kappa >= 0

always has a strictly complementary solution. If tau > 0 there, the point divided by tau is optimal. If kappa > 0, then
y proves infeasibility or x is an improving ray.
"""

from collections.abc import Iterator

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm
from ipm.core.options import Options
from ipm.core.state import State
from ipm.methods.gauge import Gauge
from ipm.methods.start import place_start
from ipm.newton.contradiction import contradiction
from ipm.newton.iterate import Iterate
from ipm.newton.linearization import Linearization
from ipm.newton.system import NewtonSystem

STEP_FRACTION = 0.99


def homogeneous(
    form: GeneralForm, system: NewtonSystem, options: Options, resumed: tuple[Floats, ...] | None = None
) -> Iterator[State]:
    """Take predictor-corrector steps on the embedding, with one step length so that the residuals fall with mu.

    Step: `step_fraction` of the way to the boundary.
    Stop: when the point divided by tau is optimal, or x or y is a certificate.
    Bound: none is known for these long steps; `short-step` solves the same embedding in O(sqrt(n) L) iterations.
    """
    newton = Linearization(form, system)
    place_start(form, newton, options)
    gauge = Gauge(form, newton)
    if resumed is not None:
        newton.point.x[:], newton.point.s[:], newton.point.y[:], newton.point.w[:] = resumed
    predictor, direction = newton.blank(), newton.blank()
    start = gauge.measure(0.0, 0.0)
    start.farkas = contradiction(form, system)
    yield start
    embedding = Embedding(newton, kappa=newton.mu or gauge.b_size * gauge.c_size)
    while not gauge.is_stuck and embedding.tau > 1e-100:
        gauge.factor()
        embedding.prepare()
        newton.aim_at(0.0)
        dtau, dkappa, max_step = embedding.solve(predictor, share=1.0, aim=0.0)
        sigma = max((1 - min(max_step, 1.0)) ** 3, 1e-4)
        target = sigma * embedding.mu
        newton.aim_at(target, predictor)
        dtau, dkappa, max_step = embedding.solve(direction, share=1 - sigma, aim=target - dtau * dkappa)
        step = min((options.step_fraction or STEP_FRACTION) * max_step, 1.0)
        newton.advance(direction, step, step)
        embedding.tau += step * dtau
        embedding.kappa += step * dkappa
        yield gauge.measure(step, step, embedding.tau)


class Embedding:
    """tau and kappa, and the Newton equations bordered by them."""

    def __init__(self, newton: Linearization, kappa: float) -> None:
        self.newton, self.tau, self.kappa = newton, 1.0, kappa
        self.response = newton.blank()

    @property
    def mu(self) -> float:
        count = len(self.newton.sides)
        return (count * self.newton.mu + self.tau * self.kappa) / (count + 1)

    def prepare(self) -> None:
        """Find how the other variables respond to a doubling of tau.

        That is the point itself plus a Newton direction, which loses fewer digits than a solve with b, h and c.
        """
        newton = self.newton
        newton.aim_at(0.0, newton.point)  # -2 s w
        newton.solve(self.response)
        self.response.advance(newton.point, 1.0, 1.0)

    def solve(self, direction: Iterate, share: float, aim: float) -> tuple[float, float, float]:
        """Write the direction, with tau kappa heading for `aim`. Return dtau, dkappa and the longest step."""
        newton, tau, kappa = self.newton, self.tau, self.kappa
        newton.solve(direction, share)
        shortfall = share * (kappa + newton.cost - newton.bound) + aim / tau - kappa
        slope = max(newton.objectives_along(self.response), 0.0) + kappa
        growth = (shortfall - newton.objectives_along(direction)) / slope
        direction.advance(self.response, growth, growth)
        newton.find_max_steps(direction)
        dtau, dkappa = growth * tau, aim / tau - kappa - growth * kappa
        max_steps = (-value / change for value, change in ((tau, dtau), (kappa, dkappa)) if change < 0)
        return dtau, dkappa, min(direction.max_primal_step, direction.max_dual_step, *max_steps)
