"""Given starts, the methods' own, and options that a method cannot use."""

import math
import subprocess
import sys

import numpy as np
import pytest

import ipm
from ipm.methods.registry import METHODS, SPECIAL_OPTIONS
from tests.support.textbook import CANONICAL, SIMPLEX, TWO_ROWS

INSIDE = {"x0": [0.5, 0.5, 1, 1], "y0": [-3, -0.5], "z0": [1.5, 1.5, 3, 0.5]}
VALUES = INSIDE | {"step_fraction": 0.6, "step_rule": "euclidean", "initialization": "phase-one"}
STARTABLE = [name for name in METHODS if name != "karmarkar"]


def taken(method, start):
    return {name: part for name, part in start.items() if name in METHODS[method].options}


@pytest.mark.parametrize("method", STARTABLE)
def test_the_trace_begins_at_the_given_start(method):
    start = taken(method, INSIDE)
    result = ipm.solve(TWO_ROWS, method=method, **start)
    for name, part in start.items():
        assert getattr(result.trace[0], name[0]) == pytest.approx(part)
    assert result.x == pytest.approx([0.5, 1.5, 0, 0], abs=1e-6) and len(result.trace) == result.iterations + 1


@pytest.mark.parametrize("method", STARTABLE)
def test_a_start_is_carried_through_bounds_of_every_kind(method):
    problem = ipm.Problem([1, -2, 1, 3], [[1, 1, 1, 1]], [6], lower=[1, None, -1, 2], upper=[None, 4, 5, 2])
    start = taken(method, {"x0": [2, 1, 1, 2], "y0": [0.5]})
    result = ipm.solve(problem, method=method, **start)
    for name, part in start.items():
        assert getattr(result.trace[0], name[0]) == pytest.approx(part)
    assert result.objective == pytest.approx(-2)


@pytest.mark.parametrize("method", [name for name in STARTABLE if not name.startswith("dual")])
def test_x0_alone_will_do(method):
    result = ipm.solve(TWO_ROWS, method=method, x0=INSIDE["x0"])
    assert result.trace[0].x == pytest.approx(INSIDE["x0"]) and result.objective == pytest.approx(-3.5)


@pytest.mark.parametrize("method", ["affine", "projective", "barrier", "centers", "primal-path", "bidirectional"])
def test_a_start_in_an_unbounded_set(method):
    bounded = ipm.solve(ipm.Problem([1, 2, 0], [[1, 1, -1]], [1]), method=method, x0=[2, 2, 3])
    assert bounded.objective == pytest.approx(1)
    free = ipm.solve(ipm.Problem([1, 0], [[1, -1]], [-3], lower=[None, 0]), method=method, x0=[1, 4])
    assert free.objective == pytest.approx(-3)
    assert ipm.solve(ipm.Problem([-1, 0], [[1, -1]], [1]), method=method, x0=[2, 1]).status == "unbounded"


@pytest.mark.parametrize(
    ("method", "start", "message"),
    [
        ("affine", {"x0": [1, 1, 0, 1]}, r"not interior, since x0\[2\]"),
        ("mehrotra", {"x0": [1, -1, 1, 1]}, r"not interior, since x0\[1\]"),
        ("primal-dual-path", {"z0": [1, 1, 0, 1]}, r"not interior, since z0\[2\]"),
        ("barrier", {"x0": [1, 1, 1, 1]}, "not feasible, since it violates row 0"),
        ("dual-affine", {"y0": [-1, -0.5]}, "not strictly feasible for the dual.*variable 0"),
        ("short-step", {**INSIDE, "z0": [1, 1, 1, 1]}, "not feasible, since z0 differs"),
        ("potential", {"y0": INSIDE["y0"]}, "needs x0"),
        ("dual-path", {"x0": INSIDE["x0"]}, "needs y0"),
        ("affine", {"x0": [1, 1]}, "x0 has 2 entries"),
        ("affine", {"x0": [1, 1, math.nan, 1]}, "finite"),
        ("affine", {"x0": "centre"}, "real numbers"),
        ("affine", {"x0": INSIDE["x0"], "initialization": "big-m"}, "one or the other"),
        ("affine", {"step_rule": "short"}, "one of 'long'"),
        ("affine", {"step_fraction": 1}, "between 0 and 1"),
        ("karmarkar", {"x0": INSIDE["x0"]}, "only on its canonical form"),
    ],
)
def test_a_start_that_cannot_be_used_says_why(method, start, message):
    with pytest.raises(ipm.Error, match=message):
        ipm.solve(TWO_ROWS, method=method, **start)


@pytest.mark.parametrize("method", METHODS)
def test_no_option_is_ignored(method):
    plain = ipm.solve(TWO_ROWS, method=method, max_iterations=12).trace
    for name in SPECIAL_OPTIONS:
        if name not in METHODS[method].options:
            with pytest.raises(ipm.Error, match=f"{method} method cannot use {name}"):
                ipm.solve(TWO_ROWS, method=method, **{name: VALUES.get(name, True)})
        elif name not in (*INSIDE, "monotone"):
            varied = ipm.solve(TWO_ROWS, method=method, max_iterations=12, **{name: VALUES.get(name, True)}).trace
            assert np.abs(varied[2].x - plain[2].x).max() > 1e-6


def test_phase_one_ends_at_an_interior_feasible_point():
    result = ipm.solve(SIMPLEX, method="affine", initialization="phase-one")
    costs = [entry.objective for entry in result.trace if abs(entry.x.sum() - 8) < 1e-12]
    assert len(costs) > result.iterations - 4 and np.diff(costs).max() < 0 and result.objective == pytest.approx(-16)


@pytest.mark.parametrize("method", ["affine", "dual-affine", "projective"])
@pytest.mark.parametrize("side", ["primal", "dual"])
def test_big_m_grows_until_it_is_large_enough(method, side):
    """Two rows that are nearly parallel put the optimum far beyond what the start suggests."""
    rows = np.array([[1, -1], [-1, 1.0001]])
    sign, optimum = (1, -20001) if side == "primal" else (-1, 20001)
    b, c = ([1, 1], [-1, 0]) if side == "primal" else ([1, 0], [1, 1])
    result = ipm.solve(ipm.Problem([*c, 0, 0], np.c_[rows, sign * np.eye(2)], b), method=method)
    assert result.objective == pytest.approx(optimum) and "began again" in result.message


@pytest.mark.parametrize("shift", [-3, -0.1, 2])
def test_karmarkar_notices_an_optimum_that_is_not_zero(shift):
    result = ipm.solve(ipm.Problem(CANONICAL.c + shift, CANONICAL.A, CANONICAL.b), method="karmarkar")
    assert result.objective == pytest.approx(shift) and result.status == "optimal" and "not be 0" in result.message


@pytest.mark.parametrize(("c", "optimum"), [([1, 0, -1], -1), ([0, 0, 0], 0), ([2, 2, 2], 2)])
def test_karmarkar_where_the_centre_costs_nothing_or_is_optimal(c, optimum):
    result = ipm.solve(ipm.Problem(c, [[1, 1, 1]], [1]), method="karmarkar")
    assert result.status == "optimal" and result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("error", [ZeroDivisionError, TimeoutError])
def test_an_error_in_the_callback_is_not_taken_for_the_methods_own(error):
    def callback(progress):
        raise error

    with pytest.raises(error):
        ipm.solve(TWO_ROWS, callback=callback)


def test_the_default_path_imports_no_other_method():
    code = (
        "import sys, lpmodel as lp; m = lp.Model(); x = m.variables('x', 3); m.add(x.sum() >= 1); m.minimize(x.sum());"
        "m.solve(presolve=False); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    unwanted = (
        "ipm.methods.textbook.common",
        "ipm.methods.textbook.primal",
        "ipm.newton.paired",
        "ipm.core.trace",
        "lpmodel.study",
    )
    assert "ipm.methods.mehrotra" in loaded and not [name for name in loaded if name.startswith(unwanted)]
