"""The default method stops once crossover can finish, unless someone looks at its iterates."""

import numpy as np
import pytest
from scipy import sparse

from ipm.core.form import GeneralForm, compressed
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import UNDECIDED, Result, Status
from ipm.linear import solving, vertex
from ipm.simplex.crossover import crossover
from lpmodel.formats import read_program
from tests.support.data import problems
from tests.support.vertices import assert_vertex


def blending(seed):
    rng = np.random.default_rng(seed)
    A = sparse.csc_array(rng.uniform(1, 9, (120, 200)).round(2) * (rng.random((120, 200)) < 0.08))
    needs, costs = A @ rng.uniform(0, 2, 200), rng.uniform(1, 50, 200).round(2)
    return GeneralForm(costs, compressed(A.data, A.indices, A.indptr, A.shape), needs, 2 * needs, 0 * costs, costs)


def solved(form, **given):
    options = SolveOptions.checked(given)
    return solving.solve_linear(form, options, monitor := Monitor(options)), monitor


def test_it_saves_steps_and_ends_at_the_same_vertex():
    saved = 0
    for form in map(blending, range(10)):
        gaps = []
        brisk, short = solved(form)
        watched, long = solved(form, callback=lambda progress, gaps=gaps: gaps.append(progress.residuals.gap))
        assert_vertex(form, brisk)
        assert brisk.x == pytest.approx(watched.x, abs=1e-9) and gaps[-1] <= 1e-7 and not short.notes
        saved += long.iterations - short.iterations
    assert saved >= 5


def test_a_failed_crossover_is_tried_again_from_a_judged_point(monkeypatch):
    form, real, points = blending(0), solving.to_vertex, []

    def failing_once(chain, point, *rest):
        points.append(point)
        return UNDECIDED if len(points) == 1 else real(chain, point, *rest)

    monkeypatch.setattr(solving, "to_vertex", failing_once)
    assert_vertex(form, solved(form)[0])
    assert len(points) == 2


def test_a_stop_in_crossover_leaves_a_judged_point(monkeypatch):
    best = solved(blending(0))[0].objective
    monkeypatch.setattr(solving, "to_vertex", lambda *_: Result(Status.TIME_LIMIT))
    stopped = solved(blending(0), presolve=False)[0]
    assert (stopped.status, stopped.objective) == ("time_limit", pytest.approx(best, rel=1e-4))


@pytest.mark.parametrize(("path", "expected"), problems("large", lambda name: name == "jendrec1"))
def test_an_earlier_point_saves_pivots_where_amounts_differ_widely(monkeypatch, path, expected):
    pivots = []

    def both_ways(form, point, deadline, earlier):
        outcomes = [crossover(form, point, deadline, known) for known in (None, earlier)]
        pivots.extend(outcome.iterations for outcome in outcomes)
        return outcomes[1]

    monkeypatch.setattr(vertex, "crossover", both_ways)
    result = solved(read_program(path).minimization(), tolerance=1e-6, threads=1)[0]
    assert result.objective == pytest.approx(float(expected), rel=1e-6) and 3 * pivots[1] < pivots[0]
