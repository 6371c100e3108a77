"""How far an order can be trusted: how sharp it is, and how sure its joins are.

Each component is judged alone. Nothing says in which order two components come, and none is claimed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..graph.csr import Codes, Floats, Graph, Longs, Mask, nodes_where
from ..graph.traversal import breadth_first_among, components
from ..layout import Placement, Reason
from ..runtime.jit import kernel
from .bearings import FAR, Bearings

HALF_SHARP = 0.25  # the mean edge's blur, as a share of the nodes, at which sharpness is a half
PLAIN_SPAN = 0.3
SUSPECT_SAY = 0.25  # what a suspect's edge is worth beside another
GUESS = 2.5  # the tau lost for each share of the pairs that a join leaves to chance: 2 on average, 4 at worst
THIN_JOIN = 0.15  # two segments are well joined by this share of the edges that cross a usual place


class Ties(NamedTuple):
    """`crossing[r]` is the worth of the near edges between ranks r - 1 and r. The rest lists the far ones.

    The `carrier` of one is an end that is an outlier, if it has such an end.
    """

    crossing: Floats
    low: Longs
    high: Longs
    worth: Floats
    carrier: Longs


class Joins(NamedTuple):
    """The places in doubt, each just before its `rank`, and the tau that each is expected to cost."""

    rank: Longs
    confidence: Floats
    loss: Floats


def sharpness(bearings: Bearings, kept: Floats) -> Floats:
    """For each component, 1 for a path. Thickness, forks and folds all make edges long, and so lower it."""
    length, span, edges = (
        np.bincount(bearings.component, sums) for sums in (bearings.length, bearings.span, bearings.edges)
    )
    # Where each node is next to the one before, length is only span, and even a thick line is well resolved.
    blur = (length - span + PLAIN_SPAN * (span - edges)) / np.maximum(edges, 1) / np.maximum(kept, 1)
    return np.array(1 / (1 + blur / HALF_SHARP))


@kernel
def sort_edges(graph: Graph, bearings: Bearings, suspicion: Floats, reason: Codes, ranks: int) -> Ties:
    steps, count = np.zeros(ranks + 1), 0
    low, high = np.empty(len(graph.indices) // 2, np.int64), np.empty(len(graph.indices) // 2, np.int64)
    worth, carrier = np.empty(len(graph.indices) // 2), np.empty(len(graph.indices) // 2, np.int64)
    for u in range(len(suspicion)):
        here = int(bearings.home[u] + 0.5)
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            there = int(bearings.home[v] + 0.5)
            say = SUSPECT_SAY if max(suspicion[u], suspicion[v]) > 0.5 else 1
            if there - here > FAR * bearings.typical[u]:
                low[count], high[count], carrier[count] = here, there, v if reason[v] else u
                worth[count] = 0 if bearings.crumb[u] or bearings.crumb[v] else say
                count += 1
            elif there > here:
                steps[here + 1] += say
                steps[there + 1] -= say
    for rank in range(1, ranks):
        steps[rank] += steps[rank - 1]
    return Ties(steps[:ranks], low[:count], high[:count], worth[:count], carrier[:count])


def bridged(graph: Graph, placement: Placement, bearings: Bearings) -> Mask:
    """For each rank, whether a group of adjacent outliers holds the line close by on both sides of it."""
    rank = placement.ranks()
    u, v = graph.arcs_from(nodes_where(rank < 0))
    group = components(graph, rank < 0).labels(graph.size).astype(np.int64)
    holds = np.unique((group[u] << 32 | rank[v])[rank[v] >= 0])
    held = holds & 0xFFFFFFFF
    close = np.diff(holds) <= FAR * bearings.typical[placement.order[held[1:]]]
    first, stop = (
        np.bincount(ranks[close] + 1, minlength=len(placement.order) + 1) for ranks in (held[:-1], held[1:])
    )
    return np.array(np.cumsum(first - stop)[:-1] > 0)


def wholeness(placement: Placement, bearings: Bearings) -> Floats:
    """For each component, 1 if next to none of it is outliers and crumbs, whose order says little."""
    lost = np.bincount(bearings.component, bearings.crumb | (placement.reason != Reason.KEPT))
    return np.array(1 - (lost / np.bincount(bearings.component)) ** 2)


def straightness(graph: Graph, placement: Placement, bearings: Bearings, hops: Floats) -> Floats:
    """For each component, how well places along the line tell the hops from a segment's middle node.

    A fold shows in this whatever the order within it. `hops` is each kept node's position, by rank.
    """
    starts, segment = placement.starts, placement.segment
    firsts, sizes, middles = starts[:-1], np.diff(starts), (starts[:-1] + starts[1:]) // 2
    depth = breadth_first_among(graph, placement.reason == Reason.KEPT, placement.order[middles]).depth[
        placement.order
    ]
    x, y = (
        v - (np.add.reduceat(v, firsts) / sizes)[segment]
        for v in (np.abs(hops - hops[middles][segment]), depth)
    )
    xy, xx, yy = (np.add.reduceat(v, firsts) for v in (x * y, x * x, y * y))
    # A few hops cannot show a fold, so a hop's worth of agreement is granted.
    fit = np.clip((xy + sizes) / np.sqrt((xx + sizes) * (yy + sizes)), 0, 1)
    component = bearings.component[placement.order[firsts]]
    count = bearings.component.max() + 1
    return np.array(
        np.bincount(component, fit * sizes, count) / np.maximum(np.bincount(component, sizes, count), 1)
    )


def doubtful_joins(placement: Placement, bearings: Bearings, ties: Ties, kept: Floats) -> Joins:
    """Joins that few near edges cross, and pairs of places that far edges tie as well as the order does."""
    component = bearings.component[placement.order]
    inside = np.diff(component, prepend=-1) == 0
    by_component = np.argsort(component, kind="stable")
    share = np.empty(len(component))  # of its component that comes before each rank
    share[by_component] = np.arange(len(component)) - (np.cumsum(kept) - kept)[component[by_component]]
    share /= kept[component]

    # Pairs across a join that may be wrong are in no known order. Each is charged to the last one.
    usual = np.bincount(component, ties.crossing, len(kept))[component] / kept[component]
    doubt = np.clip(1 - ties.crossing / (THIN_JOIN * usual + 1e-9), 0, 1) * (
        (np.diff(placement.segment, prepend=0) > 0) | (ties.crossing < 1e-6)
    )
    bounds = np.flatnonzero(~inside | (doubt > 0))
    weak, block = bounds[inside[bounds]], np.diff(bounds, append=len(inside))[inside[bounds]]
    loss = GUESS * doubt[weak] * share[weak] * block / kept[component[weak]]
    zone = np.cumsum(1 / (FAR * bearings.typical[placement.order]) + ~inside).astype(np.int64)
    guesses = Joins(weak, 1 - doubt[weak], np.minimum(loss, _tethers(ties, zone, share, weak)))
    contested = _contested(ties, inside, share, zone)
    rank, confidence, loss = (np.append(*columns) for columns in zip(guesses, contested, strict=True))
    by_loss = np.argsort(-loss, kind="stable")
    distinct = by_loss[np.sort(np.unique(rank[by_loss], return_index=True)[1])]
    return Joins(rank[distinct].astype(np.int64), confidence[distinct], loss[distinct])


def _tethers(ties: Ties, zone: Longs, share: Floats, joins: Longs) -> Floats:
    """Where far edges land at a join, what it holds cannot belong much farther off than they reach."""
    longest = np.zeros(zone[-1] + 2)
    for end in (ties.low, ties.high):
        np.maximum.at(longest, zone[end], share[ties.high] - share[ties.low])
    around = np.max([longest[zone[joins] + step] for step in (-1, 0, 1)], axis=0)
    return np.where(around > 0, (2 * around) ** 2, 1)


def _width(edges: NDArray[Any]) -> Floats:
    """The nodes across a band that so many edges cross."""
    return np.array(np.sqrt(2 * np.maximum(edges, 0) + 0.25) - 0.5)


def _contested(ties: Ties, inside: Mask, share: Floats, zone: Longs) -> Joins:
    """A bundle of far edges offers to turn the stretch between its ends round, which cuts the line twice."""
    weakest = np.full(zone.max(initial=0) + 1, -1)
    by_crossing = np.flatnonzero(inside)
    landed = np.zeros(len(weakest), np.bool_)
    landed[zone[ties.low]] = landed[zone[ties.high]] = True
    by_crossing = by_crossing[landed[zone[by_crossing]]]
    by_crossing = by_crossing[np.argsort(-ties.crossing[by_crossing], kind="stable")]
    weakest[zone[by_crossing]] = by_crossing

    pairs, bundle = np.unique(
        weakest[zone[ties.low]] + 1 << 32 | weakest[zone[ties.high]] + 1, return_inverse=True
    )
    low, high = (pairs >> 32) - 1, (pairs & 0xFFFFFFFF) - 1
    cut_twice = _width(ties.crossing[low]) + _width(ties.crossing[high])
    carriers = np.bincount(np.unique(bundle << 32 | ties.carrier) >> 32, minlength=len(pairs))
    rivalry = np.minimum(_width(np.bincount(bundle, ties.worth, len(pairs))), carriers) / (cut_twice + 1e-9)
    doubt = np.clip(2 * rivalry - 1, 0, 1) * (low >= 0) * (high >= 0)
    turned = share[high] - share[low]
    loss = doubt / 4 * (1 - np.abs(1 - 2 * turned**2))
    # The two ends of a ring may well meet, and in a thick graph a far edge only just is one.
    listed = (loss > 0) & (turned < 0.95) & (zone[high] - zone[low] > 3)
    return Joins(
        np.append(low[listed], high[listed]), np.tile(1 - doubt[listed] / 2, 2), np.tile(loss[listed], 2)
    )
