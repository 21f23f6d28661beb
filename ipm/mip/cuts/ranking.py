# cython: infer_types=True
"""Sorting for the separators, which sort short lists very often."""

import cython


def rank(order: cython.p_int, count: cython.int, merit: cython.p_const_double) -> cython.void:
    """Put the numbers in `order` by falling `merit[number]`, and equal ones by rising number (Shell's method)."""
    step: cython.int = 1
    while step < count // 3:
        step = 3 * step + 1
    while step:
        for k in range(step, count):
            moved: cython.int = order[k]
            at: cython.int = k
            while at >= step:
                other: cython.int = order[at - step]
                if merit[other] > merit[moved] or (merit[other] == merit[moved] and other < moved):
                    break
                order[at] = other
                at -= step
            order[at] = moved
        step //= 3
