"""Seeded random linear programs of every awkward kind."""

import numpy as np
from scipy.sparse import csc_array

from ipm.core.form import GeneralForm, compressed

KINDS = ("plain", "degenerate", "rank-deficient", "badly-scaled", "infeasible", "unbounded", "arbitrary")


def _bounds_and_prices(rng, value, tight):
    """Bounds of every kind around `value`, and multipliers that make `value` optimal within them."""
    count = len(value)
    below, above = (rng.integers(1, 6, count) * (rng.random(count) > tight) for _ in range(2))
    kind = rng.choice(["lower", "upper", "both", "fixed", "free"], count, p=[0.4, 0.15, 0.2, 0.15, 0.1])
    lower = np.select([kind == "fixed", np.isin(kind, ["lower", "both"])], [value, value - below], -np.inf)
    upper = np.select([kind == "fixed", np.isin(kind, ["upper", "both"])], [value, value + above], np.inf)
    up, down = (rng.integers(1, 6, count) * (rng.random(count) > tight / 2) for _ in range(2))
    return lower, upper, (lower == value) * up - (upper == value) * down


def random_form(seed, largest=25):
    """A program of kind KINDS[seed % 7]. The first four kinds have an optimum; the last may have any verdict."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    m, n = rng.integers(1, largest, 2)
    A = rng.integers(-5, 6, (m, n)) * (rng.random((m, n)) < rng.uniform(1.5, 6) / max(min(m, n), 2)).astype(float)
    if kind == "rank-deficient":
        A = np.vstack([A, rng.integers(-2, 3, (m // 2 + 1, m)) * (rng.random((m // 2 + 1, m)) < 2 / m) @ A])
        A = np.hstack([A, A[:, rng.integers(0, n, 2)] * [1, -2]])
        m, n = A.shape
    x = rng.integers(-4, 9, n).astype(float)
    tight = 0.85 if kind == "degenerate" else 0.45
    lower, upper, z = _bounds_and_prices(rng, x, tight)
    row_lower, row_upper, y = _bounds_and_prices(rng, A @ x, tight)
    c = A.T @ y + z
    if kind == "infeasible":  # ask a combination of the rows for more than their upper sides allow
        weights = rng.integers(0, 3, m) * np.isfinite(row_upper)
        least = weights @ np.where(weights > 0, row_upper, 0) + rng.choice([0.01, 1, 20])
        A, row_lower, row_upper = np.vstack([A, weights @ A]), np.r_[row_lower, least], np.r_[row_upper, np.inf]
    if kind == "unbounded":  # a new column that undoes a profitable move of the others
        move = rng.integers(0, 3, n) * np.isinf(upper)
        A, c = np.column_stack([A, -A @ move]), np.r_[c, -c @ move - rng.choice([0.01, 1, 20])]
        lower, upper = np.r_[lower, 0], np.r_[upper, np.inf]
    if kind == "arbitrary":
        shift = rng.integers(-3, 4, m) * (rng.random(m) < 0.2)
        c, row_lower, row_upper = c + rng.integers(-2, 3, n), row_lower + shift, row_upper + shift
    if kind == "badly-scaled":
        rows, columns = 10.0 ** rng.integers(-3, 4, m), 10.0 ** rng.integers(-3, 4, n)
        A, c, lower, upper = rows[:, None] * A * columns, c * columns, lower / columns, upper / columns
        row_lower, row_upper = row_lower * rows, row_upper * rows
    sparse = csc_array(A)
    matrix = compressed(sparse.data, sparse.indices, sparse.indptr, A.shape)
    return GeneralForm(c.astype(float), matrix, row_lower, row_upper, lower, upper, float(rng.integers(-3, 4)))
