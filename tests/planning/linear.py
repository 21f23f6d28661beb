"""Seeded linear planning models in real units, each judged against `exact=True`.

python -m tests.planning.linear 20000
"""

import sys
from collections import Counter

import numpy as np

import lpmodel as lp


def sized(rng, low, high, shape=None, digits=3):
    """Numbers of a few significant digits, spread evenly over the orders of magnitude from 10^low to 10^high."""
    return rounded(10.0 ** rng.uniform(low, high, shape), digits)


def rounded(values, digits=3):
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)[()]


def prices(rng, shape):
    """Costs between 1e-4 and 1e7, of one size or of many."""
    if rng.random() < 0.3:
        return sized(rng, -4, 7, shape)
    return rounded(sized(rng, -3, 6) * rng.uniform(0.2, 5, shape))


def amounts(rng, shape):
    """Quantities up to 1e9, to the cent."""
    return np.round(10.0 ** rng.uniform(0, 8) * rng.uniform(0.2, 10, shape), 2)


def shares(rng, count, length, density=1.0):
    """Rows that add up to 1, before they are rounded to between 3 and 12 decimals."""
    raw = rng.dirichlet(np.ones(length), count) * (rng.random((count, length)) < density)
    raw[np.arange(count), rng.integers(0, length, count)] += 0.05
    return np.round(raw / raw.sum(axis=1, keepdims=True), rng.integers(3, 13))


def slip(rng):
    """How far a total is from its sum: not at all, a cent or a unit, either way."""
    return rng.choice([0, 0, 0.01, -0.01, 1, -1])


def blend(rng, m):
    inputs, parts = rng.integers(4, 12), rng.integers(2, 5)
    raw = rng.dirichlet(np.ones(parts), inputs)
    decimals = rng.integers(3, 13)
    content, target = np.round(raw, decimals), np.round(rng.dirichlet(np.ones(inputs)) @ raw, decimals)
    total = rng.choice([1, 100, amounts(rng, None)])
    x = m.variables("x", inputs, upper=rng.choice([np.inf, total * 0.6]))
    m.add(x.sum() == total)
    m.add(content.T @ x == target * total if rng.random() < 0.5 else content.T @ x == target * x.sum())
    m.minimize(prices(rng, inputs) @ x)


def steady_state(rng, m):
    count = rng.integers(2, 12)
    x = m.variables("x", count)
    moves = shares(rng, count, count, rng.choice([0.3, 1]))
    if rng.random() < 0.3:  # what does not move stays
        moves += np.diag(1 - moves.sum(axis=1))
    m.add(moves.T @ x == x if rng.random() < 0.5 else (moves.T - np.eye(count)) @ x == 0)
    m.add(x.sum() == rng.choice([1, 1, 1000, amounts(rng, None)]))
    m.minimize(prices(rng, count) @ x)


def maintenance_policy(rng, m):
    states, actions = rng.integers(2, 9), rng.integers(2, 4)
    x = m.variables("x", states, actions)
    moves = shares(rng, states * actions, states, rng.choice([0.4, 1])).reshape(states, actions, states)
    m.add(lp.sum([moves[:, a].T @ x[:, a] for a in range(actions)]) == x.sum(axis=1))
    m.add(x.sum() == rng.choice([1, amounts(rng, None)]))
    m.minimize((prices(rng, (states, actions)) * x).sum())


def transport(rng, m):
    sources, sinks = rng.integers(2, 7, 2)
    supply = amounts(rng, sources)
    demand = np.round(supply.sum() * rng.dirichlet(np.ones(sinks)), 2)
    demand[-1] = np.round(supply.sum() - demand[:-1].sum() + slip(rng), 2)
    ship = m.variables("ship", sources, sinks)
    m.add(ship.sum(axis=1) == supply if rng.random() < 0.5 else ship.sum(axis=1) <= supply)
    m.add(ship.sum(axis=0) == demand if rng.random() < 0.5 else ship.sum(axis=0) >= demand)
    m.minimize((prices(rng, (sources, sinks)) * ship).sum())


def cash_flow(rng, m):
    periods = rng.integers(3, 14)
    rate = np.round(rng.uniform(0, 0.02), rng.integers(3, 13))
    spread = rng.choice([0, 0.01, 1e-6, -1e-6, 1e-10, -1e-10])
    flows = amounts(rng, periods) * rng.choice([-1, 1], periods)
    lend, borrow = m.variables("lend", periods), m.variables("borrow", periods, upper=rng.choice([np.inf, 1e9, 1e5]))
    m.add(lend - borrow == flows + (1 + rate) * lend.shift(1) - (1 + rate + spread) * borrow.shift(1))
    m.add(borrow[-1] == 0)
    m.maximize(lend[-1])


def currency_exchange(rng, m):
    count = rng.integers(2, 6)
    worth = sized(rng, -4, 2, count)
    rates = rounded(worth[:, None] / worth * (1 - rng.choice([0, 1e-3])), rng.integers(3, 13)) * (1 - np.eye(count))
    swap = m.variables("swap", count, count, upper=rng.choice([np.inf, 1e9]))
    held = amounts(rng, count) + (rates * swap).sum(axis=0) - swap.sum(axis=1)
    m.add(held >= 0)
    m.maximize(held[0])


def lot_sizing(rng, m):
    periods = rng.integers(3, 12)
    demand = amounts(rng, periods) * (rng.random(periods) < 0.8)
    capacity = np.round((np.cumsum(demand) / np.arange(1, periods + 1)).max() + slip(rng), 2)
    make = m.variables("make", periods, upper=rng.choice([np.inf, max(capacity, 0)]))
    stock, run = m.variables("stock", periods), m.variables("run", periods, upper=1)
    m.add(rng.choice([1, 0.995]) * stock.shift(1) + make - stock == demand)
    m.add(make <= 10.0 ** rng.integers(4, 10) * run)
    m.minimize(prices(rng, periods) @ make + prices(rng, periods) @ stock + prices(rng, periods) @ run)


def budget(rng, m):
    count, years = rng.integers(3, 10), rng.integers(1, 4)
    outlay, required = amounts(rng, (years, count)), rng.random(count) < 0.5
    share = m.variables("share", count, lower=required * 1.0, upper=1)
    m.add(outlay @ share <= np.round(outlay @ required + slip(rng), 2))
    m.maximize(prices(rng, count) @ share)


def economy(rng, m):
    """A Leontief model whose sectors use up nearly, or just, all that they make."""
    count = rng.integers(2, 9)
    inputs = shares(rng, count, count, rng.choice([0.5, 1])).T * rng.choice([1, 1, 0.999999, 0.7])
    x = m.variables("x", count)
    m.add(x - inputs @ x >= amounts(rng, count))
    m.minimize(prices(rng, count) @ x)


def product_mix(rng, m):
    """Grams beside tonnes: each product and each resource has a unit of its own."""
    products, resources = rng.integers(2, 10, 2)
    product_unit, resource_unit = 10.0 ** rng.integers(-3, 4, products), 10.0 ** rng.integers(-9, 5, resources)
    use = rng.uniform(0.1, 9, (resources, products)) * (rng.random((resources, products)) < 0.6)
    x = m.variables("x", products)
    size = sized(rng, 0, 5)
    m.add(rounded(use * product_unit * resource_unit[:, None]) @ x <= rounded(size * resource_unit))
    m.add(x >= rounded(rng.uniform(0, 0.2, products) * (rng.random(products) < 0.5) * size / product_unit))
    m.maximize(prices(rng, products) @ x)


FAMILIES = (
    blend,
    steady_state,
    maintenance_policy,
    transport,
    cash_flow,
    currency_exchange,
    lot_sizing,
    budget,
    economy,
    product_mix,
)


def model_of(seed):
    family = FAMILIES[seed % len(FAMILIES)]
    family(np.random.default_rng(seed), m := lp.Model(f"{family.__name__} {seed}"))
    return m


def fault_of(m, **options):
    """What is wrong with the floating-point answer, or None."""
    s, truth = m.solve(**options), m.solve(exact=True)
    if not truth.proved:
        return f"no proof: {truth.status}"
    if s.status != "optimal":
        return None if s.status == truth.status else f"{s.status}, and exactly {truth.status}"
    program = m._program()
    activity, terms = program.A @ s.x, abs(program.A) @ np.abs(s.x)
    misses = np.maximum(program.row_lower - activity, activity - program.row_upper)
    if (misses > 1e-7 * terms + 1e-12 * terms.max()).any():
        return "a plan beyond the tolerance"
    if (misses > 1e-6 + 1e-13 * terms).any() and "misses" not in s.message:
        return "a miss in silence"
    if truth.status == "unbounded":
        return "optimal, and exactly unbounded"
    if truth.status == "optimal":  # a plan that uses the tolerance may be better than the exact one, but never worse
        loss = program.sign * (s.objective - float(truth.objective))
        if loss > 1e-6 * abs(s.objective) + 1e-12 * np.abs(program.c) @ np.abs(s.x):
            return "not the optimum"
    return None


def main(count, first=0):
    faults = Counter()
    for seed in range(first, first + count):
        if fault := fault_of(m := model_of(seed)):
            print(f"{m.name}: {fault}", flush=True)
            faults[fault] += 1
    print(f"{count} models, {faults.total()} faults", dict(faults))
    return faults.total()


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])) > 0)
