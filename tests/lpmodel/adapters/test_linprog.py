import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse

import lpmodel as lp
from lpmodel.adapters.linprog import linprog

MATRICES = [np.array, np.ndarray.tolist, sparse.csr_array, sparse.coo_matrix, sparse.lil_array, pd.DataFrame]
VECTORS = [np.array, list, tuple, lambda v: v[:, None], lambda v: v[None, :], pd.Series]


def close_to(expected, within=1e-7):
    return None if expected is None else pytest.approx(expected, rel=1e-6, abs=within)


def random_call(seed):
    """Continuous data, so that the optimum and its marginals are unique."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 7)
    inside = rng.uniform(0.5, 2, n)

    def any_of(choices):
        return choices[rng.integers(len(choices))]

    call = {"c": any_of(VECTORS)(rng.normal(size=n))}
    for kind, count, room in (("ub", rng.integers(0, 8), any_of([1, 1, 1, -1])), ("eq", rng.integers(0, n), 0)):
        if count:
            A = rng.normal(size=(count, n))
            call[f"A_{kind}"] = any_of(MATRICES)(A)
            call[f"b_{kind}"] = any_of(VECTORS)(A @ inside + room * rng.random(count))
    each = [(any_of([None, -np.inf, 0, -1.5]), any_of([None, np.inf, 3, 4.5])) for _ in range(n)]
    call["bounds"] = any_of([None, [], (0, 5), [(-2, 5)], [[0], [4]], (None, None), each, np.array(each, float)])
    call["method"] = any_of(["highs", "highs-ds", "HIGHS-IPM"])
    call["options"] = any_of([{"presolve": False}, {"presolve": False, "maxiter": 999, "time_limit": 99.0}])
    return call


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_every_field_agrees_with_scipy(first):
    for seed in range(first, first + 100):
        call = random_call(seed)
        ours, theirs = linprog(**call), optimize.linprog(**call)
        assert (ours.status, ours.success) == (theirs.status, theirs.success), seed
        assert ours.keys() >= theirs.keys()
        for field in ("x", "fun", "slack", "con"):
            assert ours[field] == close_to(theirs[field]), (seed, field)
        for side in ("ineqlin", "eqlin", "lower", "upper"):
            for field in ("residual", "marginals"):
                assert ours[side][field] == close_to(theirs[side][field]), (seed, side)


@pytest.mark.parametrize("seed", range(40))
def test_integrality_of_every_kind_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    call = {"c": rng.normal(size=4), "A_ub": rng.normal(size=(3, 4)), "b_ub": rng.uniform(0, 6, 3)}
    call["bounds"] = np.column_stack([rng.integers(0, 3, 4), rng.integers(4, 8, 4)])
    call["integrality"] = 1 if seed % 4 == 0 else rng.integers(0, 4, 4)
    ours, theirs = linprog(**call), optimize.linprog(**call, options={"mip_rel_gap": 0})
    assert (ours.status, ours.fun) == (theirs.status, close_to(theirs.fun, 1e-5))


@pytest.mark.parametrize(("sign", "need", "best"), [(1, 0, 0), (1, 1, 3), (1, 1e7 + 0.5, 1e7 + 0.5), (-1, 1, 3)])
def test_a_semi_continuous_variable_needs_no_far_bound(sign, need, best):
    bounds = (3, None) if sign > 0 else (None, -3)
    assert linprog([sign], [[-sign]], [-need], bounds=bounds, integrality=2).fun == pytest.approx(best)


@pytest.mark.parametrize("bounds", [(2, 1), (np.inf, None), (None, -np.inf)])
def test_impossible_bounds_are_infeasible(bounds):
    assert linprog([1], bounds=bounds).status == 2


def test_the_result_is_a_dict_with_attributes():
    result = pickle.loads(pickle.dumps(linprog(-1, [[2]], 3, method="revised simplex", x0=[0], options={"tol": 1e-9})))
    assert (result.fun, result["x"][0], result.ineqlin.marginals[0]) == (-1.5, 1.5, -0.5)
    assert "marginals: [-0.5]" in repr(result)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ({"c": []}, ValueError, "c is empty"),
        ({"c": None}, TypeError, "c is empty"),
        ({"c": [1, None]}, ValueError, "c holds inf, nan or None"),
        ({"c": [1, 1], "A_ub": [[1, 1]], "b_ub": [1, 2]}, ValueError, r"A_ub has shape \(1, 2\)"),
        ({"c": [1, 1], "b_eq": [1]}, ValueError, "A_eq has shape"),
        ({"c": [1, 1, 1], "bounds": [(0, 1)] * 2}, ValueError, "bounds has shape"),
        ({"c": [1, 1], "bounds": [(0, 1), (0,)]}, ValueError, "bounds must be an array"),
        ({"c": [1, 1], "bounds": [(0, 1), None]}, ValueError, "bounds must be an array"),
        ({"c": [1], "bounds": (0, "many")}, ValueError, "bounds must be an array"),
        ({"c": [1], "bounds": {0: 1}}, TypeError, "bounds must be an array"),
        ({"c": [1, 1], "A_ub": [[1, 1], [1]], "b_ub": [1, 2]}, TypeError, "A_ub must be an array"),
        ({"c": [1, 1], "integrality": [[1, 1], [1]]}, ValueError, "integrality must be an array"),
        ({"c": [1], "integrality": 4}, ValueError, "0, 1, 2 or 3"),
        ({"c": [1], "method": "guess"}, ValueError, "guess"),
        ({"c": [1], "callback": print}, NotImplementedError, "callback"),
    ],
)
def test_bad_calls_raise_as_in_scipy(call, error, words):
    with pytest.raises(error, match=words):
        linprog(**call)


def share_calls(shares):
    """Shares that must add up to 1, as bounds, as right sides and as coefficients."""
    n = len(shares)
    c, total = np.arange(1.0, n + 1), {"A_eq": np.ones((1, n)), "b_eq": [1]}
    yield {"c": c, **total, "bounds": np.column_stack([shares, shares])}
    yield {"c": c, **total, "A_ub": -np.eye(n), "b_ub": -shares}
    yield {"c": c, "A_eq": np.vstack([np.eye(n), np.ones(n)]), "b_eq": np.append(shares, 1.0)}
    yield {"c": c, "A_eq": shares[None], "b_eq": [1], "bounds": (1, 1), "integrality": 1}


@pytest.mark.parametrize("count", [3, 5, 7, 10])
def test_equal_float32_shares_add_up_as_in_scipy(count):
    for call in share_calls(np.full(count, 1 / count, np.float32)):
        ours, theirs = linprog(**call), optimize.linprog(**call)
        assert (ours.status, theirs.status, ours.fun) == (0, 0, close_to(theirs.fun))


@pytest.mark.parametrize("seed", range(12))
def test_computed_float32_shares_add_up_within_their_rounding_only(seed):
    amounts = np.random.default_rng(seed).uniform(1, 900, 3 + seed).astype(np.float32)
    shares = amounts / amounts.sum()
    for call in share_calls(shares):
        result = linprog(**call)
        assert result.x == close_to(np.ones(len(shares)) if "integrality" in call else shares, 1e-6)
        assert len(result.eqlin.marginals) == len(call["b_eq"])
    assert [linprog(**call).status for call in share_calls(shares * np.float32(1.00001))] == [2] * 4


def test_only_float32_shares_may_miss_their_total():
    shares = [0.6000001, 0.4]
    assert [linprog(**call).status for call in share_calls(np.float32(shares))] == [0] * 4
    assert not any("single precision" in linprog(**call).message for call in share_calls(np.array(shares)))


def test_a_second_try_says_so_and_gives_marginals():
    result = linprog([2, 3], [[-1, 0], [1, 0]], np.float32([-0.12345679, 0.12345677]), [[1, 1]], [1])
    assert "single precision" in result.message
    assert (*result.ineqlin.marginals, *result.eqlin.marginals) == close_to((0, -1, 3))


def test_an_empty_integrality_is_none():
    assert linprog([1, 1], bounds=(0.5, 1), integrality=[]).fun == 1


def test_an_unknown_option_warns():
    with pytest.warns(lp.ModelWarning, match="speed"):
        assert linprog([1], options={"speed": 11}).success


def test_a_huge_bound_is_none_as_in_scipy():
    assert linprog([-1], bounds=(0, 1e30)).status == optimize.linprog([-1], bounds=(0, 1e30)).status == 3


def test_the_older_methods_take_a_callback():
    seen = []
    result = linprog([-16, -10], [[2, 2], [2, 1]], [8, 6], method="interior-point", callback=seen.append)
    assert [step.nit for step in seen] == list(range(len(seen)))
    assert (seen[-1].fun, *seen[-1].slack) == close_to((result.fun, 0, 0), 1e-5)


def test_a_huge_side_is_no_limit():
    assert linprog([-1], [[1]], [1e30]).status == optimize.linprog([-1], [[1]], [1e30]).status == 3
