from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from ipm.core.form import GeneralForm, compressed
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.linear import race
from ipm.linear.solving import solve_linear
from tests.support.highs import verdict
from tests.support.vertices import assert_farkas, assert_ray, assert_vertex

WON = "The dual simplex method finished first, so the iterations are its pivots."


def covering(m=2000, n=700, equations=0):
    """Needs at random, of which few bind. Their factor fills in."""
    rng = np.random.default_rng(0)
    entries = (rng.uniform(0.1, 9, 6 * m).round(2), (np.repeat(np.arange(m), 6), rng.integers(n, size=6 * m)))
    A = sparse.csc_array(entries, shape=(m, n))
    A = compressed(A.data, A.indices, A.indptr, A.shape)
    reach = A @ rng.uniform(1, 2, n)
    lower = np.where(np.arange(m) < equations, reach, reach * rng.random(m) ** 40)
    lower[lower < 1] = -1.0
    A.data[(lower[A.indices] < 0) & (rng.random(A.nnz) < 0.2)] *= -0.01
    upper = np.where(np.arange(m) < equations, reach, np.inf)
    return GeneralForm(rng.uniform(1, 50, n).round(2), A, lower, upper, np.zeros(n), np.full(n, np.inf))


def solved(form, **given):
    options = SolveOptions.checked(given)
    return solve_linear(form, options, monitor := Monitor(options)), monitor


@pytest.mark.parametrize("presolve", [True, False])
def test_the_dual_simplex_method_wins_where_few_rows_bind(presolve):
    form = covering()
    (result, monitor), (again, _) = (solved(form, presolve=presolve, threads=k, callback=None) for k in (1, 2))
    assert (result.status, monitor.notes) == ("optimal", [WON])
    assert result.objective == pytest.approx(verdict(form)[1], rel=1e-10)
    assert_vertex(form, result)
    assert np.array_equal(result.x, again.x) and np.array_equal(result.y, again.y)


@pytest.mark.parametrize(
    "given", [{"method": "mehrotra"}, {"crossover": False}, {"max_iterations": 60}, {"callback": lambda _: False}]
)
def test_whoever_asks_about_the_iterations_gets_the_interior_point_method(given):
    form = covering()
    result, monitor = solved(form, **given)
    assert (result.status, monitor.notes) == ("optimal", []) and monitor.iterations < 60
    assert result.objective == pytest.approx(verdict(form)[1], rel=1e-7)
    assert (result.basis is None) == ("crossover" in given)


def test_a_small_model_is_not_raced(monkeypatch):
    monkeypatch.setattr(race, "FEWEST_ROWS", 200)
    for rows, notes in ((199, []), (200, [WON])):
        form = covering(rows, 2 * rows)
        result, monitor = solved(form, presolve=False)
        assert (result.status, monitor.notes) == ("optimal", notes)
        assert result.objective == pytest.approx(verdict(form)[1], rel=1e-10)
        assert_vertex(form, result)


def test_the_loser_leaves_no_trace(capsys):
    form = covering(1000, 1200, equations=1000)
    (result, monitor), (alone, _) = (
        solved(form, presolve=False, **given) for given in ({"verbose": True}, {"method": "mehrotra"})
    )
    assert "dual simplex: gave way" in capsys.readouterr().out
    assert (result.status, monitor.notes) == ("optimal", []) and np.array_equal(result.x, alone.x)


def test_the_other_verdicts_come_with_their_proofs():
    form = covering()
    poor = replace(form, upper=np.full(len(form.c), 0.3))
    result, monitor = solved(poor, presolve=False)
    assert (result.status, monitor.notes) == ("infeasible", [WON])
    assert_farkas(poor, result.farkas)
    endless = replace(form, c=np.where(np.arange(len(form.c)) == form.A.min(axis=0).argmax(), -1.0, form.c))
    result, monitor = solved(endless, presolve=False)
    assert (result.status, monitor.notes) == ("unbounded", [WON])
    assert_ray(endless, result.ray)


def test_the_time_limit_holds_for_both():
    result, monitor = solved(covering(), time_limit=0)
    assert (result.status, monitor.notes) == ("time_limit", [])


def test_a_rival_without_memory_does_not_end_the_solve(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(race, "ColdStart", refuse)
    result, monitor = solved(covering())
    assert (result.status, monitor.notes) == ("optimal", [])


def test_no_dissection_is_made_for_a_race_that_the_rival_wins(monkeypatch):
    monkeypatch.setattr(race, "FEW_EQUATIONS", 0)
    monkeypatch.setattr(race, "SHARE_OF_EQUATIONS", 0.0)
    monkeypatch.setattr("ipm.linalg.ordering.DISSECTION_FLOPS", (0.0, 0.0, 0.0))
    monkeypatch.delattr("ipm.linalg.ordering.separator_heights")
    result, monitor = solved(covering())
    assert (result.status, monitor.notes) == ("optimal", [WON])
