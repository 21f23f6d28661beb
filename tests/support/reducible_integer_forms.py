"""Small integer programs with the patterns that presolve looks for, in whole, decimal and untidy numbers."""

import math

import numpy as np

from tests.support.reducible_forms import form_of

INF = np.inf


def reducible_integer_form(seed, is_wide=False):
    """A form, its integers, and the plan that its rows are built around. A wide one has cents in billions."""
    rng = np.random.default_rng(seed)
    b, g, c = rng.integers(3, 10), rng.integers(0, 4), rng.integers(0, 6)
    n, binaries = b + g + c, np.arange(b)
    integer = np.arange(n) < b + g

    def numbers(count):
        whole = rng.integers(1, 9, count)
        if is_wide and rng.random() < 0.4:
            return rng.integers(1, 10 ** rng.integers(2, 12), count) / rng.choice([1, 100, 3, 1e7])
        return [np.ones(count), whole, whole, whole / 10 + 0.01, whole / 7, whole * np.pi][rng.integers(2 + seed % 5)]

    def some(least, most, among=n):
        return rng.choice(among, min(rng.integers(least, most + 1), among), replace=False)

    def signs(count):
        return rng.choice([1.0, 1.0, -1.0], count)

    lower = np.r_[np.zeros(b), rng.choice([0, 0, 0, -2, 1], g + c)]
    upper = lower + np.r_[np.ones(b), rng.integers(1, 6, g), numbers(c) * 3]
    plan = np.minimum(lower + np.r_[rng.random(b) < 0.35, rng.integers(0, 4, g + c)], upper)
    upper[b:][rng.random(g + c) < 0.3] = INF
    rows = []

    def add(columns, entries, room=0.0, below=INF):
        (row := np.zeros(n))[columns] = entries
        rows.append((row, math.fsum([*(row * plan), -below]), math.fsum([*(row * plan), room])))

    for kind in rng.integers(0, 11, rng.integers(3, 10)):
        if kind <= 1:  # conflicts, in pairs or as a packing or a partition
            for _ in range(1 if kind else 6):
                picked = some(2, 5 if kind else 2, b)
                way = rng.choice([1, 1, 1, -1], len(picked))
                if (true := np.where(way > 0, plan[picked], 1 - plan[picked]).sum()) <= 1:
                    add(picked, way, 1 - true, 0.0 if true and rng.random() < 0.3 else INF)
        elif kind <= 3:
            picked = some(2, 2 if kind == 2 else 4)
            add(picked, np.r_[1.0, numbers(len(picked) - 1)] * signs(len(picked)), below=0.0)
        elif kind == 4 and n > b:  # a big M
            j, y, big = rng.integers(b, n), rng.choice(binaries), rng.choice([1e4, 1e9] if is_wide else [10, 1e3])
            add([j, y], [1.0, -big] if plan[y] else [1.0, big], max(big - plan[j], 0.0) if plan[y] else big)
            add([j, y], [1.0, -big], max(big * plan[y] - plan[j], 0.0))
        elif kind == 5 and rows:
            (row, _, _), factor = rows[rng.integers(len(rows))], numbers(1)[0] * signs(1)[0]
            add(np.arange(n), row * factor, numbers(1)[0] * rng.integers(2))
        elif kind == 6:  # an equation, and a row that holds most of it
            picked = some(4, 6)
            entries = numbers(len(picked)) * signs(len(picked))
            add(picked[1:], entries[1:], below=0.0)
            entries[-1] *= rng.integers(2)
            add(picked, entries * rng.choice([1, -1, 2]), 1.0)
        elif kind == 7:  # a cover
            picked = some(2, 4)
            add(picked, -numbers(len(picked)), rng.integers(2))
        else:
            picked = some(1, 6)
            add(picked, numbers(len(picked)) * signs(len(picked)), numbers(1)[0], rng.choice([INF, INF, 2.0]))
    add(binaries, numbers(b), 5.0)
    A, row_lower, row_upper = map(np.array, zip(*rows, strict=True))
    cost = numbers(n) * rng.choice([-1, -1, 0, 1], n)
    cost[np.isinf(upper)] = np.abs(cost[np.isinf(upper)])
    if plan[b - 1] == 0 and rng.random() < 0.5:  # a twin
        A[:, b - 1] = A[:, 0]
    return form_of(cost, A, row_lower, row_upper, lower, upper), integer, plan
