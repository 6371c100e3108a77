"""Which end of the line comes first."""

import numpy as np

from .graph.csr import Graph
from .graph.traversal import breadth_first
from .layout import Layout, Placement, measure


def turn_towards(graph: Graph, placement: Placement, *, start: int) -> Placement:
    """Put the component of `start` first, turned so that `start` lies in its first half.

    An outlier has no place, so the kept nodes nearest to it stand in for it.
    """
    depth = breadth_first(graph, np.array([start], np.int32)).depth[placement.order]
    line, depth, others = placement.order[depth >= 0], depth[depth >= 0], placement.order[depth < 0]
    if len(line) and 2 * np.median(np.flatnonzero(depth == depth.min())) > len(line) - 1:
        line = line[::-1]
    return measure(graph, Layout(placement.reason, np.concatenate([line, others])))
