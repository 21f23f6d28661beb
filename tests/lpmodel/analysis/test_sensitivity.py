"""Ranges by name and in the user's sense, against HiGHS and against solving again."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from lpmodel.analysis.sensitivity import Ranges
from lpmodel.errors import NoSolutionError
from lpmodel.model import from_program
from lpmodel.solver import solve
from tests.support.highs import load, verdict
from tests.support.named import program_of
from tests.support.reducible_forms import form_of

INF = np.inf
FURNITURE = program_of(form_of([16, 10], [[2, 2], [2, 1]], -INF, [8, 6]), maximize=True)


def nondegenerate(seed):
    """Rows of all three senses around a point inside a box, with generic numbers; odd seeds maximize."""
    rng = np.random.default_rng(seed)
    A, sense = rng.normal(size=(5, 7)), rng.integers(3, size=5)
    middle = A @ rng.uniform(1, 3, 7)
    lower, upper = np.choose(sense, [middle, -INF, middle - 2]), np.choose(sense, [middle, middle + 2, INF])
    return program_of(form_of(rng.normal(size=7), A, lower, upper, 0, 5), maximize=bool(seed % 2))


def report_of(program):
    return from_program(program).solve().sensitivity()


def optimum(program):
    value = verdict(program.minimization())[1]
    return None if value is None else program.sign * value


def probes(low, high):
    """Values just inside and just outside each end, with whether the range holds there."""
    step = min(1e-2, (high - low) / 3)
    return [
        (end + sign * way * step, way > 0)
        for end, sign in ((low, 1), (high, -1))
        if np.isfinite(end)
        for way in (1, -1)
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_objective_is_linear_just_inside_a_range_and_not_just_outside(seed):
    program = nondegenerate(seed)
    report, best = report_of(program), optimum(program)
    for i, line in enumerate(report.constraints.values()):
        for rhs, inside in probes(line.rhs_low, line.rhs_high):
            moved = (np.arange(5) == i) * (rhs - line.rhs)
            changed = replace(program, row_lower=program.row_lower + moved, row_upper=program.row_upper + moved)
            assert (optimum(changed) == pytest.approx(best + line.dual * moved[i], abs=1e-8)) == inside
    for j, line in enumerate(report.variables.values()):
        for cost, inside in probes(line.cost_low, line.cost_high):
            changed = replace(program, c=np.where(np.arange(7) == j, cost, program.c))
            assert (optimum(changed) == pytest.approx(best + line.value * (cost - line.cost), abs=1e-8)) == inside
    assert (report.other_optima, report.other_duals) == (False, False)


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_ranges_agree_with_highs(seed):
    program = nondegenerate(seed)
    report, highs = report_of(program), load(program.minimization())
    highs.run()
    theirs = highs.getRanging()[1]
    for j, line in enumerate(report.variables.values()):
        assert line[-2:] == pytest.approx((theirs.col_cost_dn.value_[j], theirs.col_cost_up.value_[j]))
    for i, line in enumerate(report.constraints.values()):
        if line.dual:  # HiGHS ranges the activity of a slack row, not its side
            assert line[-2:] == pytest.approx((theirs.row_bound_dn.value_[i], theirs.row_bound_up.value_[i]))


def test_the_report_prints_and_exports(tmp_path):
    report = report_of(FURNITURE)
    assert report.variables["x0"] == (2, 0, 16, 10, 20) and report.constraints["r1"] == (6, 0, 6, 6, 4, 8)
    assert "only optimal plan" in str(report) and "rhs high" in str(report)
    assert report.to_pandas("constraints").loc["r0", "rhs high"] == 12
    report.write(tmp_path / "report.json")
    assert set(json.loads((tmp_path / "report.json").read_text())) == {"variables", "constraints", "notes"}


def test_ranges_pickle_and_serve_several_threads():
    program = nondegenerate(1)
    ranges = pickle.loads(pickle.dumps(Ranges(program, solve(program))))
    with ThreadPoolExecutor(2) as pool:
        first, *others = pool.map(ranges.of_columns, [range(7)] * 20)
    assert all((first == other).all() for other in others)


def test_without_a_vertex_the_error_gives_the_remedy():
    with pytest.raises(NoSolutionError, match="crossover=True"):
        Ranges(FURNITURE, solve(FURNITURE, crossover=False))
    infeasible = replace(FURNITURE, lower=np.full(2, 9.0))
    with pytest.raises(NoSolutionError, match="infeasible. s.explain"):
        Ranges(infeasible, solve(infeasible))
