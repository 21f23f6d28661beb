"""Rows that a binary switches on, against enumeration with HiGHS on each case."""

import itertools
import os
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from ipm.core.instance import Indicators, Instance
from ipm.core.options import SolveOptions
from ipm.engine import solve
from ipm.mip.audit import audited
from ipm.mip.indicators import switched
from tests.support.highs import load, verdict
from tests.support.reducible_forms import form_of

SEEDS = int(os.environ.get("LPMODEL_SEEDS", "100"))
INF = np.inf


def instance_of(form, binaries, rows, columns, values):
    integer = np.arange(len(form.c)) < binaries
    indicators = Indicators(np.array(rows), np.array(columns), np.array(values, bool))
    return Instance(
        form.c, form.A, form.row_lower, form.row_upper, form.lower, form.upper, integer, indicators=indicators
    )


def random_instance(seed):
    """Binaries first. The others have bounds that are near, huge or missing."""
    rng = np.random.default_rng(seed)
    binaries, n, plain, count = rng.integers(1, 5), rng.integers(1, 5), rng.integers(0, 3), rng.integers(2, 8)
    m, unit = plain + count, rng.choice([1, 1, 0.01, 1000])
    A = rng.integers(-4, 5, (m, binaries + n)) * (rng.random((m, binaries + n)) < 0.5) * rng.choice([1, 0.3], (m, 1))
    A[:, :binaries] *= unit * (rng.random((m, 1)) < 0.4)
    middle = A @ np.r_[rng.integers(0, 2, binaries), unit * rng.integers(0, 9, n)]
    middle = (middle + unit * rng.integers(-6, 7, m) * (np.arange(m) >= plain)).round(6)
    kind = rng.choice(["<=", ">=", "=", "between"], m, p=[0.4, 0.3, 0.15, 0.15])
    row_lower, row_upper = np.where(kind == "<=", -INF, middle), np.where(kind == ">=", INF, middle)
    far = rng.choice([20 * unit, 1e9, INF])
    lower, upper = np.r_[np.zeros(binaries), rng.choice([0, 0, -far], n)], np.r_[np.ones(binaries), np.full(n, far)]
    c = np.r_[unit * rng.integers(-20, 9, binaries), rng.integers(-2, 5, n)]
    form = form_of(c, A, row_lower, row_upper + 3 * unit * (kind == "between"), lower, upper)
    return instance_of(
        form, binaries, plain + np.arange(count), rng.integers(0, binaries, count), rng.random(count) < 0.6
    )


def enumerated(instance):
    """(status, objective, plan)"""
    best, binaries = ("infeasible", None, None), int(instance.integer.sum())
    for values in itertools.product((0.0, 1.0), repeat=binaries):
        lower, upper = np.r_[values, instance.lower[binaries:]], np.r_[values, instance.upper[binaries:]]
        row_lower, row_upper = instance.row_lower.copy(), instance.row_upper.copy()
        for row, column, value in zip(*instance.indicators, strict=True):
            if values[column] != value:
                row_lower[row], row_upper[row] = -INF, INF
        form = replace(instance.minimization(), row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper)
        status, objective = verdict(form)
        if status == "unbounded":
            return status, None, None
        if status == "optimal" and (best[1] is None or objective < best[1]):
            (highs := load(form)).run()
            best = status, objective, np.array(highs.getSolution().col_value)
    return best


@pytest.mark.parametrize("part", range(5))
def test_random_conditions_agree_with_enumeration(part):
    for seed in range(part, SEEDS, 5):
        instance = random_instance(seed)
        status, objective, plan = enumerated(instance)
        is_plain = plan is not None and np.abs(plan).max() < 1e6 and np.isfinite(instance.upper).all()
        for presolve in (True, False):
            with audited(plan, objective) if is_plain else nullcontext():
                result = solve(instance, SolveOptions(presolve=presolve, gap=0.0))
            expected = None if objective is None else pytest.approx(objective, rel=1e-9, abs=1e-6)
            assert (result.status, result.objective, result.misses) == (status, expected, None), seed


def either_five_or_nine(upper):
    """max x, where x <= 5 if z is 1 and x <= 9 if z is 0; and y <= x if z is 1."""
    form = form_of([0, -1, 0], [[0, 1, 0], [0, 1, 0], [0, -1, 1]], -INF, [5, 9, 0], upper=[1, INF, upper])
    return instance_of(form, 1, [0, 1, 2], [0, 0, 0], [1, 0, 1])


@pytest.mark.parametrize(("upper", "switches"), [(30, 0), (1e9, 1), (INF, 1)])
def test_the_big_m_is_the_least_that_both_cases_allow_and_a_huge_one_is_a_switch(upper, switches):
    instance = either_five_or_nine(upper)
    problem = switched(instance.minimization(), instance.integer, instance.indicators)
    assert problem.switches.shape[1] == switches
    assert problem.form.A[0, 0] == pytest.approx(4)
    assert solve(instance, SolveOptions()).objective == -9


def test_the_exact_plan_meets_only_the_rows_that_are_on():
    assert solve(either_five_or_nine(INF), SolveOptions(exact=True)).exact.objective == Fraction(-9)


def test_a_relaxation_keeps_the_rows_that_the_bounds_switch_on():
    instance = either_five_or_nine(INF)
    assert solve(instance, SolveOptions(relax=True)).status == "unbounded"
    held = solve(replace(instance, lower=np.array([1.0, 0, 0])), SolveOptions(relax=True))
    assert (held.objective, held.y.tolist()) == (-5, [-1, 0, 0])


def test_jobs_without_a_horizon_are_ordered_by_smiths_rule():
    lengths, weights = np.array([3, 7, 2, 9, 4, 6.5]), np.array([2, 3, 4, 1, 5, 2])
    pairs = list(itertools.combinations(range(6), 2))
    starts = np.eye(6)
    A = [np.r_[np.zeros(15), sign * (starts[a] - starts[b])] for a, b in pairs for sign in (1, -1)]
    form = form_of(
        np.r_[np.zeros(15), weights], A, -INF, -lengths[np.ravel(pairs)], upper=np.r_[np.ones(15), [INF] * 6]
    )
    result = solve(instance_of(form, 15, range(30), np.arange(15).repeat(2), [1, 0] * 15), SolveOptions())
    order = np.argsort(lengths / weights)
    assert result.objective == pytest.approx(weights[order] @ (np.cumsum(lengths[order]) - lengths[order]))
