"""Every method solves the known models, and gives the right verdicts, by itself: with no crossover."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest

import ipm
import lpmodel as lp
from ipm.methods.registry import METHODS
from lpmodel.formats import read_program
from lpmodel.solver import solve
from tests.support.conditions import assert_optimal
from tests.support.data import path_of, problems
from tests.support.named import program_of
from tests.support.random_forms import random_form

INF = np.inf
SMALL_NETLIB = ("afiro", "sc50a", "sc50b", "adlittle", "blend", "kb2", "share2b", "sc105", "stocfor1", "recipe")
VARIANTS = [
    {"method": "affine", "step_rule": "euclidean"},
    {"method": "affine", "step_rule": "max-norm"},
    {"method": "affine", "initialization": "phase-one"},
    {"method": "projective", "monotone": True},
    {"method": "projective", "bidirectional": True},
]
every_method = pytest.mark.parametrize("method", METHODS)
every_way = pytest.mark.parametrize(
    "way", [{"method": name} for name in METHODS] + VARIANTS, ids=lambda way: "-".join(map(str, way.values()))
)


def model(sense, c, A, low=-INF, high=INF, lower=0, upper=INF):
    m = lp.Model()
    x = m.variables("x", len(c), lower=lower, upper=upper)
    if len(A):
        m.add(lp.between(np.broadcast_to(low, len(A)), np.array(A) @ x, np.broadcast_to(high, len(A))))
    getattr(m, sense)(np.array(c, float) @ x)
    return m


def diet(servings):
    contents = [[107, 500, 0], [72, 121, 65]]
    return model("minimize", [0.18, 0.23, 0.05], contents, [5000, 2000], [50000, 2250], upper=servings)


def transport(demand):
    sides = [30000, 20000, 25000, demand]
    return model("minimize", [4, 6, 5, 3], [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]], sides, sides)


def budget():
    flows = [[-5, -9, -12, -7, -20, -18], [-6, -6, -10, -5, 6, -15], [-16, 6.1, -5, -20, 6, -10]]
    flows += [[12, 4, -5, -10, 6, -10], [14, 5, 25, -15, 6, 35], [15, 5, 15, 75, 6, 35]]
    return model("maximize", [8.01, 2.2, 1.85, 7.51, 5.69, 5.93], -np.array(flows), high=[45, 30, 20, 0, 0, 0], upper=1)


def closed_leontief():
    rows = np.vstack([np.eye(3) - np.array([[2, 1, 6], [4, 5, 1], [4, 4, 3]]) / 10, np.ones(3)])
    return model("minimize", [0, 0, 0], rows, [0, 0, 0, 99], [0, 0, 0, 99])


def no_variables():
    m = lp.Model()
    m.minimize(7)
    return m


THREE_ROWS = model("maximize", [5, 4, 3], [[2, 3, 1], [4, 1, 2], [3, 4, 2]], high=[5, 11, 8])
FOUR_ROWS = model("minimize", [-10, -9], [[7, 10], [3, 5], [3, 2], [2, 5]], high=[6300, 3600, 2124, 2700])
# Each has its objective, its values, and its duals where they are published.
MODELS = {
    "furniture": (model("maximize", [16, 10], [[2, 2], [2, 1]], high=[8, 6]), 52, [2, 2], [2, 6]),
    "diet": (diet(10), 3.15, [35 / 18, 10, 10], [0, 0.0025]),
    "diet without limit": (diet(INF), 189 / 65, [0, 10, 158 / 13], None),
    "budget": (budget(), 22.7503, [1, 1, 0, 0.62, 1, 0.37], None),
    "closed Leontief": (closed_leontief(), 0, [31, 32, 36], None),
    "three rows": (THREE_ROWS, 13, [2, 0, 1], [1, 0, 1]),
    "four rows": (FOUR_ROWS, -7668, [540, 252], [-0.4375, 0, -2.3125, 0]),
}
VERDICTS = [
    (model("minimize", [2, -2, 0], [[1, -1, 1]], -3, -3), "unbounded"),
    (model("maximize", [1, 1], [[0, 1]], high=4), "unbounded"),
    (model("minimize", [1], [[0], [2]], [5, 4], [5, 4]), "infeasible"),
    (model("minimize", [0, 0], [[1, 1]], high=5, lower=[4, 3], upper=[4, 3]), "infeasible"),
    (model("minimize", [1, 1], [[1, 1]], high=7, lower=[4, 3], upper=[4, 3]), 7),
    (model("minimize", [2, 3], [[0, -4]], high=-10, lower=[0, -INF]), 7.5),
    (transport(25000), 190000),
    (transport(25001), "infeasible"),
    (model("minimize", [-30, 1e7], [[1, -1]], high=40, upper=100), -1200),
    (model("maximize", [1], [[1e-10]], high=2, upper=1e12), 2e10),
    (model("maximize", [1, 1], [[1, 1]], high=8), 8),
    (model("minimize", [0, 0], [[2, 1], [1, 3], [-3, -2]], [10, 15, -18]), 0),
    (model("minimize", [1, -3], [[1, -1], [1, -1]], [-INF, 5], [2, INF]), "infeasible"),
    (no_variables(), 7),
    (model("maximize", [1], [], upper=3), 3),
    (model("minimize", [1], [[1]], high=-50), "infeasible"),
]
read = cache(read_program)


@pytest.fixture(scope="module")
def elsewhere():
    """Calls a function in a process without the run-time type checks, which make these long runs five times slower."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        yield lambda function, *arguments, **options: pool.submit(function, *arguments, **options).result()


@every_way
def test_the_worked_models(way, elsewhere):
    for name, (m, objective, x, y) in MODELS.items():
        s = elsewhere(m.solve, crossover=False, **way)
        assert (name, s.status) == (name, "optimal") and "took over" not in s.message
        assert s.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
        assert s.x == pytest.approx(x, rel=1e-5, abs=1e-5) and (y is None or s.y == pytest.approx(y, abs=1e-5))


@every_way
def test_stigler(way, elsewhere):
    foods, needs = (lp.read_table(path_of(f"tables/stigler-{name}.csv")).to_numpy() for name in ("foods", "needs"))
    m = model("minimize", foods[:, 0], foods[:, 1:].T, needs[:, 0])
    assert elsewhere(m.solve, crossover=False, **way).objective == pytest.approx(0.10866227820676, rel=1e-6)


@every_way
def test_verdicts(way, elsewhere):
    for k, (m, expected) in enumerate(VERDICTS):
        s = elsewhere(m.solve, crossover=False, presolve=False, **way)
        assert (k, pytest.approx(s.objective, rel=1e-6, abs=1e-6) if s.status == "optimal" else s.status) == (
            k,
            expected,
        )


@every_method
@pytest.mark.parametrize(("path", "expected"), problems("netlib", SMALL_NETLIB.__contains__))
def test_small_netlib(method, path, expected, elsewhere):
    answer = elsewhere(solve, read(path), method=method, crossover=False)
    assert answer.status == "optimal" and "took over" not in answer.message
    assert answer.objective == pytest.approx(float(expected), rel=1e-6)
    assert_optimal(read(path).minimization(), answer.x, answer.y, 1e-6)


@pytest.mark.parametrize("method", ["karmarkar", "projective", "dual-affine", "primal-dual-path", "potential"])
def test_free_variables_and_thin_sets(method):
    """Split variables grow large while the others vanish, and drown them unless the largest weights are held back."""
    for seed, status in {16: "optimal", 18: "infeasible", 22: "optimal", 33: "unbounded", 72: "optimal"}.items():
        assert solve(program_of(random_form(seed, 12)), method=method, crossover=False, presolve=False).status == status


def test_a_long_way_to_the_central_path_is_not_taken_for_a_stall():
    """The gap grows for the first 45 steps."""
    answer = solve(read(path_of("netlib/scsd6.mps.gz")), method="barrier", max_iterations=80)
    assert answer.status == "iteration_limit"


@every_method
def test_crossover_and_limits(method):
    m = FOUR_ROWS
    s = m.solve(method=method)
    assert s.x == pytest.approx([540, 252], rel=1e-13) and s.iterations > 0 and not s.message
    assert (s := m.solve(method=method, max_iterations=2)).status == "iteration_limit" and s.iterations == 2
    assert m.solve(method=method, time_limit=0).status == "time_limit"
    assert m.solve(method=method, callback=lambda progress: progress.iteration == 2).status == "interrupted"


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("method", ["karmarkar", "mehrotra"])
def test_karmarkars_form(name, method):
    m, _, x, _ = MODELS[name]
    form = m.compile(form="karmarkar")
    A, n = form.A.toarray(), len(form.c)
    assert (A[-1] == 1).all() and form.b.tolist() == [0] * (len(A) - 1) + [1]
    assert A @ np.full(n, 1 / n) == pytest.approx(form.b, abs=1e-12)
    result = ipm.solve(ipm.Problem(form.c, form.A, form.b), method=method)
    assert (result.status, result.message) == ("optimal", "") and abs(result.objective) <= 1e-8
    assert form.recover(result.x) == pytest.approx(x, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("case", [0, 12])
def test_karmarkars_form_of_a_model_without_an_optimum_has_nothing_to_recover(case):
    form = VERDICTS[case][0].compile(form="karmarkar")
    result = ipm.solve(ipm.Problem(form.c, form.A, form.b), method="karmarkar")
    with pytest.raises(lp.Error, match="infeasible or unbounded"):
        form.recover(result.x)
