"""Small models, and a dense view of a model for comparing with what was written."""

import numpy as np

import lpmodel as lp


def furniture():
    m = lp.Model("furniture")
    tables, chairs = m.variable("tables"), m.variable("chairs")
    m.add(2 * tables + 2 * chairs <= 8, name="small")
    m.add(2 * tables + chairs <= 6, name="large")
    m.maximize(16 * tables + 10 * chairs)
    return m


def rows_of(m):
    """Each row as (lower, coefficients, upper)."""
    program = m._program()
    return list(zip(program.row_lower.tolist(), program.A.toarray().tolist(), program.row_upper.tolist(), strict=True))


def value_at(m, expression, point):
    """The value of an expression or a block at a flat point, found through the rows that it makes."""
    twin = m.copy()
    rows = twin.add(expression == 0)
    count = getattr(rows, "size", 1)
    program = twin._program()
    first = program.A.shape[0] - count
    return (program.A @ np.asarray(point) - program.row_upper)[first:].reshape(getattr(rows, "shape", ()))
