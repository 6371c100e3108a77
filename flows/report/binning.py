"""A graph's edges under an order, counted into grids whose size does not grow with the graph."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from graphline.algorithm.graph import Graph, Longs, Mask, Nodes, nodes_where
from graphline.algorithm.traversal import breadth_first

PLACE_BINS = 200
LENGTH_BINS = 60
# SciPy sorts each node's neighbours by insertion, so a hub costs the square of its degree.
LARGEST_SORTED_HUB = 20_000


class Edges(NamedTuple):
    """Each edge once."""

    sources: Nodes
    targets: Nodes

    @classmethod
    def of(cls, graph: Graph) -> "Edges":
        sources, targets = graph.arcs()
        return cls(sources, targets).where(sources < targets)

    def where(self, chosen: Mask) -> "Edges":
        return Edges(self.sources[chosen], self.targets[chosen])


class Grids(NamedTuple):
    """Edges counted by the places of their two ends, and by their length (rows) and their middle."""

    by_ends: Longs
    by_length: Longs
    longest: int


def standard_places(graph: Graph) -> tuple[str, Nodes]:
    """The name of a usual way to order a graph, and each node's place in that order."""
    places = np.arange(graph.size, dtype=np.int32)
    if not 0 < graph.degrees.max(initial=0) <= LARGEST_SORTED_HUB:
        return "breadth-first", places  # which is how a labelled graph is numbered
    matrix = csr_array((np.ones(len(graph.indices), np.int8), graph.indices, graph.indptr), (graph.size,) * 2)
    places[reverse_cuthill_mckee(matrix, symmetric_mode=True)] = places.copy()
    return "reverse Cuthill-McKee", places


def places_on_line(graph: Graph, rank: Longs) -> Nodes:
    """Each node's rank. An outlier, whose rank is -1, borrows that of the nearest kept node, or the last."""
    parent = breadth_first(graph, nodes_where(rank >= 0)).parent
    nearest = np.where(parent < 0, np.arange(graph.size), parent)
    while not np.array_equal(nearest, onward := nearest[nearest]):
        nearest = onward
    return np.where(rank[nearest] < 0, rank.max(initial=0), rank[nearest]).astype(np.int32)


def length_bounds(size: int) -> Longs:
    """Where each row of `by_length` starts, and the last one stops: whole lengths, growing by a factor."""
    return np.unique(np.geomspace(1, max(size, 10), LENGTH_BINS + 1).round().astype(np.int64))


def count_edges(edges: Edges, places: Nodes, extent: int) -> Grids:
    """Count the edges when node v is at `places[v]`, which is less than `extent`."""
    bins, bounds = min(extent, PLACE_BINS), length_bounds(len(places))
    column_of = (places.astype(np.int64) * bins // extent).astype(np.int32)
    row_of = np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))
    first, second = column_of[edges.sources], column_of[edges.targets]
    length = np.abs(places[edges.sources] - places[edges.targets])
    by_ends = _count(first, second, bins, bins)
    by_length = _count(row_of.take(length - 1, mode="clip"), (first + second) // 2, len(bounds) - 1, bins)
    return Grids(by_ends + by_ends.T, by_length, int(length.max(initial=0)))


def _count(rows: Nodes, columns: Nodes, height: int, width: int) -> Longs:
    return np.bincount(rows * width + columns, minlength=height * width).reshape(height, width)
