"""The group that is found, against all permutations of small models and against orders that are known."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from sympy.combinatorics import Permutation, PermutationGroup

from ipm.mip.subproblem import Subproblem
from ipm.mip.symmetry.automorphisms import generators
from ipm.mip.symmetry.group import detect, graph_of
from tests.support.integer_forms import knapsacks
from tests.support.reducible_forms import form_of
from tests.support.symmetric_forms import bins, edges, machines, plants, rotations, shuffled


def dense(permutation, n):
    images = np.arange(n)
    images[permutation[0]] = permutation[1]
    return images


def generated(permutations, n):
    return PermutationGroup([Permutation(dense(each, n).tolist()) for each in permutations])


def order(problem):
    group = detect(problem)
    return generated(group.generators, group.n).order() if group else 1


def described(form, integer, columns):
    """What a model says, whatever the order of its rows."""
    rows = np.c_[form.A.toarray()[:, columns], form.row_lower, form.row_upper]
    return sorted(rows.tolist()), np.array([form.c, form.lower, form.upper, integer])[:, columns].tolist()


@pytest.mark.parametrize("seed", range(40))
def test_every_symmetry_of_a_small_model_is_found_and_no_other(seed):
    rng, n = np.random.default_rng(seed), 5
    turn, rows = rng.permutation(n), list(rng.choice([0, 0, 0.1, 0.3], (2, n)))
    for k in range(2 * (seed % 6)):
        rows.append(rows[k][turn])
    form, integer = form_of(rng.random(n) < 0.1, rows, -np.inf, 1, 0, 1 + (rng.random(n) < 0.1)), np.ones(n, bool)
    same = described(form, integer, range(n))
    count = sum(described(form, integer, list(each)) == same for each in itertools.permutations(range(n)))
    assert order(Subproblem.whole(form, integer)) == count


@pytest.mark.parametrize(
    ("program", "expected"),
    [(machines(0), 24), (plants(0, count=7), 5040), (rotations(0), 11), (edges(0), 720), (knapsacks(0), 1)],
)
def test_known_groups_are_found_in_any_order_of_rows_and_columns(program, expected):
    assert {order(Subproblem.whole(*shuffled(program, seed))) for seed in range(4)} == {expected}


def test_what_refinement_cannot_tell_apart_is_still_no_symmetry():
    """Two triangles and a hexagon: every vertex has two neighbours."""
    cycles = [(0, 1, 2), (3, 4, 5), range(6, 12)]
    A = [np.isin(range(12), (cycle[k - 1], cycle[k])) for cycle in cycles for k in range(len(cycle))]
    program = form_of([-1] * 12, A, -np.inf, 1, 0, 1), np.ones(12, bool)
    assert {order(Subproblem.whole(*shuffled(program, seed))) for seed in range(10)} == {6 * 6 * 2 * 12}


@pytest.mark.parametrize("field", ["c", "lower", "upper", "row_upper", "A"])
def test_the_last_bit_of_any_number_sets_a_block_apart(field):
    form, integer = plants(1)
    changed = getattr(form, field).copy()
    numbers = changed.data if field == "A" else changed
    numbers[0] = np.nextafter(numbers[0], -np.inf)
    assert order(Subproblem.whole(replace(form, **{field: changed}), integer)) == math.factorial(3)


@pytest.mark.parametrize(("values", "expected"), [([1, 1, 1], 6), ([1, 0, 1], 2)])
def test_switches_move_with_their_binaries(values, expected):
    whole = Subproblem.whole(form_of([1] * 6, [[1, 1, 1, 2, 2, 2]], 1, np.inf, 0, 1), np.arange(6) < 3)
    assert order(replace(whole, switches=np.array([[0, 1, 2], values, [3, 4, 5]], np.int32))) == expected


@pytest.mark.parametrize("seed", range(12))
def test_bins_are_an_orbitope_and_all_that_is_derived_is_a_symmetry(seed):
    form, integer = shuffled(bins(seed) if seed < 9 else edges(seed), seed)
    group, n = detect(Subproblem.whole(form, integer)), len(integer)
    assert seed >= 9 or (5, 10) in [each.shape for each in group.orbitopes]
    swaps = [np.array([np.r_[a, b], np.r_[b, a]]) for each in group.orbitopes for a, b in itertools.pairwise(each)]
    for each in swaps + group.permutations[::7]:
        assert described(form, integer, dense(each, n)) == described(form, integer, range(n))
    assert generated(swaps + group.permutations[:40], n).order() == generated(group.generators, n).order()


def test_equal_items_and_equal_bins_are_swapped_apart():
    """A generator that swapped both at once would tie with a plan too seldom to prune anything."""
    weights = np.repeat(np.arange(1.5, 21), 4)
    A = np.vstack((np.kron(np.eye(30), weights), np.tile(np.eye(80), 30)))
    program = form_of([0] * 2400, A, [0] * 30 + [1] * 80, [99] * 30 + [1] * 80, 0, 1), np.ones(2400, bool)
    group = detect(Subproblem.whole(*shuffled(program, 0)))
    assert sorted(each.shape for each in group.orbitopes) == [(4, 30)] * 20 + [(30, 80)]
    assert not group.others


def test_a_small_budget_finds_a_part_of_the_group():
    graph = graph_of(Subproblem.whole(*plants(0, count=40)))
    counts = [len(generators(graph, budget, math.inf)) for budget in (0, 12_000, 10**6)]
    assert counts[0] == 0 < counts[1] < counts[2] == 39


def test_bounds_that_hold_for_all_good_plans_are_shared_by_an_orbit():
    form, integer = machines(0, jobs=3, count=3)
    lower, upper = detect(Subproblem.whole(form, integer)).shared_bounds(form.lower, form.upper - np.eye(10)[4])
    assert not lower.any()
    assert upper.tolist() == [1, 0, 1] * 3 + [np.inf]
