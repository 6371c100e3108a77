"""Weights are evidence for the order, for the faults and for positions."""

import numpy as np
import pyarrow as pa
import pytest
from scipy.stats import kendalltau

from graphline.algorithm import embed
from tests.graphs import line, nearest


def table(edges, **weights):
    return pa.table({"source": edges[:, 0], "target": edges[:, 1], **weights})


def tau(result):
    return abs(kendalltau(result.order, np.arange(len(result.order))).statistic)


@pytest.mark.parametrize("kind", ["length", "strength"])
def test_weights_follow_a_curve_through_the_places_where_it_nearly_touches_itself(kind):
    turn = np.linspace(0, 7 * np.pi, 700)
    edges, lengths = nearest(np.column_stack([turn / 4 + np.sin(turn), np.cos(turn), turn / 40]), 10)
    weights = {kind: lengths if kind == "length" else 1 / lengths}
    assert tau(embed(table(edges, **weights), **{kind: kind})) > 0.99


def test_lengths_order_the_nodes_that_hops_cannot_tell_apart():
    edges = np.column_stack(np.triu_indices(30, 1))
    shuffled = np.random.default_rng(0).permutation(30)
    result = embed(table(shuffled[edges], length=np.ptp(edges, axis=1) * 1.0), length="length")
    assert abs(kendalltau(np.argsort(shuffled)[result.order], np.arange(30)).statistic) > 0.98


def test_positions_come_in_the_unit_of_the_lengths():
    rng = np.random.default_rng(0)
    place, edges = np.cumsum(rng.gamma(2, 1, 3000) * np.linspace(1, 30, 3000)), line(3000, 3, rng, 0.8).edges
    lengths = np.ptp(place[edges], axis=1) * rng.uniform(0.96, 1.04, len(edges))
    positions = embed(table(edges, length=lengths), length="length", start=0).positions
    found = np.array([positions[v] for v in range(3000)])
    assert np.corrcoef(found, place)[0, 1] > 0.99999
    assert np.polyfit(place, found, 1)[0] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("lengths", [[0.0, 0.0, 0.0], [2.0, 0.0, 5.0], [1e-9, 1e12, 3.0]])
def test_a_path_is_measured_out_by_its_lengths(lengths):
    result = embed(table(np.array([[0, 1], [1, 2], [2, 3]]), length=lengths), length="length", start=0)
    assert result.order == [0, 1, 2, 3]
    assert [result.positions[v] for v in range(4)] == pytest.approx(np.cumsum([0, *lengths]))


def test_an_outlier_is_placed_where_its_strong_edges_are():
    edges = np.vstack(
        [line(1000, 3, np.random.default_rng(0)).edges, [[1000, v] for v in (100, 101, 800, 801)]]
    )
    for strong, weak, home in ((5, 1, 100), (1, 5, 800)):
        strength = np.r_[np.full(len(edges) - 4, 3.0), strong, strong, weak, weak]
        result = embed(table(edges, strength=strength), strength="strength")
        assert result.outliers == {1000}
        assert result.positions[1000] == pytest.approx(result.positions[home], abs=2)
