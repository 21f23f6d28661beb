"""Seeded random linear programs that are rich in what presolve removes."""

import numpy as np
from scipy.sparse import csc_array

from ipm.core.form import GeneralForm, compressed


def form_of(c, A, row_lower, row_upper, lower=0.0, upper=np.inf):
    """A form from dense data; a single number stands for every row or column."""
    matrix = csc_array(A, dtype=float)
    m, n = matrix.shape
    limits = (np.full(size, side, float) for side, size in ((row_lower, m), (row_upper, m), (lower, n), (upper, n)))
    return GeneralForm(np.array(c, float), compressed(matrix.data, matrix.indices, matrix.indptr, (m, n)), *limits)


def _grow(rng, A):
    """The matrix with one more row: empty, short, or a multiple of another."""
    row, kind = np.zeros(A.shape[1]), rng.integers(6)
    if kind >= 4:
        row = A[rng.integers(len(A))] * rng.choice([-2, -1, 0.5, 1, 3])
    else:
        row[rng.integers(0, len(row), kind)] = rng.choice([-3, -2, -1, 1, 1, 2, 4], kind)
    return np.vstack([A, row])


def _limits(rng, value, shares):
    """Limits around `value` (lower only, upper only, both, equal, none), and multipliers that press on them."""
    count = len(value)
    kind = rng.choice(5, count, p=shares)
    below, above = (rng.integers(1, 9, count) * (rng.random(count) < 0.6) * (kind != 3) for _ in range(2))
    lower = np.where(np.isin(kind, [1, 4]), -np.inf, value - below)
    upper = np.where(np.isin(kind, [0, 4]), np.inf, value + above)
    return lower, upper, (lower == value) * rng.integers(0, 3, count) - (upper == value) * rng.integers(0, 3, count)


def reducible_form(seed, largest=14):
    """One seed in four is badly scaled, and one in five is disturbed so that it may have no optimum."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, largest, 2)
    A = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < rng.uniform(1.5, 5) / min(m, n)).astype(float)
    for _ in range(rng.integers(1, largest)):
        A = _grow(rng, A) if rng.random() < 0.5 else _grow(rng, A.T).T
    m, n = A.shape
    x = rng.integers(-3, 7, n) * (rng.random(n) < 0.7).astype(float)
    lower, upper, z = _limits(rng, x, [0.5, 0.1, 0.28, 0.04, 0.08])
    row_lower, row_upper, y = _limits(rng, A @ x, [0.25, 0.25, 0.15, 0.33, 0.02])
    c = A.T @ y + z
    if seed % 5 == 4:
        shift = rng.integers(-6, 7, m) * (rng.random(m) < 0.15)
        c, row_lower, row_upper = (
            c + rng.integers(-4, 5, n) * (rng.random(n) < 0.3),
            row_lower + shift,
            row_upper + shift,
        )
    rows, columns = (10.0 ** rng.uniform(-2, 2, size) if seed % 4 == 3 else np.ones(size) for size in (m, n))
    return form_of(
        c * columns, rows[:, None] * A * columns, row_lower * rows, row_upper * rows, lower / columns, upper / columns
    )
