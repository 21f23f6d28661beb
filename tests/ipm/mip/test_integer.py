"""Integer models as a user meets them."""

import math
import signal

import numpy as np
import pytest

import lpmodel as lp
from lpmodel.solver import solve
from tests.support.integer_forms import knapsacks


@pytest.fixture(params=[True, False], ids=["presolve", "plain"])
def answer(request):
    return lambda model, **options: solve(model._program(), presolve=request.param, time_limit=30, **options)


def integers(model, names, **bounds):
    return [model.variable(name, integer=True, **bounds) for name in names]


def knapsack_model(n=30):
    form, _ = knapsacks(1, 5, n)
    m = lp.Model()
    x = m.variables("x", n, binary=True)
    m.add(form.A @ x <= form.row_upper)
    m.maximize(-form.c @ x)
    return m


def test_whole_numbers_differ_from_the_rounded_relaxation(answer):
    m = lp.Model()
    x, y = integers(m, "xy")
    m.add(x + y <= 6)
    m.add(5 * x + 9 * y <= 45)
    m.maximize(5 * x + 8 * y + 1)
    found = answer(m)
    assert (found.status, found.objective, found.bound, found.gap) == ("optimal", 41, 41, 0)
    assert found.x.tolist() == [0, 5]
    assert found.y is None and found.basis is None
    assert answer(m, relax=True).objective == pytest.approx(42.25)


@pytest.mark.parametrize(
    ("lower", "upper", "least", "most"),
    [(0.5, 3.7, 1, 3), (-2.5, -0.5, -2, -1), (0, 0.3 / 0.1, 0, 3), (0.2, 0.8, None, None)],
)
def test_fractional_bounds(answer, lower, upper, least, most):
    m = lp.Model()
    x = m.variable("x", lower=lower, upper=upper, integer=True)
    m.minimize(x)
    assert answer(m).objective == least
    m.maximize(x)
    assert answer(m).objective == most


@pytest.mark.parametrize("big", [1e6, 1e9, 1e13])
def test_a_big_m_does_not_leak(answer, big):
    m = lp.Model()
    x, late, y = m.variable("x"), m.variable("late"), m.variable("y", binary=True)
    m.add(x <= big * y)
    m.add(x + late >= 0.5)
    m.minimize(x + 100 * y + 1000 * late)
    assert answer(m).x.tolist() == [0.5, 0, 1]
    m.minimize(x + 100 * y + 10 * late)
    assert answer(m).x.tolist() == [0, 0.5, 0]


def test_a_big_m_in_the_side_excuses_nothing(answer):
    m = lp.Model()
    x, y = m.variable("x", upper=3, integer=True), m.variable("y", binary=True)
    m.add(x <= 1e10 * (1 - y))
    m.maximize(x + 10 * y)
    assert answer(m).x.tolist() == [0, 1]


@pytest.mark.parametrize("lower", [0, None])
@pytest.mark.parametrize(
    "rows",
    [
        lambda x, y, z, s: [2 * x == 1],
        lambda x, y, z, s: [2 * x - 2 * y == 1],
        lambda x, y, z, s: [0.2 * x - 0.4 * y + 0.6 * z == 0.1],
        lambda x, y, z, s: [3 * x - 3 * y >= 1, 3 * x - 3 * y <= 2],
        lambda x, y, z, s: [x == 2 * y, x == 2 * z + 1],
        lambda x, y, z, s: [2 * x - 2 * y + s == 1],
        lambda x, y, z, s: [x - 2 * y == s, x - 2 * z == 1 + s],
    ],
)
def test_no_whole_numbers_fit(answer, rows, lower):
    m = lp.Model()
    x, y, z = integers(m, "xyz", lower=lower)
    for row in rows(x, y, z, m.variable("s", upper=0.5)):
        m.add(row)
    for objective in (0 * x, x, -x):
        m.minimize(objective)
        found = answer(m)
        assert (found.status, found.farkas) == ("infeasible", None)
        assert "not with whole numbers" in found.message


def test_an_endless_branch_is_closed_by_divisibility(answer):
    m = lp.Model()
    x, y = integers(m, "xy", lower=None)
    z = m.variable("z", upper=3, integer=True)
    m.add(4 * x - 4 * y + z == 3)
    m.minimize(z)
    assert answer(m).objective == 3


def test_free_integers(answer):
    m = lp.Model()
    x, y = integers(m, "xy", lower=None)
    distance = m.variable("distance")
    m.add(17 * x + 29 * y == 1)
    m.add(distance >= x)
    m.add(distance >= -x)
    m.minimize(distance)
    assert answer(m).x.tolist() == [12, -7, 12]


def test_the_last_unit_of_a_large_objective_counts(answer):
    m = lp.Model()
    x, y = integers(m, "xy")
    m.add(3 * x + 7 * y <= 10**12 + 1)
    m.add(x <= 2 * y)
    m.maximize(5 * x + 11 * y)
    near = range(10**12 // 13 - 50, 10**12 // 13 + 50)
    assert answer(m, gap=0).objective == max(5 * min(2 * k, (10**12 + 1 - 7 * k) // 3) + 11 * k for k in near)


def test_a_named_method_solves_the_first_relaxation_and_its_own_options_are_refused():
    m = knapsack_model(10)
    assert m.solve(method="homogeneous").objective == m.solve().objective
    with pytest.raises(lp.Error, match="cannot use trace"):
        m.solve(trace=True)


def test_an_infeasible_relaxation_has_a_certificate(answer):
    m = lp.Model()
    x, y = integers(m, "xy")
    m.add(x + y <= 2)
    m.add(x + y >= 3)
    found = answer(m)
    assert found.status == "infeasible"
    assert found.farkas.tolist() == [-1, 1]


def test_unbounded(answer):
    m = lp.Model()
    x, y = integers(m, "xy")
    m.add(2 * x - 3 * y == 1)
    m.maximize(x)
    found = answer(m)
    assert found.status == "unbounded"
    assert found.ray[0] > 0 and 2 * found.ray[0] == pytest.approx(3 * found.ray[1])


def test_a_wider_gap_stops_sooner_and_is_kept():
    program = knapsack_model()._program()
    best, rough = solve(program), solve(program, gap=0.05)
    assert rough.status == "optimal" and rough.nodes < best.nodes
    assert rough.objective <= best.objective <= rough.bound <= 1.05 * rough.objective
    assert rough.gap == pytest.approx(rough.bound / rough.objective - 1)


@pytest.mark.parametrize("gap", [-0.1, math.nan, math.inf, "1%"])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(lp.Error, match="gap="):
        knapsack_model().solve(gap=gap)


def press_ctrl_c(progress):
    if progress.nodes > 5:
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"max_iterations": 600}, "iteration_limit"),
        ({"callback": lambda progress: progress.nodes > 5}, "interrupted"),
        ({"callback": press_ctrl_c}, "interrupted"),
    ],
)
def test_a_stopped_run_has_its_best_plan_and_bound(options, status):
    program = knapsack_model()._program()
    found = solve(program, **options)
    assert found.status == status and found.iterations <= options.get("max_iterations", math.inf)
    assert set(found.x) == {0, 1} and (program.A @ found.x <= program.row_upper).all()
    assert found.objective == program.c @ found.x <= solve(program).objective <= found.bound
    assert 0 < found.gap < 0.5


def test_no_time_at_all():
    found = solve(knapsack_model()._program(), time_limit=0)
    assert (found.status, found.x, found.bound, found.gap) == ("time_limit", None, math.inf, math.inf)


def test_progress_is_shown_only_when_asked_for_and_closes_in(capsys):
    program, seen = knapsack_model(20)._program(), []
    found = solve(program, callback=lambda progress: seen.append((progress.objective, progress.bound)))
    plans, bounds = map(list, zip(*seen, strict=True))
    assert plans == sorted(plans) and bounds == sorted(bounds, reverse=True)
    assert plans[-1] == bounds[-1] == found.objective
    assert capsys.readouterr().out == ""
    again = solve(program, verbose=True)
    assert "best plan" in capsys.readouterr().out
    assert np.array_equal(again.x, found.x) and (again.nodes, again.iterations) == (found.nodes, found.iterations)


@pytest.mark.parametrize("exact", [False, True])
def test_an_earlier_plan_is_the_one_to_beat_while_it_is_feasible(exact):
    m = lp.Model()
    x = m.variables("x", 4, binary=True)
    room = m.add([5, 7, 4, 3] @ x <= 14)
    m.maximize([8, 11, 6, 4] @ x)
    earlier = m.solve(exact=exact)
    m.maximize(m.objective + 30 * (new := m.variable("new", binary=True)))
    m.add(x[1] + new <= 1)
    seen = []
    assert m.solve(start=earlier, callback=lambda progress: seen.append(progress.objective)).objective == 48
    assert m.solve(start=earlier, max_iterations=0, presolve=False).best_plan.objective == 21 <= min(seen)
    room.rhs = 4
    assert m.solve(start=earlier, exact=exact).objective == 36
