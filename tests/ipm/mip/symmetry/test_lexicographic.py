"""The order keeps the greatest plan of every orbit, against enumeration, and little else."""

import itertools

import numpy as np
import pytest

from ipm.mip.domain import Domain
from ipm.mip.symmetry.lexicographic import LexicographicOrder
from tests.support.reducible_forms import form_of


def leaves(domain, order, rng, path=()):
    """The plans that a tree of random branchings reaches."""
    if not (domain.propagate() and order.reduce(domain) and domain.propagate() and order.reduce(domain)):
        return []
    if not len(free := np.flatnonzero(domain.lowers < domain.uppers)):
        return [domain.lowers.copy()] if domain.propagate() else []
    j, mark, found = rng.choice(free), domain.mark, []
    below = rng.integers(domain.lowers[j], domain.uppers[j])
    for bounds in (-np.inf, below), (below + 1, np.inf):
        order.branch(len(path), j)
        domain.tighten(j, *bounds)
        found += leaves(domain, order, rng, (*path, j))
        domain.undo(mark)
    return found


def free_domain(n, upper):
    return Domain(form_of([0] * n, np.zeros((0, n)), 0, 0, 0, upper), np.ones(n, bool))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("blocks", "width", "upper"), [(3, 3, 1), (4, 2, 1), (3, 2, 2), (4, 1, 4)])
def test_every_orbit_of_an_orbitope_is_reached(blocks, width, upper, seed):
    rng, n = np.random.default_rng(seed), blocks * width
    orbitope = rng.permutation(n).reshape(blocks, width).astype(np.int32)
    found = leaves(free_domain(n, upper), LexicographicOrder(n, [orbitope], []), rng)
    orbits = set(itertools.combinations_with_replacement(itertools.product(range(upper + 1), repeat=width), blocks))
    assert {tuple(sorted(map(tuple, plan[orbitope]))) for plan in found} == orbits
    assert len(found) < 1.5 * len(orbits)


@pytest.mark.parametrize("seed", range(6))
def test_each_partition_of_five_items_is_reached_once(seed):
    form = form_of([0] * 25, np.tile(np.eye(5), 5), 1, 1, 0, 1)
    order = LexicographicOrder(25, [np.arange(25, dtype=np.int32).reshape(5, 5)], [])
    found = leaves(Domain(form, np.ones(25, bool)), order, np.random.default_rng(seed))
    assert len({tuple(sorted(map(tuple, plan.reshape(5, 5)))) for plan in found}) == len(found) == 52  # Bell's number


@pytest.mark.parametrize("seed", range(6))
def test_each_necklace_is_reached(seed):
    beads = np.arange(6, dtype=np.int32)
    order = LexicographicOrder(6, [], [np.array([beads, np.roll(beads, k)]) for k in range(1, 6)])
    found = leaves(free_domain(6, 2), order, np.random.default_rng(seed))
    assert len({max(tuple(np.roll(plan, k)) for k in range(6)) for plan in found}) == len(found) == 130


@pytest.mark.parametrize("seed", range(6))
def test_orbitopes_that_cross_keep_every_matrix_up_to_its_rows_and_columns(seed):
    cells = np.arange(9, dtype=np.int32).reshape(3, 3)
    found = leaves(free_domain(9, 1), LexicographicOrder(9, [cells, cells.T], []), np.random.default_rng(seed))
    turns = list(itertools.permutations(range(3)))
    assert len({max(tuple(sorted(map(tuple, plan[cells[:, turn]]))) for turn in turns) for plan in found}) == 36


def test_columns_that_do_not_exist_are_refused():
    with pytest.raises(ValueError, match="outside"):
        LexicographicOrder(2, [np.array([[0], [1], [2]], np.int32)], [])
    with pytest.raises(IndexError, match="no branching"):
        LexicographicOrder(2, [], []).branch(1, 0)
