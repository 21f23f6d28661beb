"""The permutations of the columns that map a problem to itself, in the forms that the search uses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csc_array, vstack

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import compressed
from ipm.mip.subproblem import Subproblem
from ipm.mip.symmetry.automorphisms import generators
from ipm.mip.symmetry.orbitopes import orbitopes
from ipm.mip.symmetry.partition import Graph

# The edges that detection may read: some for any model, and more for each of its own.
FREE_WORK, WORK_EACH, MOST_WORK = 500_000, 50, 100_000_000
# Generators outside orbitopes are multiplied out to so many permutations, by so many products, of so many entries.
MOST_PERMUTATIONS, MOST_PRODUCTS, MOST_ENTRIES = 500, 4000, 4_000_000
CONTINUOUS, INTEGER, ROW, SWITCH = range(4)


@dataclass(frozen=True, eq=False)
class Group:
    """A permutation has two rows: the columns that it moves, and their images. An orbitope has a row for each block.

    Only the `generators` hold continuous columns too. The search does not branch on those, so it cannot order by them.
    """

    integer: Flags
    generators: list[Indices]
    orbitopes: list[Indices]
    others: list[Indices]

    @property
    def n(self) -> int:
        return len(self.integer)

    def __str__(self) -> str:
        blocks = sum(len(each) for each in self.orbitopes)
        return f"{len(self.generators):,} generators; {blocks:,} interchangeable blocks in {len(self.orbitopes):,} sets"

    @cached_property
    def permutations(self) -> list[Indices]:
        """The generators outside the orbitopes, and more of what they generate."""
        if not 0 < len(self.others) < MOST_PERMUTATIONS:
            return self.others
        labels, families = _orbits(self.n, [_chained(each[0]) for each in self.others]), dict[int, list[Indices]]()
        for each in self.others:
            families.setdefault(labels[each[0, 0]], []).append(each)
        return [each for family in families.values() for each in _multiplied(family, len(family) / len(self.others))]

    def shared_bounds(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """A bound that holds for all plans worth having holds for their images, and so for its column's whole orbit.

        Continuous bounds that cross by rounding are swapped, which keeps more.
        """
        labels, lowers, uppers = _orbits(self.n, self.generators), np.full(self.n, -np.inf), np.full(self.n, np.inf)
        np.maximum.at(lowers, labels, lower)
        np.minimum.at(uppers, labels, upper)
        lower, upper = lowers[labels], uppers[labels]
        is_swapped = ~self.integer & (lower > upper)
        return np.where(is_swapped, upper, lower), np.where(is_swapped, lower, upper)


def detect(problem: Subproblem, deadline: float = np.inf) -> Group | None:
    """None if no symmetry was found that moves an integer."""
    graph, integer = graph_of(problem), problem.integer
    budget = min(FREE_WORK + WORK_EACH * (graph.edges + graph.vertices), MOST_WORK)
    found = generators(graph, budget, deadline)
    if not (whole := [part for each in found if (part := _among(each, integer)).size]):
        return None
    return Group(integer, found, *orbitopes(whole, len(integer), budget))


def graph_of(problem: Subproblem) -> Graph:
    """A switch is a row of its own kind, which joins its binary to its slack."""
    form, (binaries, values, slacks) = problem.form, problem.switches
    A, (m, n), count = form.A, form.A.shape, len(slacks)
    colours = np.zeros((n + m + count, 4))
    colours[:n].T[:] = np.where(problem.integer, INTEGER, CONTINUOUS), form.lower, form.upper, form.c
    colours[n : n + m, 0], colours[n : n + m, 1], colours[n : n + m, 2] = ROW, form.row_lower, form.row_upper
    if count:
        colours[n + m :, 0], colours[n + m :, 1] = SWITCH, values
        places = np.tile(np.arange(count), 2), np.r_[binaries, slacks]
        both = csc_array(vstack([A, csc_array((np.repeat([1.0, -1.0], count), places), shape=(count, n))]))
        A = compressed(both.data, both.indices, both.indptr, both.shape)
    return Graph(A, colours)


def _among(permutation: Indices, columns: Flags) -> Indices:
    return np.ascontiguousarray(permutation[:, columns[permutation[0]]])


def _chained(columns: Indices) -> Indices:
    return np.array([columns[:-1], columns[1:]])


def _orbits(n: int, pairs: list[Indices]) -> Indices:
    from scipy.sparse.csgraph import connected_components

    tails, heads = np.hstack([np.empty((2, 0), np.int32), *pairs])
    labels: Indices = connected_components(coo_array((np.ones(len(tails)), (tails, heads)), (n, n)), directed=False)[1]
    return labels


def _multiplied(family: list[Indices], share: float) -> list[Indices]:
    """Conjugates come first, since they move as little as the generators, and so stay tied deep into the tree."""
    columns = np.unique(np.concatenate([each[0] for each in family]))
    identity, products = (
        np.arange(len(columns), dtype=np.int32),
        share * min(MOST_PRODUCTS, MOST_ENTRIES / len(columns)),
    )
    if len(family) ** 2 > products:
        return family
    dense = np.tile(identity, (len(family), 1))
    for row, each in zip(dense, family, strict=True):
        moved, images = np.searchsorted(columns, each)
        row[moved] = images
    elements, inverses = list(dense), np.argsort(dense, axis=1)
    seen = {each.tobytes() for each in (identity, *elements)}
    for conjugates in (True, False):
        for element in elements:  # which grows meanwhile
            if products < 0 or len(elements) > share * MOST_PERMUTATIONS:
                break
            products -= len(family)
            for new in np.take_along_axis(dense, element[inverses], axis=1) if conjugates else dense[:, element]:
                if (key := new.tobytes()) not in seen:
                    seen.add(key)
                    elements.append(new)
    return [np.array([columns[each != identity], columns[each[each != identity]]]) for each in elements]
