"""Quadratic programs with a planted optimum, in the shapes that give the Newton matrix different leaves."""

import numpy as np
import pytest
from scipy import sparse

import lpmodel as lp
from ipm.conic.lowering import ConicLowering
from ipm.conic.path import Path
from ipm.core.monitor import Monitor
from ipm.core.options import Options

# Rows, variables, the density of A, and the shares of equations, of free variables and of variables that Q couples.
SHAPES = {
    "wide": (20, 120, 0.1, 1.0, 0.0, 0.0),
    "wide with long columns": (45, 150, 0.9, 0.5, 0.0, 0.0),
    "tall": (150, 8, 0.8, 0.0, 1.0, 1.0),
    "mixed": (60, 80, 0.05, 0.4, 0.2, 0.3),
    "dense": (2, 90, 1.0, 1.0, 0.0, 1.0),
    "bounds alone": (0, 30, 0.0, 0.0, 0.2, 0.0),
}


def planted(shape, seed):
    """The model, and the x and the objective that meet its optimality conditions by construction."""
    m, n, density, equal, free, coupled = SHAPES[shape]
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < density)
    A[np.arange(m), rng.integers(n, size=m)] = 1.3
    root = rng.normal(size=(5, n)) * (rng.random(n) < coupled)
    Q = root.T @ root + np.diag(rng.uniform(0.1, 3, n))
    x, is_equation, is_free = rng.normal(size=n) * 17, rng.random(m) < equal, rng.random(n) < free
    y = rng.uniform(0.5, 2, m) * (is_equation | (rng.random(m) < min(0.3, n / (3 * m + 1))))
    z = rng.uniform(0.5, 2, n) * (~is_free & (rng.random(n) < 0.3))
    c, sides = A.T @ y + z - Q @ x, A @ x - rng.uniform(1, 9, m) * (y == 0)
    model = lp.Model()
    v = model.variables("x", n, lower=np.where(is_free, -np.inf, x - rng.uniform(1, 9, n) * (z == 0)))
    if is_equation.any():
        model.add(sparse.csr_array(A[is_equation]) @ v == sides[is_equation])
    if not is_equation.all():
        model.add(sparse.csr_array(A[~is_equation]) @ v >= sides[~is_equation])
    model.minimize(v @ Q @ v / 2 + c @ v)
    return model, x, x @ Q @ x / 2 + c @ x


@pytest.mark.parametrize("method", [None, "homogeneous"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_planted_optimum_is_found_without_a_fallback(shape, method):
    for seed in range(4):
        model, x, objective = planted(shape, seed)
        s = model.solve(method=method)
        assert (s.status, s.message) == ("optimal", "")
        assert s.objective == pytest.approx(objective, rel=1e-7)
        assert s.x == pytest.approx(x, abs=1e-2)
        assert s.iterations < 25


@pytest.mark.parametrize(("shape", "core"), [("wide", 20), ("tall", 8), ("bounds alone", 0), ("dense", 92)])
def test_only_the_core_is_ordered(shape, core):
    model, _, _ = planted(shape, 0)
    program = model._program()
    path = Path(ConicLowering(program, program.convex).problem, Monitor(Options()))
    path.close()
    assert core <= path.system.core.size <= 1.25 * core


@pytest.mark.parametrize(("shape", "is_dense"), [("tall", True), ("bounds alone", True), ("wide", False)])
def test_the_shapes_meet_both_kinds_of_core(shape, is_dense):
    program = planted(shape, 0)[0]._program()
    path = Path(ConicLowering(program, program.convex).problem, Monitor(Options()))
    path.close()
    assert (path.system.core.symbolic is None) == is_dense


@pytest.mark.parametrize("count", [3, 255, 256, 700])
def test_many_squares_under_one_row_have_their_closed_form(count):
    """The least of sum(d x^2) with sum(x) = 1 has x in proportion to 1 / d."""
    d, model = np.random.default_rng(count).uniform(0.01, 300, count), lp.Model()
    x = model.variables("x", count, lower=None)
    budget = model.add(x.sum() == 1)
    model.minimize(d @ x**2 + 7)
    s, least = model.solve(), 1 / (1 / d).sum()
    assert not model._program().convex.terms
    assert s.x == pytest.approx(least / d, rel=1e-7)
    assert (s.objective - 7, s.dual(budget)) == pytest.approx((least, 2 * least), rel=1e-7)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_ridge_is_multiplied_out_and_the_fit_is_not(sign):
    rng, model = np.random.default_rng(5), lp.Model()
    F, g, x = rng.normal(size=(12, 4)), 1e3 * rng.normal(size=12), model.variables("x", 4, lower=None)
    (model.minimize if sign > 0 else model.maximize)(sign * (((F @ x - g) ** 2).sum() + 0.3 * (x**2).sum()))
    parts = model._program().convex
    assert (parts.quadratics[-1].nnz, len(parts.terms[0].g)) == (4, 12)
    assert model.solve().x == pytest.approx(np.linalg.solve(F.T @ F + 0.3 * np.eye(4), F.T @ g), rel=1e-7)


def test_prices_far_above_the_data_need_no_fallback():
    """The convex sequence nearest to a concave one is its straight line of least squares."""
    t, model = np.linspace(0, 1, 1000), lp.Model()
    x, data = model.variables("x", len(t), lower=None), np.sqrt(t)
    model.add(x[2:] - 2 * x[1:-1] + x[:-2] >= 0)
    model.minimize((x**2).sum() / 2 - data @ x)
    s = model.solve()
    assert (s.status, s.message) == ("optimal", "")
    assert s.x == pytest.approx(np.polyval(np.polyfit(t, data, 1), t), abs=1e-4)
    assert s.iterations < 40
