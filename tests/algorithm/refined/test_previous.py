"""An earlier result is kept where the graph still supports it, and only there."""

import networkx as nx
import numpy as np
import pytest

from graphline.algorithm import embed
from tests.algorithm.reference import band, checked
from tests.graphs import planted


def tied(graph, node, *places):
    graph = graph.copy()
    nx.add_star(graph, [node, *(place + step for place in places for step in (0, 1))])
    return graph


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ("cloud with doublets", {}),
        ("line with loops", {}),
        ("bad edges on a band", {"distortion": 5}),
        ("shortcuts on a band", {"max_outliers": 6}),
    ],
)
def test_a_small_change_moves_next_to_nothing(shape, options):
    edges = planted(shape, 2000).edges
    before = embed(edges, start=1999, **options)
    assert embed(edges, previous=before, seed=1, **options).coordinates == before.coordinates
    worn = np.delete(edges, np.random.default_rng(0).integers(2000, len(edges), len(edges) // 1000), axis=0)
    changes = embed(worn, previous=before, seed=1, **options).summary["changes"]
    assert changes["agreement"] > 0.999
    assert changes["new_outliers"] + changes["cleared_outliers"] <= 2


@pytest.mark.parametrize("options", [{}, {"distortion": 3}])
def test_a_new_shortcut_is_caught_and_a_mended_node_comes_back(options):
    before = checked(tied(band(1000, 2), 1000, 100, 700), **options)
    after = checked(tied(tied(band(1000, 2), 1000, 100), 1001, 300, 900), previous=before, **options)
    assert (before.outliers, after.outliers) == ({1000}, {1001})
    assert abs(after.order.index(1000) - after.order.index(100)) <= 2


def test_an_order_that_was_wrong_is_given_up():
    wrong = nx.relabel_nodes(
        band(1000, 3), dict(enumerate(np.random.default_rng(0).permutation(1000).tolist()))
    )
    result = checked(band(1000, 3), previous=embed(wrong), start=0)
    assert (result.order, result.outliers) == (list(range(1000)), set())


def test_a_join_that_was_a_guess_yields_to_new_edges():
    left, right = band(500, 3), nx.relabel_nodes(band(500, 3), lambda v: v + 500)
    before = embed(tied(nx.compose(left, right), 1000, 100, 900))
    result = checked(tied(band(1000, 3), 1000, 100, 900), previous=before, start=0)
    assert (result.order, result.outliers) == (list(range(1000)), {1000})


def test_a_false_edge_between_two_components_does_not_pull_them_together():
    lines = nx.disjoint_union_all([band(length, 3) for length in (500, 400, 300)])
    before = embed(lines)
    lines.add_edge(250, 1050)
    assert checked(lines, previous=before).summary["changes"]["agreement"] == 1


def test_components_keep_their_turn_and_direction_when_their_sizes_swap():
    def two(first, second):
        return nx.compose(nx.path_graph(first), nx.path_graph(range(1000, 1000 + second)))

    before = embed(two(100, 99), start=99)
    assert embed(two(100, 110), previous=before).summary["changes"]["agreement"] == 1
