"""Seeded integer models with the structures that cuts look for, and with untidy numbers."""

import itertools

import numpy as np

import lpmodel as lp


def parts(m):
    program = m._program()
    return program.minimization(), program.integer


def lot_sizing(seed, products=1, periods=7, backlog=False):
    rng = np.random.default_rng(seed)
    m, shape = lp.Model(), (products, periods)
    make, stock = m.variables("make", *shape), m.variables("stock", *shape, lower=rng.choice([0, 0, 5]))
    run, late = m.variables("run", *shape, binary=True), m.variables("late", *shape, upper=60 * backlog)
    kept = rng.choice([1, 1, 0.97]) * stock.shift(1) - late.shift(1)
    m.add(kept + make - stock + late == rng.uniform(0, 90, shape).round(2) * (rng.random(shape) < 0.8))
    m.add(make <= 1000 * run)
    m.add(make.sum(axis=0) <= 1000)
    m.minimize((rng.integers(50, 400, shape) * run + stock + 3 * late).sum() + 20 * late[:, -1].sum())
    return m


def setup_times(seed, products=3, periods=4):
    """Lots that share a tight capacity, of which each setup takes some."""
    rng = np.random.default_rng(seed)
    m, shape = lp.Model(), (products, periods)
    make, stock, run = (
        m.variables("make", *shape),
        m.variables("stock", *shape),
        m.variables("run", *shape, binary=True),
    )
    demand, times = rng.uniform(10, 90, shape).round(2), rng.uniform(5, 20, (products, 1)).round(1)
    capacity = 1.02 * ((demand + times).sum(axis=0).cumsum() / np.arange(1, periods + 1)).max()
    m.add(stock.shift(1) + make - stock == demand)
    m.add(make <= capacity * run)
    m.add((make + times * run).sum(axis=0) <= capacity)
    m.minimize((rng.integers(50, 400, shape) * run + stock).sum())
    return m


def modules(seed, places=3):
    """Two goods flow through arcs whose capacity comes in two sizes. The balances are in different units."""
    rng = np.random.default_rng(seed)
    m = lp.Model()
    flow, built = m.variables("flow", 2, places, places), m.variables("built", 2, places, places, integer=True, upper=3)
    demand = rng.uniform(0, 9, (2, places)).round(1)
    demand[[0, 1], [0, 1]] -= demand.sum(axis=1) + 1
    units = rng.choice([1, 2, 0.1], (2, places))
    m.add(units * (flow.sum(axis=1) - flow.sum(axis=2)) >= units * demand)
    m.add(flow.sum(axis=0) <= 7.3 * built[0] + 31 * built[1])
    m.minimize((rng.integers(10, 30, (places, places)) * (built[0] + 2 * built[1])).sum() + 0.1 * flow.sum())
    return m


def lamps(seed, count=7):
    """Switches that each toggle some lamps, and have one setting that lights the right ones."""
    rng = np.random.default_rng(seed)
    wiring = np.tril(rng.random((count, count)) < 0.5, -1) + np.eye(count)
    wiring = wiring @ wiring.T % 2
    m = lp.Model()
    pressed, pairs = m.variables("pressed", count, binary=True), m.variables("pairs", count, integer=True, upper=count)
    m.add(wiring @ pressed - 2 * pairs == wiring @ rng.integers(0, 2, count) % 2)
    m.minimize(pressed.sum())
    return m


def customers(seed, count, has_loads):
    """Places in clusters, their loads, and the capacity of a vehicle. Place 0 is the depot."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 10, count) + 1j * rng.uniform(0, 10, count) + 20 * (np.arange(count) > count / 2 - 1)
    loads = rng.choice([0.1, 0.2, 0.3, 0.7], count) if has_loads else np.ones(count)
    return places, loads, 0.7 if has_loads else count


def routes(seed, count, has_loads=False):
    """One tour, or as many as the loads need."""
    places, loads, capacity = customers(seed, count, has_loads)
    m = lp.Model()
    arcs = m.variables("arcs", count, count, integer=True, upper=1 - np.eye(count))
    carried = m.variables("carried", count, lower=loads, upper=capacity)
    m.add(arcs.sum(axis=0)[int(has_loads) :] == 1)
    m.add(arcs.sum(axis=1)[int(has_loads) :] == 1)
    for i, j in itertools.permutations(range(1, count), 2):
        m.add(carried[i] - carried[j] + capacity * arcs[i, j] <= capacity - loads[j])
    m.minimize((abs(places[:, None] - places) * arcs).sum())
    return m


def length_of(places, order, returns, loads, capacity):
    """The length of a drive that visits the depot after the customers that `returns` marks. Infinite if overloaded."""
    stops, load = [0], 0.0
    for customer, goes_back in zip(order, (*returns, True), strict=True):
        if (load := load + loads[customer]) > capacity + 1e-9:
            return np.inf
        stops += [customer, 0][: 1 + goes_back]
        load *= not goes_back
    return abs(np.diff(places[stops])).sum()
