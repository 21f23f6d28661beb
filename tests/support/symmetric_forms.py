"""Seeded integer programs with symmetry, as (form, integer flags), and their optima by SciPy's HiGHS."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.support.reducible_forms import form_of


def bins(seed, items=9, count=5):
    """Bin packing in which some items exclude each other, and some weigh the same. A bin is its items and its use."""
    rng = np.random.default_rng(seed)
    weights = rng.choice(rng.uniform(28, 48, items).round(2), items)
    pairs = [pair for pair in itertools.combinations(range(items), 2) if rng.random() < 0.15]
    block = np.array([[*weights, -100.3], *([*np.isin(range(items), pair), -1] for pair in pairs)])
    A = np.vstack((np.kron(np.eye(count), block), np.tile(np.eye(items, items + 1), count)))
    sides = np.repeat([[-np.inf, 1], [0, 1]], [count * len(block), items], axis=1)
    return form_of(np.tile([0] * items + [7.31], count), A, *sides, 0, 1), np.ones(A.shape[1], bool)


def machines(seed, jobs=6, count=4):
    """Identical machines and the least makespan. Some jobs must be done on two machines."""
    rng = np.random.default_rng(seed)
    times, copies = rng.uniform(1, 9, jobs).round(3), rng.choice([1, 1, 2], jobs)
    loads = np.c_[np.kron(np.eye(count), times), -np.ones(count)]
    A, n = np.vstack((loads, np.c_[np.tile(np.eye(jobs), count), np.zeros(jobs)])), jobs * count
    sides = np.r_[[-np.inf] * count, copies], np.r_[[0] * count, copies]
    return form_of(np.eye(n + 1)[n], A, *sides, 0, [1] * n + [np.inf]), np.arange(n + 1) < n


def plants(seed, width=4, count=4):
    """Copies of a random block of binary, general and continuous variables, which meet demands together."""
    rng = np.random.default_rng(seed)
    upper, integer = rng.choice([1, 1, 3], width), np.arange(width) > 0
    block, shared = rng.uniform(-3, 9, (2, width)).round(2), rng.uniform(1, 9, (3, width)).round(2)
    A = np.vstack((np.kron(np.eye(count), block), np.tile(shared, count)))
    demands = shared @ upper * count * rng.uniform(0.25, 0.35, 3)
    sides = np.r_[[-np.inf] * 2 * count, demands], np.r_[np.tile(abs(block) @ upper * 0.35, count), demands + 9]
    c = np.tile(shared.sum(axis=0) + rng.uniform(0, 5, width).round(2), count)
    return form_of(c, A, *sides, 0, np.tile(upper, count)), np.tile(integer, count)


def rotations(seed, n=11):
    """A roster on a cycle: two patterns of cover, each shifted to every day."""
    rng = np.random.default_rng(seed)
    patterns = rng.uniform(1, 4, (2, n)).round(1) * (rng.random((2, n)) < 0.4)
    A = np.array([np.roll(pattern, day) for pattern in patterns for day in range(n)])
    return form_of([1.7] * n, A, np.repeat(patterns.sum(axis=1) * 0.55, n), np.inf, 0, 2), np.ones(n, bool)


def edges(seed, points=6):
    """The most edges with no short cycle or full clique. Relabelling the points swaps no blocks."""
    rng, pairs = np.random.default_rng(seed), list(itertools.combinations(range(points), 2))
    groups = [group for size in (3, 4) for group in itertools.combinations(range(points), size)]
    limits = {3: 2, 4: rng.integers(3, 5)}
    A = [[set(pair) <= set(group) for pair in pairs] for group in groups]
    c = [-1 - (pair[0] < seed % 3) * 0.37 for pair in pairs]
    return form_of(c, A, -np.inf, [limits[len(group)] for group in groups], 0, 1), np.ones(len(pairs), bool)


def shuffled(program, seed):
    (form, integer), rng = program, np.random.default_rng(seed)
    rows, columns = (rng.permutation(size) for size in form.A.shape)
    limits = form.row_lower[rows], form.row_upper[rows], form.lower[columns], form.upper[columns]
    return form_of(form.c[columns], form.A.toarray()[rows][:, columns], *limits), integer[columns]


def marred(program, seed):
    """With one cost, bound, entry or kind of variable changed."""
    (form, integer), rng = program, np.random.default_rng(seed)
    is_hit, A = np.arange(len(integer)) == rng.choice(np.flatnonzero(integer)), form.A.copy()
    A.data[rng.choice(np.flatnonzero(A.data != np.rint(A.data)) if (A.data % 1).any() else A.nnz)] *= 0.75
    return [
        (replace(form, c=form.c - 0.01 * is_hit), integer),
        (replace(form, upper=form.upper - is_hit), integer),
        (replace(form, A=A), integer),
        (form, integer & ~is_hit),
    ][seed % 4]


def by_peer(form, integer):
    """An optimal plan and its objective, or None. The peer's continuous values may miss the rows by its tolerance."""
    rows, bounds = LinearConstraint(form.A, form.row_lower, form.row_upper), Bounds(form.lower, form.upper)
    result = milp(form.c, constraints=rows, integrality=integer, bounds=bounds, options={"mip_rel_gap": 0})
    return (result.x, result.fun) if result.success else None
