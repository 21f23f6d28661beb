import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ipm.core.errors import InvalidValueError
from ipm.linalg.dissection.coarsening import matching, twins
from ipm.linalg.dissection.graph import WeightedGraph
from ipm.linalg.dissection.nesting import DOMAIN_SHARE, separator_heights
from ipm.linalg.dissection.separator import Separator
from ipm.linalg.symbolic import analyse
from ipm.linalg.tree import adjacency
from tests.support.symmetric import grid, lower_triangle, random_system


def graph_of(matrix):
    return adjacency(*lower_triangle(sp.csc_array(matrix))[:2])


def heights_of(matrix):
    return separator_heights(*graph_of(matrix), matrix.shape[0], 3.0, 0, None)


def star(n):
    spokes = sp.csc_array((np.ones(n), (np.zeros(n, int), np.arange(n))), shape=(n, n))
    return spokes + spokes.T + sp.eye_array(n)


SHAPES = {
    "point": sp.eye_array(1),
    "no edges": sp.eye_array(700),
    "clique": sp.csc_array(np.ones((150, 150))),
    "star": star(900),
    "islands": sp.block_diag([grid(9, 9), star(300), grid(200), sp.eye_array(40)]),
    "two sets": sp.csc_array(np.kron([[0, 1], [1, 0]], np.ones((80, 80))) + np.eye(160)),
    **{f"random {seed}": random_system(seed, 600)[0] for seed in range(12)},
}


@pytest.mark.parametrize("name", SHAPES)
def test_no_edge_joins_the_sides_and_refining_never_costs(name):
    matrix = sp.coo_array(SHAPES[name])
    sides = np.zeros(matrix.shape[0], np.int8)
    separator = Separator(WeightedGraph(*graph_of(matrix)), sides, 0.0)
    for start in (separator.grow, separator.flood):
        for seed in range(3):
            costs = []
            for step in (lambda: start(seed), separator.refine):  # noqa: B023
                costs.append(step())
                assert not np.any(sides[matrix.row] + sides[matrix.col] == 1)
                assert costs[-1] >= np.count_nonzero(sides == 2)
            assert costs[1] <= costs[0]


@pytest.mark.parametrize("name", SHAPES)
def test_any_shape_is_ordered_and_always_alike(name):
    pattern = lower_triangle(sp.csc_array(SHAPES[name]))[:2]
    order = analyse(*pattern, "nested").permutation
    assert sorted(order) == list(range(SHAPES[name].shape[0]))
    assert np.array_equal(order, analyse(*pattern, "nested").permutation)


@pytest.mark.parametrize(("shape", "known"), [((60, 60), 60), ((20, 300), 20), ((16, 16, 16), 192)])
def test_the_top_separator_of_a_mesh_is_as_small_as_its_middle_plane(shape, known):
    """In a cube that is the diagonal plane, with three quarters of the vertices of a face."""
    order = np.random.default_rng(0).permutation(np.prod(shape))
    mesh = grid(*shape)[order][:, order]
    heights = heights_of(mesh)
    rest, domains = heights < heights.max(), heights == 0
    assert np.count_nonzero(~rest) <= known
    assert np.bincount(connected_components(mesh[rest][:, rest])[1]).max() <= 0.75 * len(order)
    assert np.bincount(connected_components(mesh[domains][:, domains])[1]).max() <= DOMAIN_SHARE * len(order)


def test_twins_are_merged():
    labels = twins(WeightedGraph(*graph_of(sp.kron(grid(5, 5), np.ones((3, 3))))))
    assert np.array_equal(labels, np.repeat(np.arange(25), 3))


@pytest.mark.parametrize("name", ["star", "no edges", "clique"])
def test_a_matching_halves_even_a_star(name):
    graph = WeightedGraph(*graph_of(SHAPES[name]))
    labels = matching(graph, 2, 0)
    coarse = graph.contracted(labels)
    assert (coarse.size, coarse.total, np.bincount(labels).max()) == (graph.size // 2, graph.size, 2)


def test_bad_labels_and_sides_are_refused():
    graph = WeightedGraph(*graph_of(grid(3)))
    with pytest.raises(InvalidValueError, match="label 3"):
        graph.contracted(np.array([0, 3, 1], np.int32))
    with pytest.raises(InvalidValueError, match="side 5"):
        Separator(graph, np.array([0, 5, 1], np.int8), 1.0)
