import itertools

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint

import lpmodel as lp

A, LOW, HIGH = np.array([[-2, 2], [-8, 10], [1, 1]]), np.array([1, -np.inf, 0]), np.array([np.inf, 13, 9])
ROWS = [(A[[i]], LOW[i], HIGH[i]) for i in range(3)]


@pytest.mark.parametrize(
    "constraints",
    [
        (A, LOW, HIGH),
        (A.tolist(), LOW.tolist(), HIGH.tolist()),
        (sparse.coo_matrix(A), LOW, HIGH),
        LinearConstraint(sparse.csr_array(A), LOW, HIGH),
        [(A, LOW, HIGH)],
        [(A, LOW), (A, -np.inf, HIGH)],
        ROWS,
        [(a.ravel().tolist(), low, high) for a, low, high in ROWS],
        [LinearConstraint(*ROWS[0]), *ROWS[1:]],
    ],
)
def test_each_way_to_write_the_constraints(constraints):
    result = lp.milp([-1, -1], integrality=True, constraints=constraints)
    assert (result.fun, list(result.x), result.mip_dual_bound, result.mip_gap) == (-3, [1, 2], -3, 0)


@pytest.mark.parametrize("seed", range(40))
def test_every_kind_of_variable_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    c, kinds, lower = rng.normal(size=3), rng.integers(0, 4, 3), rng.integers(1, 3, 3)
    matrix = rng.normal(size=(2, 3))
    middle = matrix @ rng.uniform(0, 3, 3)
    rows = LinearConstraint(matrix, middle - 1, middle + 1)

    def choices(kind, low):
        within = [(k, k) for k in range(low, 4)] if kind % 2 else [(low, 3)]
        return within + [(0, 0)] * int(kind >= 2)

    boxes = itertools.product(*map(choices, kinds, lower))
    optima = [optimize.milp(c, bounds=Bounds(*np.transpose(box)), constraints=rows).fun for box in boxes]
    best = min((fun for fun in optima if fun is not None), default=None)
    result = lp.milp(c, integrality=kinds, bounds=Bounds(lower, 3), constraints=rows)
    assert (result.status, result.fun) == ((2, None) if best is None else (0, pytest.approx(best, abs=1e-6)))
    assert best is None or c @ result.x == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("call", [{"c": 1}, {"c": -1}, {"c": 1, "bounds": (1, -1)}, {"c": [1, 2], "bounds": ([1, 2],)}])
def test_the_fields_are_scipys(call):
    ours, theirs = lp.milp(**call), optimize.milp(**call)
    assert ours.keys() == theirs.keys()
    assert (ours.status, ours.success, ours.fun) == (theirs.status, theirs.success, theirs.fun)


def test_a_stopped_run_has_status_1_and_leaves_the_options_alone():
    rng, options = np.random.default_rng(0), {"time_limit": 0, "disp": False}
    result = lp.milp(-rng.random(40), integrality=1, constraints=(rng.random((20, 40)), 1, 5), options=options)
    assert (result.status, result.success, options) == (1, False, {"time_limit": 0, "disp": False})


def test_a_node_limit_keeps_the_best_plan():
    matrix = np.random.default_rng(0).integers(1, 50, (30, 60))
    result = lp.milp(-np.ones(60), integrality=1, constraints=(matrix, 0, 250), options={"node_limit": 3})
    assert (result.status, result.mip_node_count, result.message) == (1, 3, "Iteration limit reached.")
    assert (matrix @ result.x <= 250).all() and result.mip_dual_bound < result.fun == -result.x.sum()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"c": []}, "c is empty"),
        ({"c": [1, np.nan]}, "c holds inf, nan"),
        ({"integrality": [1, 5]}, "integrality must be 0, 1, 2 or 3"),
        ({"options": {"node_limit": "3"}}, "node_limit='3' cannot be used"),
        ({"bounds": 10}, "bounds must be"),
        ({"bounds": ([0, 0, 0], 1)}, r"lb of bounds has shape \(3,\)"),
        ({"bounds": (0, None)}, "ub of bounds holds nan or None"),
        ({"constraints": 10}, "constraints must be"),
        ({"constraints": [10]}, r"constraints\[0\] must be"),
        ({"constraints": ([[1, 2, 3]], 0, 1)}, "A of constraints has shape"),
        ({"constraints": [([[1, 2]], 0, 1), ([[1, np.inf]], 0, 1)]}, r"A of constraints\[1\] holds inf"),
        ({"constraints": ([[1, 2]], [0, 0], 1)}, "lb of constraints has shape"),
    ],
)
def test_bad_input_names_its_argument(call, message):
    with pytest.raises(ValueError, match=f"milp: {message}"):
        lp.milp(**{"c": [1, 2]} | call)
