"""Conflicts, repairs and unbounded directions, with HiGHS as the judge."""

import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import coo_array, eye_array, hstack
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from ipm.core.convex_parts import OBJECTIVE, ConvexParts
from ipm.core.result import Result, Status
from lpmodel.analysis.explanation import explain
from lpmodel.errors import InvalidValueError
from lpmodel.formats import read_program
from lpmodel.solver import solve
from tests.support.data import problems
from tests.support.highs import verdict
from tests.support.named import program_of
from tests.support.random_forms import random_form
from tests.support.reducible_forms import form_of, reducible_form

INF = np.inf
EDGE_OF_FEASIBILITY = {"cplex2", "qual", "vol1"}


def least_violation(form, integer):
    m, n = form.A.shape
    bounds = np.r_[form.lower, np.zeros(2 * m)], np.r_[form.upper, np.full(2 * m, INF)]
    stretched = hstack([form.A, eye_array(m), -eye_array(m)])
    elastic = form_of(np.r_[np.zeros(n), np.ones(2 * m)], stretched, form.row_lower, form.row_upper, *bounds)
    return verdict(elastic, None if integer is None else np.r_[integer, np.zeros(2 * m)])[1]


def feasibility(form, integer):
    """HiGHS's simplex method often gives no verdict on an ill-conditioned conflict, but can measure its violation."""
    status = verdict(form, integer)[0]
    if status != "unknown":
        return status
    return "infeasible" if least_violation(form, integer) > 1e-6 else "optimal"


def status_of(program, members):
    """HiGHS's verdict on these members alone: (name, "row"), or (name, kind) as in `Explanation.bounds`."""
    held = {
        kind: np.array([(name, kind) in members for name in program.variable_names])
        for kind in ("lower", "upper", "integer")
    }
    rows = np.flatnonzero([(name, "row") in members for name in program.row_names])
    A = program.A[rows]
    used = (np.diff(A.indptr) > 0) | held["lower"] | held["upper"]
    used[0] = True  # HiGHS gives no verdict without a column
    far = np.where(held["integer"], 30, INF)  # without a box, HiGHS may branch for ever
    bounds = np.where(held["lower"], program.lower, -far)[used], np.where(held["upper"], program.upper, far)[used]
    form = form_of(np.zeros(used.sum()), A[:, used], program.row_lower[rows], program.row_upper[rows], *bounds)
    return feasibility(form, held["integer"][used] if held["integer"].any() else None)


def assert_irreducible(program, explanation):
    members = {(name, "row") for name in explanation.constraints} | set(explanation.bounds)
    assert explanation.irreducible and status_of(program, members) == "infeasible"
    assert [member for member in sorted(members) if status_of(program, members - {member}) != "optimal"] == []


def assert_exactly_irreducible(program, explanation):
    """In rationals, the members' normals have one dependency; it uses them all, and makes their limits contradict."""
    rows = [list(program.row_names).index(name) for name in explanation.constraints]
    bounds = [(list(program.variable_names).index(name), kind) for name, kind in explanation.bounds]
    normals = np.vstack([program.A[rows].toarray(), np.eye(len(program.c))[[j for j, _ in bounds]]])
    limits = [(program.row_lower[i], program.row_upper[i]) for i in rows]
    limits += [(program.lower[j], INF) if kind == "lower" else (-INF, program.upper[j]) for j, kind in bounds]
    entries = {j: {k: rational(v) for k, v in enumerate(line) if v} for j, line in enumerate(normals.T) if line.any()}
    reduced, pivots = DomainMatrix(entries, normals.T.shape, QQ).rref(method="GJ")
    assert pivots == tuple(range(len(limits) - 1))
    weights = [*(line[-1] for line in reduced.to_list()[: len(pivots)]), QQ(-1)]
    assert all(weights)
    margins = []
    for signed in (weights, [-weight for weight in weights]):
        pressed = [low if weight > 0 else high for weight, (low, high) in zip(signed, limits, strict=True)]
        if np.isfinite(pressed).all():
            margins.append(sum(weight * rational(side) for weight, side in zip(signed, pressed, strict=True)))
    assert max(margins) > 0


def rational(value):
    return QQ(*Fraction(repr(float(value))).as_integer_ratio())


def assert_smallest_repair(program, explanation):
    form, integer = program.minimization(), program.integer if program.integer.any() else None
    lower, upper = form.row_lower.copy(), form.row_upper.copy()
    for name, old, new in explanation.repair:
        i = list(program.row_names).index(name)
        lower[i], upper[i] = (new if side[i] == old else side[i] for side in (lower, upper))
    assert feasibility(replace(form, c=0 * form.c, row_lower=lower, row_upper=upper), integer) == "optimal"
    least = least_violation(form, integer)
    assert sum(abs(new - old) for _, old, new in explanation.repair) == pytest.approx(least, rel=1e-5, abs=1e-6)


@pytest.mark.filterwarnings("ignore::lpmodel.errors.ModelWarning")
@pytest.mark.parametrize(("path", "expected"), problems("infeasible"))
def test_public_infeasible_problems(path, expected):
    program = read_program(path)
    answer, name = solve(program), path.name.split(".")[0]
    if answer.status != expected:
        assert name in EDGE_OF_FEASIBILITY
        return
    explanation = explain(program, answer, time_limit=None)
    assert explanation.irreducible and explanation.constraints
    if name in EDGE_OF_FEASIBILITY:  # multipliers or margins of 1e-11, which HiGHS cannot tell from zero
        assert_exactly_irreducible(program, explanation)
    elif program.A.shape[0] < 1000:
        assert_irreducible(program, explanation)
        assert_smallest_repair(program, explanation)


def without_optimum(status, seeds):
    forms = [make(seed) for seed in seeds for make in (random_form, reducible_form)]
    programs = [program_of(form) for form in forms if verdict(form)[0] == status]
    assert len(programs) >= 20
    return programs


def test_random_conflicts_are_irreducible_and_their_repairs_smallest():
    for program in without_optimum("infeasible", range(4, 350, 5)):
        explanation = explain(program, solve(program))
        assert_irreducible(program, explanation)
        assert_smallest_repair(program, explanation)


def test_random_directions_are_rays_that_need_each_of_their_variables():
    for program in without_optimum("unbounded", range(4, 350, 5)):
        explanation = explain(program, solve(program))
        ray = np.array([explanation.direction.get(name, 0.0) for name in program.variable_names])
        moved = program.A @ ray
        assert program.c @ ray < 0 and list(explanation.direction) == explanation.variables
        assert np.isinf(np.where(moved > 0, program.row_upper, program.row_lower)[np.abs(moved) > 1e-8]).all()
        assert np.isinf(np.where(ray > 0, program.upper, program.lower)[ray != 0]).all()
        tight = program.A.toarray()[np.abs(moved) <= 1e-8][:, ray != 0]
        assert np.linalg.matrix_rank(np.vstack([tight, 0 * ray[ray != 0]])) == np.count_nonzero(ray) - 1


def test_conflicts_of_whole_numbers_are_irreducible_and_their_repairs_smallest():
    found = 0
    for seed in range(14):
        rng = np.random.default_rng(seed)
        A = rng.integers(-3, 6, (4, 5)) * (rng.random((4, 5)) < 0.6)
        middle, integer = A @ rng.uniform(0, 2, 5), np.arange(5) > 0
        form = form_of(rng.normal(size=5), A, np.floor(middle), np.ceil(middle), 0, 2)
        if verdict(form, integer)[0] == "infeasible":
            program = program_of(form, integer)
            explanation = explain(program, solve(program))
            assert "integer" in dict(explanation.bounds).values()
            assert_irreducible(program, explanation)
            assert_smallest_repair(program, explanation)
            found += 1
    assert found >= 5


def test_the_linear_rows_are_searched_first_and_curved_ones_rule_out_a_repair():
    program = program_of(form_of([1], [[1], [1], [1]], [-INF, 5, -INF], [2, INF, 1]))
    for curved, constraints, repaired in (
        ([2], ["r0", "r1"], False),
        ([0, 2], ["r1", "r2"], False),
        ([OBJECTIVE], ["r1", "r2"], True),
    ):
        convex = ConvexParts({row: coo_array([[2.0]]) for row in curved})
        explanation = explain(replace(program, convex=convex), Result(Status.INFEASIBLE))
        assert (explanation.constraints, bool(explanation.repair)) == (constraints, repaired)


def test_a_conflict_is_found_without_a_certificate():
    program = program_of(form_of([1, -3], [[1, -1], [1, 1], [1, -1]], [-INF, 1, 5], [2, INF, INF]))
    assert explain(program, Result(Status.INFEASIBLE)).constraints == ["r0", "r2"]


def test_crossed_bounds_are_a_conflict_that_no_right_side_mends():
    program = program_of(form_of([1, 1], [[1, 1]], 0, 9, [0, 3], [1, 2]))
    explanation = explain(program, solve(program))
    assert (explanation.constraints, explanation.bounds, explanation.repair) == (
        [],
        [("x1", "lower"), ("x1", "upper")],
        [],
    )
    assert "No change of right sides" in str(explanation)


def test_crossed_sides_are_moved_until_they_meet():
    program = program_of(form_of([1], [[1]], 5, 3, 0, 1))
    explanation = explain(program, solve(program))
    assert (explanation.constraints, explanation.repair) == (["r0"], [("r0", 5, 1)])


def test_a_long_conflict_is_printed_short_and_held_in_full():
    n = 300
    program = program_of(form_of(np.zeros(n), np.eye(n - 1, n, 1) - np.eye(n - 1, n), 1, INF, 0, n - 1.5))
    explanation = pickle.loads(pickle.dumps(explain(program, solve(program))))
    assert len(explanation.constraints) == n - 1 and len(explanation.algebra) == n + 1
    assert "259 more, in .algebra" in str(explanation)


def test_out_of_time_the_conflict_holds_but_is_not_called_irreducible():
    program = program_of(form_of([1, 1], [[1, 1], [1, 0], [0, 1]], [9, 0, 0], [INF, 2, 2]))
    answer = Result(Status.INFEASIBLE, farkas=np.array([1.0, -1.0, -1.0]))
    explanation = explain(program, answer, time_limit=1e-9)
    assert explanation.constraints == ["r0", "r1", "r2"] and not explanation.irreducible
    assert "cut short" in str(explanation) and "time_limit" in str(explanation)


@pytest.mark.parametrize("limit", [0, np.nan])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(InvalidValueError, match="time_limit"):
        explain(program_of(form_of([1], [[1]], 0, 1)), Result(Status.OPTIMAL), limit)
