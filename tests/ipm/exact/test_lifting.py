"""Exact linear systems."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Matrix

from ipm.exact.allowance import Allowance
from ipm.exact.lifting import Factors


def factors_of(rows):
    columns = [[(i, a) for i, a in enumerate(column) if a] for column in zip(*rows, strict=True)]
    return Factors(columns, len(rows), Allowance())


@pytest.mark.parametrize("size", [2, 10**30, 10**200], ids=["small", "long", "past the prime"])
@settings(max_examples=25, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), n=st.integers(1, 6))
def test_rank_and_solutions(size, seed, n):
    chance = random.Random(seed)
    rows = [[chance.randint(-size, size) * (chance.random() < 0.6) for _ in range(n)] for _ in range(n)]
    side, factors = [chance.randint(-size, size) for _ in range(n)], factors_of(rows)
    assert len(factors.pivots) == Matrix(rows).to_DM().rank()
    for transposed in (False, True) if len(factors.pivots) == n else ():
        x, denominator = factors.solve(side, transposed)
        lines = zip(*rows, strict=True) if transposed else rows
        assert denominator > 0
        assert [sum(a * b for a, b in zip(line, x, strict=True)) for line in lines] == [denominator * b for b in side]
