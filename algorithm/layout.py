"""What every method produces, outliers and an order, and the exact coordinates that follow from it."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .graph import Codes, Graph, Longs, Mask, Nodes
from .jit import kernel
from .traversal import components


class Reason(IntEnum):
    """Why a node was removed. The lower-case names are what users see."""

    KEPT = 0
    SHORTCUT = 1  # ties together places that are otherwise far apart
    DENSE = 2  # more nodes crowd round it than the line has room for
    CYCLE = 3  # opens a long loop
    BRANCH = 4  # detaches a third arm
    STRETCH = 5  # one of its edges would be too long


class Layout(NamedTuple):
    """A `Reason` for each node, and the kept nodes in their order on the line."""

    reason: Codes
    order: Nodes

    @property
    def outliers(self) -> int:
        return len(self.reason) - len(self.order)


class Placement(NamedTuple):
    """A layout with each segment in one piece. `coordinate` and `segment` run along `order`."""

    reason: Codes
    order: Nodes
    coordinate: Longs
    segment: Nodes
    distortion: int

    @property
    def layout(self) -> Layout:
        return Layout(self.reason, self.order)

    @property
    def outliers(self) -> int:
        return self.layout.outliers

    @property
    def segments(self) -> int:
        return int(self.segment[-1]) + 1 if len(self.segment) else 0


def measure(graph: Graph, layout: Layout) -> Placement:
    """The best coordinates for this order, and their exact distortion.

    Each node goes at its graph distance from the one before. By the triangle inequality no distance
    then shrinks, and no step could be shorter; so the distortion is the longest edge.
    """
    alive = layout.reason == Reason.KEPT
    order, segment = group_by_segment(graph, alive, layout.order)
    coordinate = np.cumsum(gaps_along(graph, alive, order, segment), dtype=np.int64)
    longest = edge_spans(graph, order, coordinate).max(initial=1)
    return Placement(layout.reason, order, coordinate, segment, int(longest))


def group_by_segment(graph: Graph, alive: Mask, order: Nodes) -> tuple[Nodes, Nodes]:
    """Gather each segment where its first node is. Returns the order, and the segment numbers along it."""
    pieces = components(graph, alive)
    piece = pieces.labels(graph.size)[order]
    first = np.empty(len(pieces.sizes), np.int64)
    first[piece[::-1]] = np.arange(len(order))[::-1]
    segment = np.argsort(np.argsort(first)).astype(np.int32)[piece]
    gathered = np.argsort(segment, kind="stable")
    return order[gathered], segment[gathered]


@kernel
def gaps_along(graph: Graph, alive: Mask, order: Nodes, segment: Nodes) -> Nodes:
    """Each node's distance from the one before it; 1 at the start of a later segment."""
    size = len(alive)
    gaps = np.zeros(len(order), np.int32)
    seen, queues = np.zeros(size, np.int64), np.empty((2, size), np.int32)
    bounds = np.empty((2, 3), np.int64)
    for i in range(1, len(order)):
        u, v = order[i - 1], order[i]
        touching = segment[i] != segment[i - 1]
        for arc in range(graph.indptr[v], graph.indptr[v + 1]):
            touching |= graph.indices[arc] == u
        gaps[i] = 1 if touching else _distance(graph, alive, u, v, seen, 2 * i, queues, bounds)
    return gaps


@kernel
def _distance(
    graph: Graph, alive: Mask, a: int, b: int, seen: Longs, stamp: int, queues: Nodes, bounds: Longs
) -> int:
    """Hops between two connected nodes, searching from both and always growing the cheaper side."""
    for side in range(2):
        end = b if side else a
        queues[side, 0], seen[end] = end, stamp + side
        bounds[side, 0], bounds[side, 1], bounds[side, 2] = 0, 1, graph.indptr[end + 1] - graph.indptr[end]
    hops = 0
    while True:
        hops += 1
        side = 1 if bounds[1, 2] < bounds[0, 2] else 0
        first, stop = bounds[side, 0], bounds[side, 1]
        tail, volume = stop, 0
        for i in range(first, stop):
            u = queues[side, i]
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[arc]
                if seen[v] == stamp + 1 - side:
                    return hops
                if seen[v] < stamp and alive[v]:
                    seen[v], queues[side, tail] = stamp + side, v
                    tail += 1
                    volume += graph.indptr[v + 1] - graph.indptr[v]
        bounds[side, 0], bounds[side, 1], bounds[side, 2] = stop, tail, volume


@kernel
def edge_spans(graph: Graph, order: Nodes, coordinate: Longs) -> Longs:
    """Along the order, the length of each node's longest edge to a kept node."""
    at = np.full(len(graph.indptr) - 1, -1, np.int64)
    for i in range(len(order)):
        at[order[i]] = coordinate[i]
    spans = np.zeros(len(order), np.int64)
    for i in range(len(order)):
        for arc in range(graph.indptr[order[i]], graph.indptr[order[i] + 1]):
            if at[graph.indices[arc]] >= 0:
                spans[i] = max(spans[i], abs(at[graph.indices[arc]] - coordinate[i]))
    return spans
