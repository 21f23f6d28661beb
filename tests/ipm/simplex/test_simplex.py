import os
import signal
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from ipm.core.errors import InvalidValueError
from ipm.core.form import Basis, GeneralForm, Place, compressed
from ipm.simplex.solver import Simplex, reoptimize
from tests.support.data import problems
from tests.support.highs import read_form, verdict
from tests.support.random_forms import random_form
from tests.support.vertices import assert_proved, assert_vertex, dense_form, inf

FURNITURE = dense_form([-16, -10], [[2, 2], [2, 1]], [-inf, -inf], [8, 6])
NETLIB = {"adlittle", "agg", "bandm", "boeing2", "cycle", "degen2", "fit1d", "forplan", "perold", "pilot4", "stair"}


def dense_program(m, n):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(m, n))
    b = A @ rng.random(n)
    return dense_form(rng.random(n), A, b, b)


def test_furniture_is_exact():
    point = reoptimize(FURNITURE, None)
    assert (point.x.tolist(), point.y.tolist(), point.z.tolist()) == ([2, 2], [-2, -6], [0, 0])


@pytest.mark.parametrize(
    ("form", "status", "objective"),
    [
        (dense_form([2, -2, 0], [[1, -1, 1]], [-3], [-3]), "unbounded", None),
        (dense_form([-1, -1], [[0, 1]], [-inf], [4]), "unbounded", None),
        (dense_form([1], [[0], [2]], [5, 4], [5, 4]), "infeasible", None),
        (dense_form([0, 0], [[1, 1]], [-inf], [5], [4, 3], [4, 3]), "infeasible", None),
        (dense_form([1, 1], [[1, 1]], [-inf], [7], [4, 3], [4, 3]), "optimal", 7),
        (dense_form([2, 3], [[0, -4]], [-inf], [-10], [0, -inf]), "optimal", 7.5),
        (dense_form([-30, 1e7], [[1, -1]], [-inf], [40], 0, 100), "optimal", -1200),
        (dense_form([-1], [[1e-10], [1]], [-inf, -inf], [2, 1e12]), "optimal", -2e10),
        (dense_form([-1, 0], [[1e-10, 1], [1, -1]], [-inf, -inf], [2, 1e12]), "optimal", -2e10),
        (dense_form([-1e-12, -2e-12], [[1, 1]], [-inf], [3]), "optimal", -6e-12),
        (dense_form([1, 2], [[1, 1]], [3e-12], [inf]), "optimal", 3e-12),
        (dense_form([1, -3], [[1, -1], [1, -1]], [-inf, 5], [2, inf]), "infeasible", None),
        (dense_form([-1], [], [], [], 0, 3), "optimal", -3),
        (dense_form([], [], [], []), "optimal", 0),
        (dense_form([], [], [30], [inf]), "infeasible", None),
    ],
)
def test_verdicts(form, status, objective):
    outcome = reoptimize(form, None)
    assert outcome.status == status
    assert_proved(form, outcome)
    assert objective is None or form.c @ outcome.x == pytest.approx(objective, rel=1e-14, abs=0)


def test_crossed_bounds_are_infeasible():
    assert reoptimize(replace(FURNITURE, upper=np.array([-1.0, 5])), None).status == "infeasible"


def test_rounding_dust_is_removed():
    form = dense_form([0, 0, 1], [[1, 0, 0], [0, 1, 0], [1, 1, -1]], [0.1, 0.2, 0.3], [0.1, 0.2, 0.3])
    basis = Basis(np.zeros(3, np.int8), np.ones(3, np.int8))
    assert reoptimize(form, basis).x.tolist() == [0.1, 0.2, 0.0]


@pytest.mark.parametrize("far", [1e9, 1e15, 1e30])
def test_far_bounds_are_used_only_where_they_bind(far):
    for seed in (seed for seed in range(70) if seed % 7 < 3):
        form = random_form(seed)
        boxed = replace(form, lower=np.maximum(form.lower, -far), upper=np.minimum(form.upper, far))
        assert form.c @ reoptimize(boxed, None).x + form.offset == pytest.approx(verdict(form)[1], abs=1e-9)
    assert reoptimize(dense_form([-1, 1], [[1, 1]], [0], [inf], -far, far), None).x.tolist() == [far, -far]
    assert reoptimize(dense_form([0, 0], [[1, 1]], [3 * far], [inf], -far, far), None).status == "infeasible"


def test_random_forms_agree_with_highs():
    for seed in range(700):
        form = random_form(seed)
        outcome, (status, objective) = reoptimize(form, None), verdict(form)
        assert_proved(form, outcome)
        assert status in (outcome.status, "unknown"), seed
        if status == "optimal":
            assert form.c @ outcome.x + form.offset == pytest.approx(objective, rel=1e-8, abs=1e-7)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.floats(0, 1))
def test_any_start_is_mended(seed, share):
    form, rng = random_form(seed, 90), np.random.default_rng(seed)
    rows, columns = ((rng.integers(1, 4, k) * (rng.random(k) > share)).astype(np.int8) for k in form.A.shape)
    assert_proved(form, reoptimize(form, Basis(columns, rows)))


@pytest.mark.parametrize("share", [0.2, 0.5, 1.0])
def test_dense_bases_of_any_size_and_rank(share):
    form = dense_program(120, 200)
    A = form.A.toarray()
    A[:, 1:100:2] = 3 * A[:, 0:100:2]
    b = A @ np.ones(200)
    form = dense_form(form.c, A, b, b)
    basis = Basis((np.arange(200) >= share * 200).astype(np.int8), np.ones(120, np.int8))
    assert_proved(form, reoptimize(form, basis))


@pytest.mark.parametrize(("path", "expected"), problems("netlib", NETLIB.__contains__))
def test_netlib_from_no_basis_and_again_from_the_optimum(path, expected):
    form, _ = read_form(path)
    outcome = reoptimize(form, None)
    assert_proved(form, outcome)
    assert form.c @ outcome.x + form.offset == pytest.approx(float(expected), rel=1e-9)
    assert reoptimize(form, outcome.basis).iterations == 0


@pytest.mark.parametrize(("path", "expected"), problems("infeasible", lambda name: name != "gosh"))
def test_infeasible_set(path, expected):
    form, _ = read_form(path)
    outcome = reoptimize(form, None)
    assert outcome.status == "infeasible"
    assert_proved(form, outcome)


def test_a_basis_with_dense_rows_and_columns():
    n, rng = 3000, np.random.default_rng(0)
    border = sparse.csc_array(rng.random((n, 3)) * (rng.random((n, 3)) < 0.6))
    band = sparse.diags_array([4.0, 1.0, -1.0], offsets=[0, 1, -2], shape=(n, n))
    A = sparse.block_array([[band, border], [border[::-1].T, np.eye(3)]]).tocsc().sorted_indices()
    x = rng.uniform(1, 2, n + 3)
    form = GeneralForm(x, compressed(A.data, A.indices, A.indptr, A.shape), A @ x, A @ x, 0 * x, inf * x)
    outcome = reoptimize(form, Basis(np.zeros(n + 3, np.int8), np.ones(n + 3, np.int8)))
    assert outcome.iterations == 0
    np.testing.assert_allclose(outcome.x, x, rtol=1e-9)


def test_a_deadline_cuts_a_long_factorization_short():
    n, rng = 12000, np.random.default_rng(0)
    A = sparse.csc_array((rng.random(8 * n), (rng.integers(0, n, 8 * n), np.repeat(np.arange(n), 8))), shape=(n, n))
    ones = np.ones(n)
    form = GeneralForm(ones, compressed(A.data, A.indices, A.indptr, A.shape), ones, ones, 0 * ones, inf * ones)
    outcome = reoptimize(form, Basis(np.zeros(n, np.int8), np.ones(n, np.int8)), time.monotonic())
    assert outcome.status == "time_limit"
    assert 0 < np.count_nonzero(outcome.basis.rows == Place.BASIC) < n


@pytest.mark.parametrize("kinds", [300, 100_000])
def test_one_pivot_passes_any_number_of_breakpoints(kinds):
    """A knapsack that may take fractions is filled best in the order of worth for weight."""
    rng, n = np.random.default_rng(0), 100_000
    weights, ratios = rng.uniform(1, 9, n), rng.choice(rng.uniform(1, 2, kinds), n)
    room, order = weights.sum() / 3, np.argsort(-ratios)
    form = replace(dense_form(-ratios * weights, [weights], [-inf], [room]), upper=np.ones(n))
    taken = np.diff(np.minimum(weights[order].cumsum(), room), prepend=0.0)
    outcome = reoptimize(form, None)
    assert form.c @ outcome.x == pytest.approx(-ratios[order] @ taken, rel=1e-11)
    assert outcome.iterations < 100


def test_edits_agree_with_fresh_solves():
    for seed in range(100):
        form, rng = random_form(seed), np.random.default_rng(seed)
        simplex, n = Simplex(form), len(form.c)
        lower, upper = np.r_[form.lower, form.row_lower], np.r_[form.upper, form.row_upper]
        for _ in range(8):
            j, c = int(rng.integers(len(lower))), form.c * rng.choice([1, 1, 1, 0, -1], n)
            lower[j], upper[j] = [(-inf, inf), (0.0, 0.0), (-2.0, 3.0), (1.0, inf)][rng.integers(4)]
            simplex.set_bounds(j, lower[j], upper[j])
            simplex.set_costs(c)
            edited = replace(form, c=c, lower=lower[:n], upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:])
            assert_proved(edited, simplex.solve())


def test_limits_leave_a_basis_to_go_on_from():
    form = dense_program(40, 80)
    stopped = reoptimize(form, None, max_iterations=5)
    assert (stopped.status, stopped.iterations) == ("iteration_limit", 5)
    assert_vertex(form, stopped)
    assert reoptimize(form, None, deadline=time.monotonic()).status == "time_limit"
    assert reoptimize(form, stopped.basis).status == "optimal"


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_stops_a_run():
    simplex = Simplex(dense_program(900, 1800))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        assert simplex.solve().status == "interrupted"
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_bad_input_is_refused():
    with pytest.raises(InvalidValueError, match="does not fit"):
        reoptimize(FURNITURE, Basis(np.zeros(3, np.int8), np.full(2, Place.LOWER, np.int8)))
    with pytest.raises(InvalidValueError, match="NaN bound"):
        reoptimize(replace(FURNITURE, lower=np.array([np.nan, 0])), None)
    with pytest.raises(InvalidValueError, match="Variable 4 of 4"):
        Simplex(FURNITURE).set_bounds(4, 0.0, 1.0)
    with pytest.raises(InvalidValueError, match="2 finite numbers"):
        Simplex(FURNITURE).set_costs(np.array([1, inf]))
