"""Coordinates along a given order."""

import numpy as np

from graphline.algorithm.layout import Layout, measure
from graphline.algorithm.refined.order import along
from tests.algorithm.refined.parts import as_numbered
from tests.graphs import lattice


def rows_jumbled(length, width):
    graph = as_numbered(lattice(length, width).edges)
    order = np.random.default_rng(0).permuted(np.arange(length, dtype=np.int32).reshape(-1, width), axis=1)
    return graph, Layout(np.zeros(length, np.int8), order.ravel())


def test_a_thin_line_is_drawn_tight_unless_it_is_tight_enough():
    graph, layout = rows_jumbled(3000, 3)
    loose = measure(graph, layout).distortion
    assert along.lay_along(graph, layout, enough=0, seed=0).distortion == 5 < loose
    assert np.array_equal(along.lay_along(graph, layout, enough=loose, seed=0).order, layout.order)


def test_an_order_too_dear_to_measure_is_walked_in_slabs_and_measured_exactly():
    graph, layout = rows_jumbled(200 * 200, 200)
    placement = along.measure_nearly(graph, layout)
    assert np.diff(placement.coordinate).mean() < 20  # jumbled, it is 67
    assert np.corrcoef(placement.order // 200, np.arange(graph.size))[0, 1] > 0.99
    assert placement.distortion == measure(graph, placement.layout).distortion
