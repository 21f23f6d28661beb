"""Seeded planning models with whole numbers, in real units, each with its optimum by enumeration in exact arithmetic.

`python -m tests.planning.integer COUNT [FIRST]` solves that many under the audit, and lists what goes wrong.
"""

import random
import sys
from collections import Counter
from contextlib import nullcontext
from fractions import Fraction
from itertools import permutations, product

import numpy as np

import lpmodel as lp
from ipm.mip.audit import audited

CENT = Fraction(1, 100)


class Case:
    """A minimization in fractions. A family describes it, and offers every plan that could be the best."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.columns, self.rows = {}, []
        self.plan = self.optimum = None
        self.has_near_misses = False  # plans that miss a row within the tolerance, and so may be accepted

    def variable(self, name, cost=0, lower=0, upper=None, integer=False):
        self.columns[name] = cost, lower, upper, integer

    def binary(self, name, cost=0):
        self.variable(name, cost, upper=1, integer=True)

    def row(self, terms, lower=None, upper=None):
        self.rows.append((terms, lower, upper))

    def offer(self, plan):
        """A feasible plan, without its zeros."""
        objective = self.objective(plan)
        if self.plan is None or objective < self.optimum:
            self.plan, self.optimum = plan, objective

    def objective(self, plan):
        return sum(self.columns[name][0] * value for name, value in plan.items() if value)

    def misses(self, plan, tolerance=0, rounding=0):
        """The rows and bounds that a plan misses. Only terms that are not whole, as a big M is, may be rounded."""
        bounds = [({name: 1}, lower, upper) for name, (_, lower, upper, _) in self.columns.items()]
        for entries, lower, upper in self.rows + bounds:
            terms = [a * plan[name] for name, a in entries.items() if plan.get(name)]
            total = sum(terms)
            miss = max(0 if lower is None else lower - total, 0 if upper is None else total - upper)
            if miss > tolerance:
                numbers = [*terms, lower or 0, upper or 0]
                if miss > tolerance + rounding * sum(abs(number) for number in numbers if number % 1):
                    yield entries, float(miss)

    def model(self):
        m, x = lp.Model(), {}
        for k, (name, (_, lower, upper, integer)) in enumerate(self.columns.items()):
            x[name] = m.variable(f"x{k}", float(lower), None if upper is None else float(upper), integer=integer)
        for entries, lower, upper in self.rows:
            total = sum(float(a) * x[name] for name, a in entries.items())
            if lower == upper:
                m.add(total == float(lower))
                continue
            if lower is not None:
                m.add(total >= float(lower))
            if upper is not None:
                m.add(total <= float(upper))
        m.minimize(sum(float(column[0]) * x[name] for name, column in self.columns.items()))
        return m, x

    def number(self, power, digits=3):
        """Between a tenth of 10**power and that, with so many digits."""
        return self.rng.randint(10 ** (digits - 1), 10**digits) * Fraction(10) ** (power - digits)

    def quantity(self, power, unit=1):
        return self.rng.randint(1, int(10**power / unit)) * unit

    def big(self, least):
        """A big M from 1e4 to 1e9 that is large enough."""
        return self.rng.choice([10**k for k in range(4, 10) if 10**k >= least] or [int(least) + 1])

    def coin(self, chance=0.5):
        return self.rng.random() < chance


def subsets(n):
    return ([k for k in range(n) if chosen >> k & 1] for chosen in range(2**n))


def subset_sums(values):
    """In the order of `subsets`."""
    sums = [0]
    for value in values:
        sums += [total + value for total in sums]
    return sums


def fixed_charges(case):
    """Sites that cost something to open serve shops."""
    rng, whole = case.rng, case.coin()
    sites, shops, size, price = (
        range(rng.randint(2, 4)),
        range(rng.randint(2, 4)),
        rng.randint(2, 8),
        rng.randint(-3, 2),
    )
    demand = [case.quantity(size - rng.randint(0, 1), 1 if whole else CENT) for _ in shops]
    cost, big = {(i, j): case.number(price, rng.randint(1, 3)) for i in sites for j in shops}, case.big(sum(demand))
    for i in sites:
        case.binary(i, case.number(min(size + price + rng.randint(-1, 1), 7)))
        for j in shops:
            case.variable((i, j), cost[i, j], integer=whole)
        case.row({(i, j): 1 for j in shops} | {i: -big}, upper=0)
    for j in shops:
        case.row({(i, j): 1 for i in sites}, demand[j], demand[j] if case.coin(0.3) else None)
    for used in filter(None, subsets(len(sites))):
        case.offer(dict.fromkeys(used, 1) | {min(((i, j) for i in used), key=cost.get): demand[j] for j in shops})


def lot_sizing(case):
    """Each run of production has a setup cost, and stock costs something to hold."""
    rng, whole = case.rng, case.coin(0.4)
    periods, size, price = range(rng.randint(3, 6)), rng.randint(1, 8), rng.randint(-3, 1)
    demand = [case.quantity(size, 1 if whole else CENT) * (t == 0 or case.coin(0.85)) for t in periods]
    big, unit_cost = case.big(sum(demand)), case.number(price + 1) * case.coin()
    for t in periods:
        case.binary(t, case.number(min(size + price + rng.randint(-1, 1), 7)))
        case.variable(("make", t), unit_cost, integer=whole)
        case.variable(("stock", t), case.number(price))
        case.row({("make", t): 1, t: -big}, upper=0)
        case.row({("make", t): 1, ("stock", t): -1} | ({("stock", t - 1): 1} if t else {}), demand[t], demand[t])
    for runs in subsets(len(periods)):
        if runs[:1] == [0]:
            plan, needed = dict.fromkeys(runs, 1), 0
            for t in reversed(periods):
                plan["stock", t], needed = needed, needed + demand[t]
                if t in runs:
                    plan["make", t], needed = needed, 0
            case.offer(plan)


def schedules(case):
    """Jobs share one machine, and pay for being late. Some have a deadline."""
    rng, whole = case.rng, case.coin()
    jobs, size, price = range(rng.randint(2, 4)), rng.randint(1, 6), rng.randint(-3, 4)
    release, length, due = ([case.quantity(size, 1 if whole else CENT) for _ in jobs] for _ in range(3))
    latest = [release[j] + 2 * due[j] if case.coin(0.25) else None for j in jobs]
    big, pairs = case.big(max(release) + sum(length)), [(i, j) for i in jobs for j in jobs if i < j]
    for j in jobs:
        case.variable(j, lower=release[j], upper=latest[j], integer=whole)
        case.variable(("late", j), case.number(price, 2))
        case.row({j: 1, ("late", j): -1}, upper=release[j] + due[j])
    for i, j in pairs:
        case.binary((i, j))
        case.row({i: 1, j: -1, (i, j): big}, upper=big - length[i])
        case.row({j: 1, i: -1, (i, j): -big}, upper=-length[j])
    for order in permutations(jobs):
        plan, now = {}, 0
        for j in order:
            plan[j] = max(now, release[j])
            plan["late", j], now = max(plan[j] - release[j] - due[j], 0), plan[j] + length[j]
        if all(latest[j] is None or plan[j] <= latest[j] for j in jobs):
            case.offer(plan | {(i, j): int(plan[i] < plan[j]) for i, j in pairs})


def budgets(case):
    """Projects within a budget that is one unit or one cent off a sum of their prices. Some must spend nearly all."""
    rng, unit = case.rng, case.rng.choice([1, CENT])
    n, size = rng.randint(4, 9), rng.randint(3, 9)
    prices = [int(case.quantity(size, unit) / unit) for _ in range(n)]
    worth, scale = (
        [price * rng.randint(90, 110) * 999 // max(prices) + 1 for price in prices],
        case.number(2, 1) / 10**4,
    )
    spent = subset_sums(prices)
    most = rng.choice(spent[1:]) + rng.choice([-1, -1, 0, 1])
    least = most - rng.randint(0, 1) if case.coin(0.3) else None
    for k in range(n):
        case.binary(k, -worth[k] * scale)
    entries = {k: prices[k] * unit for k in range(n)}
    if least is None and case.coin(0.3):
        case.variable("left")
        case.row(entries | {"left": 1}, most * unit, most * unit)
    else:
        case.row(entries, least and least * unit, most * unit)
    fitting = [(gain, k) for k, gain in enumerate(subset_sums(worth)) if (least or 0) <= spent[k] <= most]
    if fitting:
        best = max(fitting)[1]
        left = {"left": (most - spent[best]) * unit} if "left" in case.columns else {}
        case.offer({k: best >> k & 1 for k in range(n)} | left)


def price_tiers(case):
    """Each supplier has a lower price from some quantity on."""
    rng = case.rng
    suppliers, size, power = range(rng.randint(2, 4)), rng.randint(2, 7), rng.randint(-3, 1)
    full = [case.number(power) for _ in suppliers]
    price = [(p, p * rng.randint(80, 99) / 100) for p in full]
    least, need = [case.quantity(size) for _ in suppliers], 2 * case.quantity(size)
    cap = [least[k] + case.quantity(size) if case.coin(0.6) else None for k in suppliers]
    big = case.big(30 * 10**size)
    for k in suppliers:
        case.variable(("buy", k), upper=cap[k], integer=case.coin(0.3))
        case.variable(("pay", k), 1)
        for tier in (0, 1):
            case.binary((k, tier))
            case.row({("pay", k): 1, ("buy", k): -price[k][tier], (k, tier): -big}, -big)
        case.row({("buy", k): 1, (k, 1): -big}, least[k] - big)
        case.row({(k, 0): 1, (k, 1): 1}, 1, 1)
    case.row({("buy", k): 1 for k in suppliers}, need)
    for tiers in product((0, 1), repeat=len(suppliers)):
        plan, short = {}, need - sum(least[k] * tiers[k] for k in suppliers)
        for k in sorted(suppliers, key=lambda k: price[k][tiers[k]]):
            more = max(short if cap[k] is None else min(short, cap[k] - least[k] * tiers[k]), 0)
            bought, short = least[k] * tiers[k] + more, short - more
            plan |= {(k, tiers[k]): 1, ("buy", k): bought, ("pay", k): bought * price[k][tiers[k]]}
        if short <= 0:
            case.offer(plan)


def covering(case):
    """A load, however small, can pass only if one of its depots is open. The number of depots may be limited."""
    rng = case.rng
    n, price, needs = rng.randint(3, 7), rng.randint(-2, 6), []
    for k in range(n):
        case.binary(k, case.number(price + rng.randint(-1, 1)))
    for zone in range(rng.randint(2, 5)):
        depots, load = rng.sample(range(n), rng.randint(1, 3)), case.number(rng.randint(-1, 6), rng.randint(1, 3))
        needs.append((set(depots), load))
        big = case.big(load)
        case.variable(("load", zone))
        case.row({("load", zone): 1}, load, load if case.coin() else None)
        if case.coin(0.7):
            case.row({("load", zone): 1} | dict.fromkeys(depots, -big), upper=0)
        else:
            case.row(dict.fromkeys(depots, big), load)
    most = rng.randint(1, n)
    case.row(dict.fromkeys(range(n), 1), upper=most)
    for opened in subsets(n):
        if len(opened) <= most and not any(depots.isdisjoint(opened) for depots, _ in needs):
            case.offer(dict.fromkeys(opened, 1) | {("load", zone): load for zone, (_, load) in enumerate(needs)})


def transport(case):
    """Whole quantities go in whole trucks of several kinds, and the demand is one unit off what some of them hold."""
    rng = case.rng
    kinds, size, price = range(rng.randint(2, 3)), rng.randint(2, 8), rng.randint(-3, 0)
    holds, rate = [int(case.number(size, size)) + 10**size // 2 for _ in kinds], [case.number(price) for _ in kinds]
    demand = max(sum(hold * rng.randint(0, 1) for hold in holds), holds[0]) + rng.randint(-1, 1)
    drivers = rng.randint(1, 3) if case.coin(0.3) else None
    for k in kinds:
        case.variable(k, case.number(min(size + price, 7)), integer=True)
        case.variable(("load", k), rate[k], integer=True)
        case.row({("load", k): 1, k: -holds[k]}, upper=0)
    case.row({("load", k): 1 for k in kinds}, demand, demand if case.coin() else None)
    if drivers:
        case.row(dict.fromkeys(kinds, 1), upper=drivers)
    cheapest_first = sorted(kinds, key=rate.__getitem__)
    for trucks in product(*(range(-(-demand // hold) + 1) for hold in holds)):
        room = sum(count * hold for count, hold in zip(trucks, holds, strict=True))
        if demand <= room < demand + max(holds) and sum(trucks) <= (drivers or sum(trucks)):
            plan, short = dict(enumerate(trucks)), demand
            for k in cheapest_first:
                plan["load", k] = min(short, trucks[k] * holds[k])
                short -= plan["load", k]
            case.offer(plan)


def batches(case):
    """Batches of three sizes must make up an order exactly."""
    rng, unit = case.rng, Fraction(1, 10 ** case.rng.choice([0, 0, 1, 2, 3]))
    size, price = rng.randint(1, 7), rng.randint(-3, 7)
    a, b, c = sizes = [rng.randint(10**size // 2, 2 * 10**size) for _ in range(3)]
    order = sum(each * rng.randint(1, 5) for each in sizes) + rng.choice([0, 0, 0, 1, -1])
    for k in range(3):
        case.variable(k, case.number(price), integer=True)
    case.row({k: sizes[k] * unit for k in range(3)}, order * unit, order * unit)
    for i in range(order // a + 1):
        for j in range((order - a * i) // b + 1):
            k, left = divmod(order - a * i - b * j, c)
            if not left:
                case.offer({0: i, 1: j, 2: k})


def shares(case):
    """Whole lots hold thirds and sevenths of what is needed, rounded to 3 to 12 decimals."""
    rng = case.rng
    lots, scale, price = range(rng.randint(2, 4)), 10 ** rng.randint(3, 12), rng.randint(-3, 7)
    case.has_near_misses, needs = scale > 10**7, []
    for k in lots:
        case.variable(k, case.number(price), upper=3, integer=True)
    for _ in range(rng.randint(1, 3)):
        parts = rng.choice([3, 6, 7, 9])
        exact = [Fraction(rng.randint(1, parts - 1), parts) for _ in lots]
        row, least = [round(share * scale) for share in exact], round(sum(exact) * rng.randint(1, 2) * scale)
        most = least if case.coin(0.2) else None
        needs.append((row, least, most))
        case.row({k: Fraction(row[k], scale) for k in lots}, Fraction(least, scale), most and Fraction(most, scale))
    for counts in product(range(4), repeat=len(lots)):
        totals = ((sum(map(int.__mul__, row, counts)), least, most) for row, least, most in needs)
        if all(least <= total <= (most or total) for total, least, most in totals):
            case.offer(dict(enumerate(counts)))


def targets(case):
    """Items with prices in cents should add up to a target, and a miss is penalized."""
    rng = case.rng
    n, size, penalty = rng.randint(3, 7), rng.randint(3, 9), 10 ** rng.randint(0, 6)
    prices, costs = [rng.randint(1, 10 ** (size + 2)) for _ in range(n)], [rng.randint(1, 999) for _ in range(n)]
    totals = subset_sums(prices)
    target = rng.choice(totals[1:]) + rng.choice([0, 0, 0, 1, -1])
    for k in range(n):
        case.binary(k, costs[k])
    case.variable("over", penalty)
    case.variable("under", penalty)
    case.row({k: prices[k] * CENT for k in range(n)} | {"over": -1, "under": 1}, target * CENT, target * CENT)
    best = min((100 * cost + penalty * abs(totals[k] - target), k) for k, cost in enumerate(subset_sums(costs)))[1]
    over = (totals[best] - target) * CENT
    case.offer({k: best >> k & 1 for k in range(n)} | {"over": max(over, 0), "under": max(-over, 0)})


def mass_production(case):
    """Two products in whole quantities of up to 1e9, with no upper bounds, share one resource."""
    rng, unit = case.rng, Fraction(1, 10 ** case.rng.randint(0, 3))
    uses, stock, price = [rng.randint(2, 60) for _ in range(2)], case.quantity(rng.randint(3, 9)), rng.randint(-3, 2)
    for k in range(2):
        case.variable(k, -uses[k] * case.number(price, 2), integer=True)
    case.row({k: uses[k] * unit for k in range(2)}, upper=stock * unit)
    # As many of the worse product as the better one uses can be traded for that one.
    better, worse = sorted(range(2), key=lambda k: case.columns[k][0] / uses[k])
    for count in range(min(uses[better], stock // uses[worse] + 1)):
        case.offer({worse: count, better: (stock - count * uses[worse]) // uses[better]})


FAMILIES = (
    fixed_charges,
    lot_sizing,
    schedules,
    budgets,
    price_tiers,
    covering,
    transport,
    batches,
    shares,
    targets,
    mass_production,
)


def case_of(seed):
    case = Case(seed)
    FAMILIES[seed % len(FAMILIES)](case)
    assert case.plan is None or not list(case.misses(case.plan)), "the enumeration is wrong"
    return case


def check(seed, is_audited=True, **options):
    """Solve one model, with or without presolve and a gap. Returns the status, and fails if anything is wrong."""
    case = case_of(seed)
    m, x = case.model()
    gap, presolve = case.rng.choice([0.0, 1e-6]), case.coin(0.6)
    known = case.plan and (np.array([float(case.plan.get(name, 0)) for name in x]), float(case.optimum))
    with audited(*known) if known and is_audited else nullcontext():
        s = m.solve(**{"gap": gap, "presolve": presolve, "time_limit": 20} | options)
    if s.status == "infeasible":
        assert case.plan is None, f"infeasible, but {float(case.optimum)} can be had"
        return s.status
    assert s.status == "optimal", s.status
    plan = {name: Fraction(s[variable]) for name, variable in x.items()}
    assert all(plan[name].denominator == 1 for name, column in case.columns.items() if column[3]), "not whole"
    assert not (misses := list(case.misses(plan, Fraction(1, 10**8), Fraction(1, 10**15)))), misses
    assert abs(s.objective - case.objective(plan)) <= 1e-12 * abs(s.objective), "not the objective of the plan"
    assert case.plan or case.has_near_misses, "optimal, but there is no plan"
    if case.plan:
        excess, noise = s.objective - case.optimum, 2e-9 * abs(case.optimum) + 1e-9
        assert excess <= gap * abs(s.objective) + noise, f"{s.objective} is above {float(case.optimum)}"
        assert excess >= -noise or case.has_near_misses, f"{s.objective} is below {float(case.optimum)}"
        assert s.bound <= case.optimum + noise, f"the bound {s.bound} is above {float(case.optimum)}"
    return s.status


def main(count, first=0):
    tally = Counter()
    for seed in range(first, first + count):
        try:
            tally[str(check(seed))] += 1
        except Exception as error:
            tally["failed"] += 1
            print(seed, FAMILIES[seed % len(FAMILIES)].__name__, repr(error), flush=True)
    print(dict(tally))
    return tally["failed"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
