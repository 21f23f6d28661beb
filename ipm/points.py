"""Points of a problem that have names: the analytic centre, the central path, and a vertex below a point."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.core.problem import finite_vector, general_form
from ipm.methods.centring import central_points
from ipm.simplex import crossover

if TYPE_CHECKING:
    from ipm.core.problem import Problem
    from ipm.core.types import VectorLike


def analytic_center(problem: "Problem") -> Floats:
    """The feasible x whose distances from the bounds have the largest product. The costs play no part.

    >>> ipm.analytic_center(ipm.Problem(c=[0, 0, 0], A=[[1, 2, 4]], b=[12])).round(6)
    array([4., 2., 1.])
    """
    form = general_form(problem, "analytic_center")
    points = central_points(replace(form, c=np.zeros(len(form.c))), [1.0])
    if points is None:
        raise InvalidValueError(
            "This problem has no analytic centre: its feasible set is unbounded, or holds no point that is strictly "
            "within the bounds. Bound every variable, and fix those that can take only one value."
        )
    return points[0]


def central_path(problem: "Problem", mu: "float | VectorLike") -> Floats:
    """The feasible x that minimizes c'x - mu sum(log(distance from each bound)): one row for each mu in a sequence.

    It runs from the analytic centre, for a large mu, to an optimum as mu goes to zero.

    >>> ipm.central_path(ipm.Problem(c=[3, 0], A=[[1, 1]], b=[1]), [2, 1e-9]).round(3)
    array([[0.333, 0.667],
           [0.   , 1.   ]])
    """
    form, is_single = general_form(problem, "central_path"), not np.asarray(mu).ndim
    mus = finite_vector("mu", [mu] if is_single else mu)
    for k in np.flatnonzero(mus <= 0)[:1]:
        raise InvalidValueError(f"mu={mus[k]} cannot be used: it must be positive. For the end of the path, solve.")
    points = central_points(form, mus.tolist())
    if points is None:
        raise InvalidValueError(
            "This problem has no central path, or mu is too small to compute it. A path needs a feasible point that is "
            "strictly within the bounds, and a set of optima that is neither empty nor unbounded."
        )
    return points[0] if is_single else points


def purify(problem: "Problem", x: "VectorLike") -> Floats:
    """A vertex that costs no more than the feasible point x. It need not be optimal unless x is nearly so.

    >>> ipm.purify(ipm.Problem(c=[1, 0], A=[[1, 1]], b=[8]), [3, 5])
    array([0., 8.])
    """
    return crossover.purify(general_form(problem, "purify"), finite_vector("x", x)).x
