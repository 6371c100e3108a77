import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from graphline import InputError, knn_graph
from graphline.algorithm.inputs import matrices
from graphline.algorithm.inputs.graphs import as_graph
from tests.algorithm.inputs.reading import edges_of, weights_of

POINTS = np.random.default_rng(0).random((100, 2))
DISTANCES = cdist(POINTS, POINTS)


def test_a_dense_matrix_gives_the_neighbour_graph_of_its_points(monkeypatch):
    monkeypatch.setattr(matrices, "_CELLS_AT_ONCE", 700)
    expected = weights_of(as_graph(knn_graph(POINTS), length="length"))
    assert weights_of(as_graph(DISTANCES, length=True)) == pytest.approx(expected)
    assert edges_of(as_graph(np.exp(-DISTANCES), strength=True)) == set(expected)
    assert edges_of(as_graph(0.8 - DISTANCES, strength=True)) == set(expected)
    assert np.array_equal(DISTANCES, cdist(POINTS, POINTS))


def test_a_small_matrix_does_not_give_a_complete_graph():
    assert as_graph(DISTANCES[:12, :12], length=True).graph.edge_count <= 12 * 3


def test_ties_are_all_kept_unless_they_mean_unrelated():
    graph = nx.disjoint_union(nx.complete_graph(30), nx.path_graph(50))
    graph.add_node(80)
    adjacency, expected = nx.to_numpy_array(graph), set(map(frozenset, graph.edges))
    assert edges_of(as_graph(adjacency, strength=True)) == expected
    assert edges_of(as_graph(2 - adjacency, length=True)) == expected


def test_equal_points_are_at_distance_zero():
    places = np.array([0] * 8 + [1, 2])[:, None]
    assert weights_of(as_graph(cdist(places, places), length=True))[frozenset((0, 7))] == 0


@pytest.mark.parametrize(
    ("matrix", "kind", "message"),
    [
        (nx.to_numpy_array(nx.path_graph(9)), "length", "If zero means 'no edge'"),
        (-DISTANCES, "strength", "give length=True"),
        (-DISTANCES, "length", "from 0 to 1 is -"),
        (np.where(np.eye(3, k=1), np.nan, 1), "strength", "from 0 to 1 is missing"),
        (np.ma.masked_equal([[0, 1], [9, 0]], 9), "length", "from 1 to 0 is missing"),
        (np.array([[0, np.inf], [1, 0]]), "length", "is inf"),
        (POINTS, "length", "knn_graph"),
    ],
)
def test_a_matrix_that_would_be_misread_is_refused(matrix, kind, message):
    with pytest.raises(InputError, match=message):
        as_graph(matrix, **{kind: True})
