"""What each method's proof of convergence rests on, recomputed from its iterates."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import ipm
from ipm.methods.registry import METHODS
from tests.support.textbook import centred

pytestmark = pytest.mark.parametrize("seed", range(2))


class Run:
    def __init__(self, seed, method, given=True, **options):
        self.problem, start = centred(seed)
        start = {name: part for name, part in start.items() if given and name in METHODS[method].options}
        result = ipm.solve(self.problem, method=method, **start, **options)
        self.optimum = linprog(self.problem.c, A_eq=self.problem.A, b_eq=self.problem.b).fun
        assert (result.status, result.message) == ("optimal", "")
        assert result.objective == pytest.approx(self.optimum, rel=1e-6)
        self.trace = result.trace
        self.x, self.y, self.z = (np.array([getattr(entry, part) for entry in result.trace]) for part in "xyz")
        self.n, self.costs, self.products = self.x.shape[1], self.x @ self.problem.c, self.x * self.z
        self.mu = self.products.mean(axis=1)
        self.distances = np.linalg.norm(self.products / self.mu[:, None] - 1, axis=1)

    def measure(self, name):
        return np.array([getattr(entry, name) for entry in self.trace], float)

    def assert_primal_feasible(self):
        assert self.x.min() > 0 and np.abs(self.x @ self.problem.A.T - self.problem.b).max() < 1e-9

    def assert_dual_feasible(self):
        assert self.z.min() > 0 and np.abs(self.y @ self.problem.A + self.z - self.problem.c).max() < 1e-9


@pytest.mark.parametrize("fraction", [None, 1 / 3])
def test_karmarkar_lowers_his_potential_by_a_constant(seed, fraction):
    rng = np.random.default_rng(seed)
    n, optimum = 12, np.r_[rng.dirichlet(np.ones(5)), np.zeros(7)]
    rows, spanned = rng.normal(size=(4, n)), np.linalg.qr(np.c_[np.ones(n), optimum])[0]
    rows -= rows @ spanned @ spanned.T
    c = np.r_[np.zeros(5), rng.uniform(1, 3, 7)] + rng.normal(size=4) @ rows
    problem = ipm.Problem(c, np.vstack([rows, np.ones(n)]), [0, 0, 0, 0, 1])
    result = ipm.solve(problem, method="karmarkar", step_fraction=fraction)
    potentials = [n * math.log(c @ entry.x) - np.log(entry.x).sum() for entry in result.trace]
    assert (result.status, result.message) == ("optimal", "") and result.x == pytest.approx(optimum, abs=1e-6)
    assert np.diff(potentials).max() <= -0.25
    assert [entry.potential for entry in result.trace] == pytest.approx(potentials)


def test_karmarkar_lowers_it_on_a_converted_problem_too(seed):
    assert np.diff(Run(seed, "karmarkar", given=False).measure("potential")).max() <= -0.25


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize("monotone", [True, False])
@pytest.mark.parametrize("bidirectional", [True, False])
def test_projective_bounds_are_valid_and_its_potential_falls(seed, given, monotone, bidirectional):
    run = Run(seed, "projective", given, monotone=monotone, bidirectional=bidirectional)
    bounds = run.measure("bound")[np.isfinite(run.measure("bound"))]
    assert len(bounds) >= 2 and bounds.max() <= run.optimum + 1e-9 and np.diff(bounds).min() >= -1e-9
    assert np.nanmax(np.diff(run.measure("potential"))) <= -0.25
    if given:
        run.assert_primal_feasible()


def test_monotone_keeps_the_cost_from_rising(seed):
    problem, start = centred(seed)
    x0 = 0.99999 * ipm.purify(problem, ipm.analytic_center(problem)) + 1e-5 * start["x0"]  # cheap, and off centre
    for bidirectional in (False, True):
        runs = (
            ipm.solve(problem, method="projective", x0=x0, monotone=m, bidirectional=bidirectional)
            for m in (False, True)
        )
        plain, monotone = (np.diff([entry.objective for entry in run.trace]).max() for run in runs)
        assert monotone <= 1e-9 < plain


@pytest.mark.parametrize("method", ["affine", "conic-function"])
@pytest.mark.parametrize("rule", ["long", "euclidean", "max-norm"])
def test_the_cost_falls_at_every_step(seed, method, rule):
    run = Run(seed, method, step_rule=rule)
    run.assert_primal_feasible()
    assert np.diff(run.costs).max() < 0


def test_the_conic_step_is_the_best_in_the_shadow_of_the_ball(seed):
    run = Run(seed, "conic-function", step_rule="euclidean", step_fraction=0.5)
    best = 2 * run.x[1] / run.x[0] - 1  # scaled, and twice as far as half way
    # A ray passes within 1 of e if its squared cosine with e is at least 1 - 1/n. At the best point it is tangent.
    assert best.sum() ** 2 / (best @ best) == pytest.approx(run.n - 1)
    A, scaled_c = run.problem.A.toarray() * run.x[0], run.problem.c * run.x[0]
    normals = np.c_[A.T, best.sum() - (run.n - 1) * best]
    assert normals @ np.linalg.lstsq(normals, scaled_c)[0] == pytest.approx(scaled_c)
    assert run.costs[1] < Run(seed, "affine", step_rule="euclidean", step_fraction=0.5).costs[1]


def test_dual_affine_raises_a_valid_bound(seed):
    run = Run(seed, "dual-affine")
    run.assert_dual_feasible()
    assert np.diff(run.y @ run.problem.b).min() > 0 and run.measure("bound").max() <= run.optimum + 1e-9


def test_primal_dual_affine_lowers_the_gap_by_its_step(seed):
    run = Run(seed, "primal-dual-affine")
    assert run.mu[1:] / run.mu[:-1] == pytest.approx(1 - run.measure("primal_step")[1:])


@pytest.mark.parametrize("method", ["primal-path", "dual-path"])
def test_one_sided_path_methods_stay_feasible_and_lower_mu_at_every_step(seed, method):
    run = Run(seed, method)
    run.assert_primal_feasible()
    run.assert_dual_feasible()
    assert np.diff(run.measure("mu")).max() < 0


def test_short_steps_are_full_and_stay_in_the_narrow_neighbourhood(seed):
    run = Run(seed, "short-step")
    run.assert_primal_feasible()
    run.assert_dual_feasible()
    assert run.distances.max() <= 0.4 and run.measure("distance") == pytest.approx(run.distances, abs=1e-9)
    assert run.mu[1:] / run.mu[:-1] == pytest.approx(1 - 0.4 / math.sqrt(run.n))


def test_long_steps_stay_in_the_wide_neighbourhood_and_reach_its_edge(seed):
    run = Run(seed, "long-step")
    least = run.products.min(axis=1) / run.mu
    assert least.min() >= 1e-3 and (least[run.measure("primal_step") < 1][1:] < 1.1e-3).all()


def test_predictor_and_corrector_alternate_between_their_neighbourhoods(seed):
    run = Run(seed, "predictor-corrector")
    assert run.distances[::2].max() <= 0.25 and 0.45 < run.distances[1::2].max() <= 0.5 + 1e-6
    assert run.mu[2::2] == pytest.approx(run.mu[1:-1:2])


@pytest.mark.parametrize(("method", "radius"), [("short-step", 0.4), ("predictor-corrector", 0.5 + 1e-6)])
def test_the_embedding_keeps_the_neighbourhoods_too(seed, method, radius):
    assert Run(seed, method, given=False).measure("distance").max() <= radius


def test_the_primal_dual_potential_falls_by_a_constant(seed):
    run = Run(seed, "potential")
    potentials = 10 * run.n * np.log(run.products.sum(axis=1)) - np.log(run.products).sum(axis=1)
    assert np.diff(potentials).max() <= -0.15 and run.measure("potential") == pytest.approx(potentials)


def test_barrier_steps_are_damped_by_the_decrement(seed):
    run = Run(seed, "barrier")
    steps, mu = run.measure("primal_step")[1:], run.measure("mu")[1:]
    decrements = np.linalg.norm(run.x[1:] / run.x[:-1] - 1, axis=1) / steps
    assert steps == pytest.approx(1 / (1 + decrements), rel=1e-5)
    falls = -np.diff(run.costs) / mu + np.diff(np.log(run.x).sum(axis=1))
    assert (falls >= decrements - np.log1p(decrements) - 1e-4).all()


def test_centres_stay_below_a_falling_level(seed):
    run = Run(seed, "centers")
    levels = run.costs + run.n * run.measure("mu")
    run.assert_primal_feasible()
    assert (run.measure("mu") > 0).all() and np.diff(levels).max() <= 1e-9


def test_the_bidirectional_search_ends_at_the_minimum_of_its_plane(seed):
    run = Run(seed, "bidirectional")
    A, mu, after = run.problem.A.toarray() * run.x[0], run.trace[0].mu, run.x[1] / run.x[0]
    project = np.eye(run.n) - np.linalg.pinv(A) @ A
    c_p, e_p = project @ (run.problem.c * run.x[0]), project.sum(axis=1)
    assert mu == pytest.approx(0.1 * (c_p @ c_p) / (c_p @ e_p))
    plane = np.c_[c_p, e_p]
    assert plane @ np.linalg.lstsq(plane, after - 1)[0] == pytest.approx(after - 1)
    scaled = plane / after[:, None]  # the Newton decrement within the plane is about zero
    assert np.linalg.norm(scaled @ np.linalg.lstsq(scaled, 1 - after * c_p / mu)[0]) <= 0.06
