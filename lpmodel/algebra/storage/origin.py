"""The exact value of a scalar expression, from the record of how it was computed.

An origin is `("+", a, b)`, `("*", a, number)` or `("/", a, number)` over other origins. Its leaves are numbers,
`Terms` of one expression, and expressions whose floats are exact.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ipm.core.rationals import objects, rational
from lpmodel.algebra.storage.terms import Terms

CONSTANT = -1  # stands for the constant term among the columns


def exact_coefficients(expressions: list[Any]) -> np.ndarray:
    """A value for each term of each expression. Where a column comes up repeatedly, its first term gets the total."""
    values = []
    for expression in expressions:
        totals = _totals(expression._record(), constant_only=False)
        values += [totals.pop(column, Fraction(0)) for column in expression._lists()[0]]
    return objects(values)


def exact_constants(expressions: list[Any]) -> np.ndarray:
    return objects([_totals(expression._record(), constant_only=True)[CONSTANT] for expression in expressions])


def _totals(origin: Any, constant_only: bool) -> dict[int, Any]:
    """Weights flow from the root to the leaves, so a part that is used many times is visited once."""
    weights: dict[int, Any] = defaultdict(int, {id(origin): 1})
    totals: dict[int, Any] = defaultdict(Fraction)
    for part in _from_root(origin):
        weight = weights[id(part)]
        if not isinstance(part, tuple):
            for column, value in _leaf(part, constant_only):
                totals[column] += weight * value
        elif part[0] == "+":
            weights[id(part[1])] += weight
            weights[id(part[2])] += weight
        else:
            weights[id(part[1])] += weight * rational(part[2]) if part[0] == "*" else weight / rational(part[2])
    return totals


def _from_root(origin: Any) -> list[Any]:
    """Every part once, each before the parts that it is made of."""
    order, seen, pending = [], set(), [(origin, False)]
    while pending:
        part, finished = pending.pop()
        if finished:
            order.append(part)
        elif id(part) not in seen:
            seen.add(id(part))
            pending.append((part, True))
            if isinstance(part, tuple):
                pending += [(operand, False) for operand in part[1 : 3 if part[0] == "+" else 2]]
    return order[::-1]


def _leaf(part: Any, constant_only: bool) -> Iterator[tuple[int, Any]]:
    if isinstance(part, float | Fraction):
        yield CONSTANT, rational(part)
    elif isinstance(part, Terms):
        yield CONSTANT, part.constants.exact()[0]
        if not constant_only:
            yield from zip(part.columns.tolist(), part.coefficients.exact(), strict=True)
    else:
        yield CONSTANT, rational(part._constant)
        if not constant_only:
            columns, coefficients = part._lists()
            yield from zip(columns, map(rational, coefficients), strict=True)
