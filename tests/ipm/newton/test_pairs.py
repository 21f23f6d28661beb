"""Every form of the Newton system, with every linear solver."""

import itertools
from contextlib import closing

import numpy as np
import pytest

import ipm
import lpmodel as lp
from ipm.core.options import Options
from ipm.newton.choice import LINEAR_SOLVERS, SYSTEMS, open_system
from tests.support.data import path_of
from tests.support.textbook import THREE_ROWS, centred

UNFIT = [("augmented", "dense"), ("augmented", "cg"), ("full", "cholesky"), ("full", "dense"), ("full", "cg")]
FIT = [pair for pair in itertools.product(SYSTEMS, LINEAR_SOLVERS) if pair not in UNFIT]
NAMED = [pair for pair in FIT if "auto" not in pair]


@pytest.mark.parametrize(("system", "solver"), FIT)
def test_a_solve_meets_both_blocks_of_equations(system, solver):
    rng = np.random.default_rng(0)
    rows = np.c_[rng.normal(size=(6, 9)) * (rng.random((6, 9)) < 0.6), np.eye(6)[:, :2]]
    A = ipm.Problem(np.zeros(11), np.vstack([rows, rows[3] - rows[4], np.zeros(11)]), np.zeros(8)).A
    with closing(open_system(A, Options(system=system, linear_solver=solver), np.inf)) as newton:
        for _ in range(2):
            h, f, g = 10.0 ** rng.uniform(-3, 3, 11), rng.normal(size=11), A @ rng.normal(size=11)
            newton.factor(h)
            newton.solve(f, g, dx := np.empty(11), dy := np.empty(8), 1e-11)
            assert A @ dx == pytest.approx(g, abs=1e-8) and A.T @ dy - h * dx == pytest.approx(f, abs=1e-6)


@pytest.mark.parametrize(("system", "solver"), NAMED)
@pytest.mark.parametrize("method", ["mehrotra", "projective"])
def test_the_iterates_do_not_depend_on_the_pair(method, system, solver):
    for problem in (THREE_ROWS, centred(0)[0]):
        usual, other = (
            ipm.solve(problem, method=method, **pair) for pair in ({}, {"system": system, "linear_solver": solver})
        )
        assert (other.status, other.message) == ("optimal", "") and other.objective == pytest.approx(usual.objective)
        if method != "mehrotra":  # whose number of correctors depends on what a factorization costs
            assert other.trace[3].x == pytest.approx(usual.trace[3].x, rel=1e-5)


@pytest.mark.parametrize(("system", "solver"), NAMED)
@pytest.mark.parametrize(("name", "optimum"), [("afiro", -464.753142857), ("share2b", -415.732240741)])
def test_netlib(name, optimum, system, solver):
    s = lp.read(path_of(f"netlib/{name}.mps.gz")).solve(system=system, linear_solver=solver, crossover=False)
    assert s.objective == pytest.approx(optimum, rel=1e-6) and not s.message


@pytest.mark.parametrize(("system", "solver"), NAMED)
def test_no_rows_and_only_slacks(system, solver):
    pair = {"system": system, "linear_solver": solver}
    assert ipm.solve(ipm.Problem([-1, 1], [], [], upper=3), **pair).objective == pytest.approx(-3)
    assert ipm.solve(ipm.Problem([-1, 1], [[1, 1]], [2]), **pair).objective == pytest.approx(-2)


@pytest.mark.parametrize(("system", "solver"), UNFIT)
def test_a_pair_that_cannot_work_says_why(system, solver):
    with pytest.raises(ipm.Error, match="(indefinite|not symmetric), and .* needs? a symmetric"):
        ipm.solve(THREE_ROWS, system=system, linear_solver=solver)
