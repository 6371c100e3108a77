"""Where every node belongs in an order, outliers too, and what counts as near and far there."""

from typing import NamedTuple

import numpy as np

from ..graph.csr import Floats, Graph, Longs, Mask, Nodes, nodes_where
from ..graph.traversal import breadth_first, component_starts
from ..graph.weights import Weights, affinities
from ..layout import Placement, Reason
from ..runtime.jit import kernel

NEAR, FAR = 4, 10  # an edge is near or far if it spans so many times the typical one
CRUMB_SAY = 0.1  # a crumb's own place is a guess


class Bearings(NamedTuple):
    """By node: its `component`, the `typical` span of an edge there, and its `home`, a rank.

    A `crumb` is in a segment too short to have an order of its own.
    `length` and `span` are sums over a node's `edges` to kept nodes, in coordinates and in ranks.
    """

    component: Nodes
    typical: Floats
    home: Floats
    crumb: Mask
    length: Floats
    span: Floats
    edges: Floats


def take_bearings(graph: Graph, weights: Weights, placement: Placement) -> Bearings:
    """The typical span is the geometric mean, which a few far edges hardly move."""
    sizes, rank = np.diff(component_starts(graph)), placement.ranks()
    component = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    logs, length, edges, span = _sum_spans(graph, rank, placement.coordinate)
    typical = np.exp(np.bincount(component, logs) / np.maximum(np.bincount(component, edges), 1))[component]
    order, crumb = placement.order, np.zeros(graph.size, np.bool_)
    least = np.minimum(FAR * typical[order], sizes[component[order]] / 4)
    crumb[order] = np.diff(placement.starts)[placement.segment] < least
    home = _homes(graph, affinities(graph, weights), placement, NEAR * typical, crumb)
    return Bearings(component, typical, home, crumb, length, span, edges)


@kernel
def _sum_spans(graph: Graph, rank: Nodes, coordinate: Longs) -> Floats:
    sums = np.zeros((4, len(rank)))
    for u in range(len(rank)):
        product = 1.0
        for arc in range(graph.indptr[u], graph.indptr[u + 1] if rank[u] >= 0 else 0):
            other = rank[graph.indices[arc]]
            if other >= 0:
                product *= abs(other - rank[u])
                sums[1, u] += abs(coordinate[other] - coordinate[rank[u]])
                sums[2, u] += 1
                sums[3, u] += abs(other - rank[u])
                if product > 1e200:  # logarithms are slow, so they are taken of many spans at once
                    sums[0, u], product = sums[0, u] + np.log(product), 1.0
        sums[0, u] += np.log(product)
    return sums


def _homes(graph: Graph, affinity: Floats, placement: Placement, near: Floats, crumb: Mask) -> Floats:
    """An outlier is at home amid its heaviest group of kept neighbours, or else with the nearest that is."""
    home = placement.ranks().astype(np.float64)
    outliers = nodes_where(placement.reason != Reason.KEPT)
    (owner, neighbour), arcs = graph.arcs_from(outliers), graph.arc_numbers(outliers)
    held = np.flatnonzero(home[neighbour] >= 0)
    held = held[np.lexsort((home[neighbour[held]], owner[held]))]
    owner, rank, weight = owner[held], home[neighbour[held]], affinity[arcs[held]]
    weight *= np.where(crumb[neighbour[held]], CRUMB_SAY, 1)
    first = np.flatnonzero((np.diff(owner, prepend=-1) != 0) | (np.diff(rank, prepend=0) > near[owner]))
    total = np.add.reduceat(weight, first)
    # Where the line breaks off beside an outlier, that outlier has likely left the gap.
    at_break = np.maximum.reduceat(np.isin(rank, np.append(placement.starts, placement.starts - 1)), first)
    by_weight = np.argsort(total * (1 + at_break / 2), kind="stable")  # so the heaviest is assigned last
    home[owner[first[by_weight]]] = (np.add.reduceat(weight * rank, first) / total)[by_weight]
    if (home >= 0).all():
        return home
    parent = breadth_first(graph, nodes_where(home >= 0)).parent
    source = np.where(parent >= 0, parent, np.arange(graph.size))
    while (source != source[source]).any():
        source = source[source]
    return np.where(home[source] >= 0, home[source], max(len(placement.order) - 1, 0))
