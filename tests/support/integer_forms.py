"""Seeded integer programs, as (form, integer flags), and their optima by brute force."""

import itertools

import numpy as np

from tests.support.reducible_forms import form_of


def _rows_near(rng, A, point):
    """Sides of all kinds, most of which the point meets."""
    m, at = len(A), A @ point
    kind = rng.choice(4, m, p=[0.4, 0.35, 0.15, 0.1])
    below, above = at - rng.integers(-1, 9, m) / 2, at + rng.integers(-1, 9, m) / 2
    lower = np.select([kind == 0, kind == 2], [-np.inf, at], below)
    return lower, np.select([kind == 1, kind == 2], [np.inf, at], above)


def tiny(seed):
    """Few enough integers to try every point; bounds may be negative or fractional."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 5), rng.integers(1, 7)
    A = rng.integers(-9, 10, (m, n)) * (rng.random((m, n)) < 0.75) / rng.choice([1, 1, 2, 10, 3], (m, 1))
    lower = rng.integers(-2, 2, n)
    upper = lower + rng.integers(1, 4, n)
    sides = _rows_near(rng, A, rng.integers(lower, upper + 1))
    lower, upper = lower - rng.choice([0, 0.5], n), upper + rng.choice([0, 0.7], n)
    return form_of(rng.integers(-20, 21, n) / rng.choice([1, 4, 100]), A, *sides, lower, upper), np.ones(n, bool)


def brute_force(form):
    """The optimum of a form of bounded integers, or None."""
    ranges = (np.arange(np.ceil(low), np.floor(high) + 1) for low, high in zip(form.lower, form.upper, strict=True))
    points = np.array(list(itertools.product(*ranges)))
    rows = points @ form.A.T.toarray()
    points = points[((rows >= form.row_lower - 1e-9) & (rows <= form.row_upper + 1e-9)).all(axis=1)]
    return (points @ form.c).min() + form.offset if len(points) else None


def mixed(seed):
    """Binary, general and continuous variables, some of them bounded only by rows."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(3, 12), rng.integers(5, 20)
    A = rng.integers(-12, 20, (m, n)) * (rng.random((m, n)) < 0.5) / rng.choice([1, 1, 4, 10], (m, 1))
    integer = rng.random(n) < 0.7
    integer[0] = True
    lower = rng.choice([0, 0, 0, -3], n)
    upper = lower + rng.choice([1, 1, 4, 12], n)
    row_lower, row_upper = _rows_near(rng, A, rng.integers(lower, upper + 1))
    by_row = rng.random(n) < 0.15
    A = np.vstack((A, np.eye(n)[by_row]))
    sides = np.append(row_lower, lower[by_row]), np.append(row_upper, upper[by_row])
    bounds = np.where(by_row, -np.inf, lower), np.where(by_row, np.inf, upper)
    return form_of(rng.integers(-30, 31, n) * (integer | (seed % 3 > 0)), A, *sides, *bounds), integer


def knapsacks(seed, m=3, n=20):
    rng = np.random.default_rng(seed)
    A = rng.integers(1, 100, (m, n)) * rng.choice([1, 1, 1, -1], (m, n))
    c = -np.abs(A).mean(axis=0).round() - rng.integers(0, 30, n)
    return form_of(c, A, -np.inf, np.maximum(A.sum(axis=1), 0) // 3, 0, 1), np.ones(n, bool)


def fixed_charges(seed, places=8, arcs=24, big=None):
    """A flow in a network whose arcs cost something to open: flow <= big * open, or the arc's capacity."""
    rng = np.random.default_rng(seed)
    tails = np.append(np.arange(places), rng.integers(0, places, arcs - places))
    heads = (tails + np.append(np.ones(places, int), rng.integers(1, places, arcs - places))) % places
    balance = np.zeros((places, arcs))
    balance[heads, np.arange(arcs)], balance[tails, np.arange(arcs)] = 1, -1
    demand = rng.integers(0, 20, places)
    demand[0] -= demand.sum()
    capacity = np.append(np.full(places, -demand[0]), rng.integers(10, 60, arcs - places))
    A = np.block([[balance, 0 * balance], [np.eye(arcs), -np.diag(capacity if big is None else np.full(arcs, big))]])
    sides = np.append(demand, np.full(arcs, -np.inf)), np.append(demand, np.zeros(arcs))
    c = np.append(rng.integers(1, 10, arcs), rng.integers(20, 200, arcs))
    return form_of(c, A, *sides, 0, np.repeat([np.inf, 1], arcs)), np.repeat([False, True], arcs)


def packings(seed, n=20):
    """Binaries that exclude or need each other in pairs."""
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in itertools.combinations(range(n), 2) if rng.random() < 0.35]
    signs = rng.choice([1, -1], len(pairs), p=[0.93, 0.07])
    A = np.array([np.eye(n)[i] + sign * np.eye(n)[j] for (i, j), sign in zip(pairs, signs, strict=True)])
    return form_of(-rng.integers(5, 15, n), A, -np.inf, signs > 0, 0, 1), np.ones(n, bool)
