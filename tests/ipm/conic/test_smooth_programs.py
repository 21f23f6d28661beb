"""Programs with smooth terms, against closed forms."""

import numpy as np
import pytest
from scipy import sparse
from scipy.special import softmax, xlogy

import lpmodel as lp
from ipm.core.convex_parts import OBJECTIVE, CurvedTerms, SmoothFunction
from lpmodel.solver import solve
from tests.support.convex import INF, assert_optimal, assert_unbounded, inequality, program_of, term


def scalar(name, value, slope, bend, lower=-INF, degree=None):
    return SmoothFunction(name, lambda u: value(u[:, 0]), slope, lambda u: bend(u)[:, :, None], lower, degree)


def power(p):
    return scalar("power", lambda u: u**p, lambda u: p * u ** (p - 1), lambda u: p * (p - 1) * u ** (p - 2), 0.0, p)


LOG = scalar("log", np.log, lambda u: 1 / u, lambda u: -1 / u**2, 0.0, 0.0)
EXP = scalar("exp", np.exp, np.exp, np.exp)
ENTROPY = scalar("entropy", lambda u: -xlogy(u, u), lambda u: -np.log(u) - 1, lambda u: -1 / u, 0.0, 1.0)


def each(function, F, g=0.0, row=OBJECTIVE, weights=1.0):
    k = len(F)
    F = sparse.csr_array(np.array(F, float))
    return CurvedTerms(function, F, np.full(k, g, float), np.arange(k + 1), np.full(k, row), np.full(k, weights, float))


def solved(program):
    answer = solve(program)
    assert_optimal(program, answer)
    assert answer.iterations < 70
    return answer


@pytest.mark.parametrize("budget", [1e-4, 1.0, 100.0, 1e7])
def test_cobb_douglas_demand_spends_fixed_shares(budget):
    shares, prices = np.array([0.5, 0.3, 0.2]), np.array([2.0, 50.0, 0.01])
    terms = [each(LOG, np.eye(3), weights=shares)]
    answer = solved(program_of(np.zeros(3), [(-INF, prices, budget)], 0, terms=terms, maximize=True))
    assert answer.x == pytest.approx(shares * budget / prices, rel=1e-6)
    assert answer.y[0] == pytest.approx(1 / budget, rel=1e-6)


def test_a_function_of_two_arguments():
    def mean(u):
        return np.sqrt(u.prod(axis=1))

    def bend(u):
        return (mean(u) / 4)[:, None, None] * np.array([[-1, 1], [1, -1]]) / (u[:, :, None] * u[:, None, :])

    function = SmoothFunction("mean", mean, lambda u: mean(u)[:, None] / (2 * u), bend, 0.0)
    answer = solved(program_of([0, 0], [(-INF, [1, 4], 16)], terms=[term(function, np.eye(2))], maximize=True))
    assert answer.x == pytest.approx([8, 2], rel=1e-6)


@pytest.mark.parametrize("slope", [0.0, 0.4, -3.0])
def test_maximum_entropy_is_a_gibbs_distribution(slope):
    faces = np.arange(1.0, 7.0)
    gibbs = softmax(slope * faces)
    rows = [(1, np.ones(6), 1), (gibbs @ faces, faces, gibbs @ faces)]
    answer = solved(program_of(np.zeros(6), rows, 0, terms=[each(ENTROPY, np.eye(6))], maximize=True))
    assert answer.x == pytest.approx(gibbs, abs=1e-7)
    assert answer.y[1] == pytest.approx(-slope, abs=1e-5)


@pytest.mark.parametrize("size", [1e-3, 1.0, 1e6])
@pytest.mark.parametrize("empty", [0.0, 1.0])
def test_the_table_of_most_entropy_is_the_product_of_its_margins(size, empty):
    down, across = size * np.array([1 - empty, 2, 7 + empty]), size * np.array([4, 3, 2.5, 0.5])
    sums = np.vstack((np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))))
    rows = [(total, row, total) for total, row in zip([*down, *across], sums, strict=True)]
    answer = solve(program_of(np.zeros(12), rows, 0, terms=[each(ENTROPY, np.eye(12))], maximize=True))
    assert answer.status == "optimal"
    assert answer.x == pytest.approx(np.outer(down, across).ravel() / down.sum(), abs=1e-5 * size)


@pytest.mark.parametrize("price", [1e-3, 1.0, 1e8])
def test_an_exponential_without_constraints(price):
    assert solved(program_of([-price], terms=[each(EXP, [[1]])])).x[0] == pytest.approx(np.log(price), abs=1e-5)


@pytest.mark.parametrize("limit", [1e-3, 1.0, 1e6])
def test_exponentials_in_a_constraint(limit):
    c = np.array([1.0, 2.0, 5.0])
    program = program_of(c, [(-INF, np.zeros(3), limit)], terms=[each(EXP, np.eye(3), row=0)], maximize=True)
    answer = solved(program)
    assert answer.x == pytest.approx(np.log(limit * c / 8), abs=1e-5)
    assert answer.y[0] == pytest.approx(8 / limit, rel=1e-5)


@pytest.mark.parametrize("level", [-5.0, 1.0, 20.0])
def test_the_cheapest_way_to_a_level_of_utility(level):
    answer = solved(program_of([1, 4], [(level, [0, 0], INF)], terms=[each(LOG, np.eye(2), row=0)]))
    assert answer.x == pytest.approx(np.exp(level / 2) * np.array([2, 0.5]), rel=1e-5)


@pytest.mark.parametrize(("p", "weight"), [(-1.0, 1), (0.5, -1), (1.5, 1), (4.0, 1)])
def test_powers(p, weight):
    best = np.array([0.1, 3.0, 40.0])
    answer = solved(program_of(-weight * p * best ** (p - 1), terms=[each(power(p), np.eye(3), weights=weight)]))
    assert answer.objective == pytest.approx(weight * (1 - p) * (best**p).sum(), rel=1e-7)


def test_an_optimum_on_the_edge_of_the_domain():
    answer = solve(program_of([1], terms=[each(power(1.5), [[1]], g=-2)]))
    assert (answer.status, answer.x[0]) == ("optimal", pytest.approx(2, abs=1e-6))


def test_smooth_terms_mix_with_cones():
    terms = [each(LOG, np.eye(2)), term("norm", np.eye(2), row=0)]
    below = inequality(np.eye(2), [[[0, 1], [1, 0]], np.zeros((2, 2))])
    answer = solved(program_of([0, 0], [(-INF, [0, 0], 5**0.5)], terms=terms, matrices=[below], maximize=True))
    assert answer.x == pytest.approx([1, 2], abs=1e-6)


@pytest.mark.parametrize(
    "program",
    [
        program_of([0], upper=-1, terms=[each(LOG, [[1]])], maximize=True),
        program_of([1], [(-INF, [0], 2)], lower=1, terms=[each(EXP, [[1]], row=0)]),
        program_of([1, 1], [(1, [0, 0], INF), (-INF, [1, 1], 3)], terms=[each(LOG, np.eye(2), row=0)]),
        program_of([0, 0], [(3, [1, 1], 3), (-INF, [1, 1], 2)], terms=[each(EXP, np.eye(2))]),
    ],
)
def test_infeasible(program):
    assert solve(program).status == "infeasible"


def test_a_ray_that_leaves_the_smooth_terms_alone():
    program = program_of([-1, -1], terms=[each(EXP, [[1, 0]])])
    assert_unbounded(program, solve(program))


def test_a_logarithm_that_grows_for_ever_is_not_optimal():
    answer = solve(program_of([0], terms=[each(LOG, [[1]])], maximize=True))
    assert answer.status == "numerical_trouble"
    assert "kept growing" in answer.message


def test_the_barrier_method_may_be_named():
    m = lp.Model()
    x = m.variable("x")
    m.minimize(lp.exp(x - 1) - x)
    assert m.solve(method="barrier")[x] == pytest.approx(1, abs=1e-4)


def test_trouble_comes_with_a_message():
    m = lp.Model()
    x = m.variable("x", lower=None)
    m.add(x <= 0)
    m.maximize(lp.sqrt(x))  # the slope at the only feasible point is infinite, so there are no duals
    s = m.solve()
    assert s.status == "numerical_trouble" and "No verdict" in s.message
