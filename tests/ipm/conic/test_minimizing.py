"""The barrier method on callables."""

import numpy as np
import pytest
from scipy import sparse
from scipy.special import logsumexp, softmax

import ipm

ENTROPY = ipm.Smooth(lambda x: x @ np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x)


def linear(c):
    return ipm.Smooth(lambda x: np.dot(c, x), lambda x: c, np.zeros_like)


def ball(centre, radius):
    return ipm.Smooth(
        lambda x: (x - centre) @ (x - centre) - radius**2,
        lambda x: 2 * (x - centre),
        lambda x: 2 * sparse.eye_array(len(x)),
    )


@pytest.mark.parametrize("start", [[0.2, 0.3, 0.5], [50, 1e-6, 3], [0, -1, 0]])
def test_entropy_is_greatest_at_the_uniform_distribution(start):
    result = ipm.minimize(ENTROPY, start, A=[[1, 1, 1]], b=[1], lower=0)
    assert result.status == "optimal"
    assert result.x == pytest.approx(np.full(3, 1 / 3), abs=1e-7)
    assert (result.objective, result.y[0]) == pytest.approx((-np.log(3), 1 - np.log(3)), abs=1e-7)


@pytest.mark.parametrize("start", [0.5, 3.0, -1000.0])
def test_steps_are_cut_where_newtons_method_diverges(start):
    hyperbola = ipm.Smooth(lambda x: np.hypot(1, x), lambda x: x / np.hypot(1, x), lambda x: np.hypot(1, x) ** -3)
    result = ipm.minimize(hyperbola, [start])
    assert (result.status, result.x[0]) == ("optimal", pytest.approx(0, abs=1e-7))


def test_a_dense_singular_hessian():
    p = np.array([0.7, 0.2, 0.1])
    function = ipm.Smooth(
        lambda x: logsumexp(x) - p @ x,
        lambda x: softmax(x) - p,
        lambda x: np.diag(softmax(x)) - np.outer(softmax(x), softmax(x)),
    )
    result = ipm.minimize(function, [0, 0, 5])
    assert result.status == "optimal"
    assert softmax(result.x) == pytest.approx(p, abs=1e-7)


def test_a_domain_that_is_known_only_from_values():
    function = ipm.Smooth(lambda x: 100 * x - np.log(x), lambda x: 100 - 1 / x, lambda x: x**-2)
    assert ipm.minimize(function, [7]).x == pytest.approx([0.01])


@pytest.mark.parametrize("start", [[0, 0], [1, 1], [300, -40]])
def test_a_constraint_and_its_dual(start):
    result = ipm.minimize(linear([3.0, 4.0]), start, constraints=[ball(np.ones(2), 2)])
    assert result.status == "optimal"
    assert result.x == pytest.approx([-0.2, -0.6], abs=1e-6)
    assert result.y == pytest.approx([-5 / 4], abs=1e-6)


def test_the_callables_are_called_only_inside_the_bounds():
    seen = []
    watched = ipm.Smooth(lambda x: seen.append(x) or ENTROPY.value(x), ENTROPY.gradient, ENTROPY.hessian)
    result = ipm.minimize(watched, [9, 9, 9], lower=[0, 1, 2], upper=[0.25, 5, 2])
    assert (result.status, result.x) == ("optimal", pytest.approx([0.25, 1, 2], abs=1e-7))
    assert all(0 < x[0] < 0.25 and 1 < x[1] < 5 for x in seen)


def test_disjoint_balls_are_infeasible():
    result = ipm.minimize(linear([1.0, 0.0]), [0, 3], constraints=[ball(np.zeros(2), 1), ball(np.full(2, 2.0), 1)])
    assert result.status == "infeasible"
    assert (result.farkas < 0).all()


def test_limits_are_kept():
    result = ipm.minimize(ENTROPY, [5, 9], lower=0, max_iterations=2)
    assert (result.status, result.iterations) == ("iteration_limit", 2)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (np.sum, {}, "must be an ipm.Smooth"),
        (ipm.Smooth(np.sum, np.sum, np.zeros_like), {}, r"gradient returned float64 of shape \(\)"),
        (ipm.Smooth(lambda x: -x @ x, lambda x: -2 * x, lambda x: -2 * np.eye(2)), {}, "is not convex"),
        (ENTROPY, {}, "not finite at the starting point"),
        (ENTROPY, {"A": [[1, 1]]}, "both A and b"),
        (ENTROPY, {"method": "karmarkar"}, "barrier method"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ipm.Error, match=message):
        ipm.minimize(function, [-1, 1], **arguments)
