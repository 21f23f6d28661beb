"""Seeded convex planning models in any units. `python -m tests.planning.convex COUNT [FIRST [STRIDE]]` runs a sweep.

A family writes a model in natural units and states its outcome, from a closed form or from planted optimality
conditions. The `Sheet` that it writes on changes the units of the variables, the rows and the objective.
"""

import sys
import warnings
from collections import Counter

import numpy as np
from scipy.special import logsumexp, softmax

import lpmodel as lp

INFEASIBLE, UNBOUNDED = "infeasible", "unbounded"
ERROR, ZERO = 1e-5, 1e-11
STYLES = ("quantities", "rows", "objective", "together", "by block", "apart")


class Sheet:
    """`no_limit` is a far bound that is written in the place of none, if it is not zero."""

    def __init__(self, rng, style, no_limit):
        self.rng, self.style, self.no_limit, self.model = rng, style, no_limit, lp.Model()
        self.common = 10 ** rng.uniform(-6, 9)

    def unit(self, kind, count=()):
        if self.style in ("by block", "apart"):
            return np.full(count, 10 ** self.rng.uniform(-6, 9, count if self.style == "apart" else ()))
        return np.full(count, self.common if self.style in (kind, "together") else 1.0)

    def variables(self, count, lower=0.0, upper=np.inf):
        if self.no_limit and upper is np.inf:
            upper = self.no_limit
        unit, name = self.unit("quantities", count), f"x{self.rng.integers(2**60)}"
        return self.model.variables(name, count, lower=lower * unit, upper=upper * unit) / unit

    def symmetric(self, order):
        root = np.sqrt(self.unit("quantities", order))
        return self.model.symmetric("X", order) / np.outer(root, root)

    def at_most(self, left, right):
        unit = self._row_unit(left - right)
        self.model.add(unit * left <= unit * right)

    def equal(self, left, right):
        unit = self._row_unit(left - right)
        self.model.add(unit * left == unit * right)

    def _row_unit(self, rows):
        return self.unit("rows", rows.shape) if hasattr(rows, "shape") else float(self.unit("rows"))

    def semidefinite(self, matrix):
        root = np.sqrt(self.unit("rows", matrix.shape[0]))
        self.model.add(matrix * np.outer(root, root) >> 0)

    def minimize(self, cost):
        self.worth = float(self.unit("objective")) * self.rng.choice([1, -1])
        (self.model.minimize if self.worth > 0 else self.model.maximize)(self.worth * cost)

    def maximize(self, gain):
        self.minimize(-gain)
        self.worth = -self.worth


def draw(rng, *shape):
    return 10 ** rng.uniform(-0.7, 0.7, shape)


def miss(rng):
    """By how much a model is out of reach: from a hundredth of a percent to a half."""
    return 10 ** rng.uniform(-4, -0.3)


def covariance(rng, n):
    loadings = rng.normal(size=(n, 2))
    return loadings @ loadings.T + np.diag(draw(rng, n))


def dispatch(sheet, rng, n, outcome):
    """Plants with rising marginal costs meet a demand, each at the same price or at a limit."""
    slope, base, most = draw(rng, 3, n)
    price = (base + 2 * slope * most * rng.uniform(0.2, 0.9))[0]
    best = np.clip((price - base) / (2 * slope), 0, most)
    x = sheet.variables(n, upper=most)
    cost = slope @ x**2 + base @ x
    if rng.random() < 0.5:
        bill = sheet.variables(1)[0]
        sheet.at_most(cost, bill)
        cost = bill
    if rng.random() < 0.3:  # a shortage at a price that never pays
        short = sheet.variables(1)[0]
        cost, supply = cost + 10 ** rng.uniform(3, 7) * short, x.sum() + short * (outcome != INFEASIBLE)
    else:
        supply = x.sum()
    sheet.equal(supply, most.sum() * (1 + miss(rng)) if outcome == INFEASIBLE else best.sum())
    if outcome == UNBOUNDED:
        buy, sell = sheet.variables(2)
        sheet.at_most(sell, buy + x[0])
        cost = cost + buy - (1 + miss(rng)) * sell
    sheet.minimize(cost)
    return outcome or slope @ best**2 + base @ best


def portfolio(sheet, rng, n, outcome):
    """The best return within a limit on the risk, with short sales."""
    C, gain, x = covariance(rng, n), draw(rng, n), sheet.variables(n, lower=-np.inf)
    inverse = np.linalg.inv(C)
    a, b, c = inverse.sum(), (inverse @ gain).sum(), gain @ inverse @ gain
    limit = (1 - miss(rng) if outcome == INFEASIBLE else 1 + draw(rng)) / a
    sheet.equal(x.sum(), 1.0)
    root = np.linalg.cholesky(C).T
    risks = [(x @ C @ x, limit), (lp.sum_squares(root @ x), limit), (lp.norm(root @ x), limit**0.5)]
    sheet.at_most(*risks[rng.integers(3)])
    extra = sheet.variables(1)[0] * miss(rng) if outcome == UNBOUNDED else 0
    sheet.maximize(gain @ x + extra)
    return outcome or b / a + np.sqrt((limit - 1 / a) * (c - b * b / a))


def planted(sheet, rng, n, outcome):
    """Resources, norms and squares around a chosen plan, with the costs that make chosen prices optimal."""
    best, x = draw(rng, n) * (rng.random(n) < 0.7), sheet.variables(n)
    best[0] = 1.0
    cost = draw(rng, n) * (best == 0)
    A, prices = draw(rng, 3, n) * (rng.random((3, n)) < 0.7), draw(rng, 3) * (rng.random(3) < 0.6)
    A[:, 0] = 1.0
    sheet.at_most(A @ x, A @ best + draw(rng, 3) * (prices == 0))
    cost -= prices @ A
    for kind in rng.integers(2, size=2):
        F, g, a, price = rng.normal(size=(3, n)), rng.normal(size=3), rng.normal(size=n), draw(rng)
        u = F @ best + g
        term, value = (lp.norm(F @ x + g), np.linalg.norm(u)) if kind else (lp.sum_squares(F @ x + g), u @ u)
        sheet.at_most(term + a @ x, value + a @ best)
        cost -= price * (a + (u / value if kind else 2 * u) @ F)
    size = np.abs(cost) @ best
    if outcome == INFEASIBLE:
        sheet.at_most(cost @ x, cost @ best - miss(rng) * size)
    sheet.minimize(cost @ x + 2 * size)
    return INFEASIBLE if outcome == INFEASIBLE else cost @ best + 2 * size


def tracking(sheet, rng, n, outcome):
    """Stock that decays from period to period follows a target, by least squares."""
    periods, keep = 4 * n, rng.uniform(0.5, 1)
    stock, make, target = sheet.variables(periods, -np.inf), sheet.variables(periods, -np.inf), draw(rng, periods)
    step = np.eye(periods) - keep * np.eye(periods, k=-1)
    sheet.equal(step @ stock, make)
    if outcome == INFEASIBLE:
        sheet.at_most(make, np.ones(periods))
        sheet.at_most((1 + miss(rng)) * (keep ** np.arange(periods)).sum(), stock[periods - 1])
    sheet.minimize(lp.sum_squares(stock - target) + lp.sum_squares(make))
    residual = np.linalg.lstsq(np.vstack((np.eye(periods), step)), np.append(target, 0 * target))[1][0]
    return INFEASIBLE if outcome == INFEASIBLE else residual


def calibration(sheet, rng, n, outcome):
    """A fit whose residuals are small beside its data, or zero."""
    F, x = rng.normal(size=(3 * n, n)), sheet.variables(n, -np.inf)
    noise = 0 if outcome == UNBOUNDED else 10 ** rng.uniform(-4, 0)
    data = F @ draw(rng, n) + noise * rng.normal(size=3 * n)
    power = int(rng.integers(1, 3))
    cost, least = (lp.norm, lp.sum_squares)[power - 1](F @ x - data), np.linalg.lstsq(F, data)[1][0] ** (power / 2)
    if outcome == INFEASIBLE:
        sheet.at_most(cost, least * rng.uniform(0.1, 0.9))
    elif rng.random() < 0.5:
        error = sheet.variables(1)[0]
        sheet.at_most(cost, error)
        cost = error
    sheet.minimize(cost)
    return INFEASIBLE if outcome == INFEASIBLE else least


def depot(sheet, rng, n, outcome):
    """Towns lie in opposite pairs around the best place."""
    centre, ways, place = rng.normal(size=2), rng.normal(size=(n, 2)), sheet.variables(2, -np.inf)
    towns = centre + np.vstack((ways, -draw(rng, n, 1) * ways))
    distance = lp.norm(place - towns, axis=1)
    if outcome == INFEASIBLE:
        for town in (0, n):
            sheet.at_most(distance[town], np.linalg.norm(towns[0] - towns[n]) * (1 - miss(rng)) / 2)
    pull = 2 * n * (1 + miss(rng)) * place[0] if outcome == UNBOUNDED else 0
    sheet.minimize(distance.sum() - pull)
    return outcome or np.linalg.norm(towns - centre, axis=1).sum()


def eigenvalue(sheet, rng, n, outcome):
    """The least variance of a mix of directions."""
    C, X = covariance(rng, n), sheet.symmetric(n)
    least = np.linalg.eigvalsh(C)[0]
    sheet.semidefinite(X)
    if outcome == UNBOUNDED:
        sheet.at_most(1.0, lp.trace(X))
        C -= least * (1 + miss(rng)) * np.eye(n)
    else:
        sheet.equal(lp.trace(X), 1.0)
    if outcome == INFEASIBLE:
        sheet.at_most(lp.trace(C @ X), least * (1 - miss(rng)))
    sheet.minimize(lp.trace(C @ X))
    return outcome or least


def cover(sheet, rng, n, outcome):
    """The least multiple of one covariance matrix that covers another."""
    C, D = covariance(rng, n), covariance(rng, n)
    most = np.linalg.eigvals(np.linalg.solve(D, C)).real.max()
    t = sheet.variables(1, upper=most * (1 - miss(rng)) if outcome == INFEASIBLE else np.inf)[0]
    sheet.semidefinite(t * D - C)
    sheet.minimize(-t if outcome == UNBOUNDED else t)
    return outcome or most


def utility(sheet, rng, n, outcome):
    """Cobb-Douglas demand: the most utility for a budget, or the least budget for a utility."""
    (shares, prices), budget, x = draw(rng, 2, n), draw(rng), sheet.variables(n)
    best = shares @ np.log(shares / shares.sum() * budget / prices)
    if outcome is None and rng.random() < 0.5:
        sheet.at_most(prices @ x, budget)
        sheet.maximize(shares @ lp.log(x) + 2 * abs(best) + 1)
        return best + 2 * abs(best) + 1
    sheet.at_most(best, shares @ lp.log(x))
    if outcome == INFEASIBLE:
        sheet.at_most(prices @ x, budget * (1 - miss(rng)))
    sheet.minimize(-x[0] if outcome == UNBOUNDED else prices @ x)
    return outcome or budget


def advertising(sheet, rng, n, outcome):
    """Channels that saturate share a budget, at one marginal return."""
    reach, rate = draw(rng, 2, n)
    price = (reach * rate)[0] * rng.uniform(0.05, 0.8)
    best, x = np.maximum(np.log(reach * rate / price), 0) / rate, sheet.variables(n)
    sales, most = reach @ (1 - lp.exp(-rate * x)), reach @ (1 - np.exp(-rate * best))
    if outcome != UNBOUNDED:
        sheet.at_most(x.sum(), best.sum())
    if outcome == INFEASIBLE:
        sheet.at_most(most * (1 + miss(rng)), sales)
    sheet.maximize(sales + x[0] * miss(rng) if outcome == UNBOUNDED else sales)
    return outcome or most


def mixing(sheet, rng, n, outcome):
    """The shares of most entropy with a given mean are a Gibbs distribution."""
    levels, slope, x = np.append(draw(rng, n), 6), rng.normal() / 2, sheet.variables(n + 1)
    mean = softmax(slope * levels) @ levels
    most = logsumexp(slope * levels) - slope * mean
    sheet.equal(x.sum(), 1.0)
    sheet.equal(levels @ x, mean)
    if outcome == INFEASIBLE:
        sheet.at_most(most + miss(rng), lp.entropy(x).sum())
    sheet.maximize(lp.entropy(x).sum())
    return INFEASIBLE if outcome == INFEASIBLE else most


def powers(sheet, rng, n, outcome):
    """Work is split among sites whose costs are a power of their load, at one marginal cost."""
    p, best, x = float(rng.choice([-1, 0.3, 0.5, 1.5, 3, 4])), draw(rng, n), sheet.variables(n)
    weights = best ** (1 - p) * (-1 if 0 < p < 1 else 1)
    cost, least = weights @ x**p, weights @ best**p
    sheet.equal(x.sum(), best.sum())
    if outcome == INFEASIBLE:
        sheet.at_most(cost, least - miss(rng) * abs(least))
    elif rng.random() < 0.5:
        bill = sheet.variables(1, -np.inf)[0]
        sheet.at_most(cost, bill)
        cost = bill
    sheet.minimize(cost)
    return INFEASIBLE if outcome == INFEASIBLE else least


def posynomial(sheet, rng, n, outcome):
    """Ordering and holding costs, in the logarithms of the lot sizes, which are free."""
    (ordering, holding), x = draw(rng, 2, n), sheet.variables(n, -np.inf)
    cost, least = ordering @ lp.exp(-x) + holding @ lp.exp(x), 2 * np.sqrt(ordering * holding).sum()
    if outcome == INFEASIBLE:
        sheet.at_most(cost, least * (1 - miss(rng)))
    sheet.minimize(cost)
    return INFEASIBLE if outcome == INFEASIBLE else least


FAMILIES = (
    dispatch, portfolio, planted, tracking, calibration, depot, eigenvalue, cover,
    utility, advertising, mixing, powers, posynomial,
)  # fmt: skip


def case(seed):
    """A description, the sheet, and the status or the optimum in natural units."""
    rng, family = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)]
    outcome = (None, None, None, INFEASIBLE, UNBOUNDED)[rng.integers(5)]
    no_limit = 10.0 ** rng.integers(4, 11) if outcome != UNBOUNDED and rng.random() < 0.25 else 0
    sheet = Sheet(rng, STYLES[seed // len(FAMILIES) % len(STYLES)], no_limit)
    truth = family(sheet, rng, int(rng.integers(2, 8)), outcome)
    return f"{seed}: {family.__name__}, {sheet.style}", sheet, truth


def check(seed):
    """ "right", "trouble" or "wrong", and what happened."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lp.ModelWarning)  # about the very units that are the point
        name, sheet, truth = case(seed)
        s = sheet.model.solve(threads=1)
    found = s.objective / sheet.worth if s.status == "optimal" else str(s.status)
    is_numeric = not isinstance(found, str) and not isinstance(truth, str)
    is_right = abs(found - truth) <= ERROR * abs(truth) + ZERO if is_numeric else str(found) == str(truth)
    grade = "right" if is_right else "trouble" if s.status == "numerical_trouble" else "wrong"
    return grade, f"{name}: {found} for {truth}, after {s.iterations} iterations"


def main(count, first=0, stride=1):
    grades = Counter()
    for seed in range(first, first + count * stride, stride):
        grade, report = check(seed)
        grades[grade] += 1
        if grade != "right":
            print(grade, report, flush=True)
    print(dict(grades))
    return int(grades["wrong"] > 0 or grades["trouble"] > count / 100)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
