import numpy as np
import pytest

import lpmodel as lp

cp = pytest.importorskip("cvxpy")
Solver = lp.adapters.cvxpy.Solver

PASSES_CERTIFICATES = tuple(map(int, cp.__version__.split(".")[:2])) >= (1, 9)


def linear(rng, x):
    A = rng.normal(size=(6, 4))
    return cp.Maximize(rng.normal(size=4) @ x + 3), [A @ x <= 1 + rng.random(6), cp.sum(x) == 0.5, x >= -2]


def quadratic(rng, x):
    cost = cp.sum_squares(rng.normal(size=(6, 4)) @ x - 3) + cp.norm1(x)
    return cp.Minimize(cost), [cp.sum(x) == 1, x <= 0.4]


def second_order(rng, x):
    cones = cp.SOC(x[:2] + 2, cp.reshape(rng.normal(size=(6, 4)) @ x, (3, 2), order="F"))
    return cp.Minimize(rng.normal(size=4) @ x), [cones, cp.norm(x - 0.1) <= 1]


def semidefinite(rng, x):
    """The matrices are not symmetric, and CVXPY means their symmetric part."""
    matrices = [np.eye(n) + sum(x[k] * rng.normal(size=(n, n)) for k in range(4)) for n in (3, 2)]
    return cp.Minimize(cp.sum_squares(x - 1)), [*(matrix >> 0 for matrix in matrices), x[0] == x[1]]


def exponential(rng, x):
    cones = cp.constraints.ExpCone(x[:2], 1 + x[2:] / 2, 2 + rng.normal(size=(2, 4)) @ x)
    return cp.Maximize(3 * cp.sum(x[:2]) + cp.log(3 + x[2]) + cp.entr(x[3] + 2)), [cones, cp.log_sum_exp(x) <= 2]


def flat(dual):
    return np.concatenate([np.ravel(part) for part in (dual if isinstance(dual, list) else [dual])])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", [linear, quadratic, second_order, semidefinite, exponential])
def test_values_and_duals_are_clarabels(family, seed):
    x = cp.Variable(4)
    problem = cp.Problem(*family(np.random.default_rng(seed), x))

    def answer(**how):
        problem.solve(**how)
        assert problem.status == cp.OPTIMAL
        return np.concatenate([x.value, *(flat(each.dual_value) for each in problem.constraints)])

    expected, value = answer(solver=cp.CLARABEL), problem.value
    assert answer(solver=Solver()) == pytest.approx(expected, abs=2e-3)
    assert problem.solution.opt_val == pytest.approx(value, abs=1e-6)


@pytest.mark.skipif(not hasattr(cp.constraints.PSD, "num_cones"), reason="this CVXPY has no stacks of matrices")
@pytest.mark.filterwarnings("ignore:.*backend")
def test_each_matrix_of_a_stack_is_a_cone():
    C = np.array([[[2.0, 1], [1, 2]], [[5, -2], [-2, 2]], [[3, 0], [0, 4]]])
    t = cp.Variable(3)
    stack = C - cp.multiply(cp.reshape(t, (3, 1, 1), order="F"), np.eye(2)[None]) >> 0
    cp.Problem(cp.Maximize(cp.sum(t)), [stack]).solve(solver=Solver())
    values, vectors = np.linalg.eigh(C)
    assert t.value == pytest.approx(values[:, 0])
    assert stack.dual_value == pytest.approx(vectors[:, :, :1] * vectors[:, None, :, 0], abs=1e-4)


def test_the_exponential_cone_includes_its_face():
    x, y = cp.Variable(), cp.Variable()
    problem = cp.Problem(cp.Maximize(x - 100 * y), [cp.constraints.ExpCone(x, y, cp.Constant(1))])
    assert problem.solve(solver=Solver()) == pytest.approx(0, abs=1e-7)


def test_integers_bounds_and_parameters():
    take, count, spare = cp.Variable(3, boolean=True), cp.Variable(integer=True), cp.Variable(bounds=[0.25, 0.5])
    room = cp.Parameter()
    rows = [np.array([3, 4, 5]) @ take + 2 * count + spare <= room, count >= 0, count <= np.inf]
    problem, solver = cp.Problem(cp.Maximize(np.array([5, 6, 8]) @ take + count + spare), rows), Solver()
    for room.value, best in ((9.3, 14.3), (8.3, 13.3), (14.4, 20.4), (8.1, 11.5)):
        assert problem.solve(solver=solver) == pytest.approx(best)
    assert rows[0].dual_value is None
    with pytest.raises(ValueError, match="CVXPY would round"):
        problem.solve(solver=solver, relax=True)


def test_an_infeasible_problem_has_a_certificate_and_an_unbounded_one_an_infinite_value():
    A, b, x = np.array([[1, 0], [0, 1], [-1, -1]]), np.array([0, 0, -1]), cp.Variable(2)
    problem = cp.Problem(cp.Maximize(x[0]), [rows := A @ x <= b])
    assert (problem.solve(solver=Solver()), problem.status, x.value) == (-np.inf, cp.INFEASIBLE, None)
    if PASSES_CERTIFICATES:
        assert rows.dual_value.min() >= 0 and abs(rows.dual_value @ A).max() < 1e-12 and rows.dual_value @ b < 0
    problem = cp.Problem(cp.Maximize(x[0]), [cp.norm(x) <= 2 * x[0]])
    assert (problem.solve(solver=Solver()), problem.status) == (np.inf, cp.UNBOUNDED)


def test_options_and_limits(capsys):
    problem = cp.Problem(*quadratic(np.random.default_rng(0), cp.Variable(4)))
    solver = lp.adapters.cvxpy.Solver(max_iterations=2)
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=solver)
    statistics = problem.solver_stats
    assert (problem.status, statistics.num_iters, statistics.extra_stats["status"]) == (
        "user_limit",
        2,
        "iteration_limit",
    )
    problem.solve(solver=solver, max_iterations=50, use_quad_obj=False)
    assert (problem.status, capsys.readouterr().out) == (cp.OPTIMAL, "")
    with pytest.raises(TypeError, match="Did you mean 'time_limit'"):
        problem.solve(solver=solver, timelimit=1)


def test_a_stop_without_a_plan_names_its_cause():
    x, A = cp.Variable(30, boolean=True), np.random.default_rng(0).integers(1, 99, (4, 30))
    with pytest.raises(cp.SolverError, match="time_limit"):
        cp.Problem(cp.Minimize(0), [A @ x == A.sum(axis=1) // 2]).solve(solver=Solver(time_limit=0))


def test_what_cannot_be_solved_is_refused():
    whole, x = cp.Variable(2, integer=True), cp.Variable(2)
    with pytest.raises(cp.SolverError, match="only in a linear problem|do not support the cones"):
        cp.Problem(cp.Minimize(cp.sum_squares(whole - 0.4))).solve(solver=Solver())
    with pytest.raises(lp.NotConvexError, match="The objective is not convex"):
        cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(np.diag([1.0, -1]))))).solve(solver=Solver())
    with pytest.raises(ValueError, match="NaN"):
        cp.Problem(cp.Minimize(x[0]), [x >= np.array([0, np.nan])]).solve(solver=Solver())
