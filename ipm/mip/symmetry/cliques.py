"""Give the items of a clique a bin each, or its vertices a colour each, before the search.

An item is a slot of an orbitope whose binaries are 1 in a set number of blocks. If no two items of a set can share a
block, then any plan can be permuted to have them in the first blocks. The other blocks remain interchangeable.
Propagation alone finds these facts, and what it shows for some blocks holds for all.
"""

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.mip.domain import Domain
from ipm.mip.subproblem import Subproblem

# The entries that propagation may read.
MOST_WORK = 10_000_000
# So many slots of an orbitope are tried, until so many have proved to be items, which lie in so many blocks at most.
MOST_SLOTS, MOST_ITEMS, MOST_NEED = 2000, 500, 10
# An orbitope with a smaller share of the integers is not worth presolving again.
LEAST_SHARE = 0.02
# A greedy clique is grown from so many items.
STARTS = 30


def with_cliques_placed(problem: Subproblem, orbitopes: list[Indices]) -> Floats:
    """Raised lower bounds. An orbitope that moves a column fixed for another is no longer one, and is passed over."""
    form, lower, integers = problem.form, problem.form.lower.copy(), problem.integer.sum()
    orbitopes = [each for each in orbitopes if each.size >= LEAST_SHARE * integers]
    if not orbitopes or not (domain := Domain(form, problem.integer, problem.switches)).propagate():
        return lower
    weights = np.bincount(np.repeat(np.arange(len(lower)), np.diff(form.A.indptr)), np.abs(form.A.data), len(lower))
    is_binary = (domain.lowers == 0) & (domain.uppers == 1)
    for orbitope in sorted(orbitopes, key=len, reverse=True):
        if (lower[orbitope] == form.lower[orbitope]).all():
            slots = orbitope[:, is_binary[orbitope].all(axis=0)].T
            slots = slots[np.argsort(-weights[slots[:, 0]], kind="stable")[:MOST_SLOTS]]
            lower[_placed(domain, slots)] = 1.0
    return lower


def _placed(domain: Domain, slots: Indices) -> list[int]:
    """The columns to set. Each row of `slots` has the binaries of one slot in all blocks."""
    items: list[int] = []
    needs, excluded = [], []
    for k, columns in enumerate(slots):
        if domain.work > MOST_WORK or len(items) == MOST_ITEMS:
            break
        if need := _need(domain, columns):
            mark = domain.mark
            if _set(domain, columns[:1], 1.0):
                items.append(k)
                needs.append(need)
                excluded.append(domain.uppers[slots[:, 0]] == 0)
            domain.undo(mark)
    if not items:
        return []
    conflicts = np.array(excluded)[:, items]
    clique = _clique(conflicts | conflicts.T, np.array(needs))
    seated = np.repeat(np.array(items)[clique], np.array(needs)[clique])[: slots.shape[1]]
    placed: list[int] = slots[seated, np.arange(len(seated))].tolist()
    return placed


def _need(domain: Domain, columns: Indices) -> int:
    """How many of these binaries are 1 in every plan, or 0 if propagation does not show a set number."""
    mark, need, most = domain.mark, 0, min(len(columns), MOST_NEED)
    while need < most and domain.uppers[columns[need]] and _set(domain, columns[need : need + 1], 1.0):
        need += 1
    is_most = 0 < need < len(columns) and not domain.uppers[columns[need:]].any()
    domain.undo(mark)
    is_least = is_most and not _set(domain, columns[need - 1 :], 0.0)
    domain.undo(mark)
    return need if is_least else 0


def _set(domain: Domain, columns: Indices, value: float) -> bool:
    return all(domain.tighten(j, value, value) for j in columns.tolist()) and domain.propagate()


def _clique(conflicts: Flags, weights: Indices) -> list[int]:
    """A heavy clique, greedily: next comes the item that leaves the most to choose from. Ties go to the first."""
    best: list[int] = []
    edges = conflicts * weights.astype(np.float32)
    for first in np.argsort(-(edges.sum(axis=1) + weights), kind="stable")[:STARTS].tolist():
        if first in best:
            continue
        clique, left = [first], conflicts[first].copy()
        while left.any():
            clique.append(int(np.where(left, edges @ left + weights, -1).argmax()))
            left &= conflicts[clique[-1]]
        best = max(best, clique, key=lambda each: weights[each].sum())
    return best
