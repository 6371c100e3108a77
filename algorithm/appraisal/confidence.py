"""How far an order can be trusted: how sharp it is, and how sure its joins are.

Each component is judged alone. Nothing says in which order two components come, and none is claimed.
"""

from typing import NamedTuple

import numpy as np

from ..graph.csr import Floats, Graph, Longs, Mask
from ..layout import Placement
from ..runtime.jit import kernel
from .bearings import FAR, Bearings

HALF_SHARP = 0.6  # the mean edge's length, as a share of the nodes, at which sharpness is a half
SUSPECT_SAY = 0.25  # what a known suspect's far edge is worth beside another


class Ties(NamedTuple):
    """`crossing[r]` is the worth of the near edges between ranks r - 1 and r. The rest lists the far edges."""

    crossing: Floats
    low: Longs
    high: Longs
    worth: Floats


class Joins(NamedTuple):
    """The places that are in doubt, each just before its `rank`, and the tau that each is expected to cost."""

    rank: Longs
    confidence: Floats
    loss: Floats


def sharpness(bearings: Bearings, kept: Floats) -> Floats:
    """For each component, 1 for a path. Thickness, forks and folds all make edges long, and so lower it."""
    length, edges = (np.bincount(bearings.component, sums) for sums in (bearings.length, bearings.edges))
    blur = (length - edges) / np.maximum(edges, 1) / np.maximum(kept, 1)
    return 1 / (1 + blur / HALF_SHARP)


@kernel
def sort_edges(graph: Graph, affinity: Floats, bearings: Bearings, suspicion: Floats, ranks: int) -> Ties:
    steps, count = np.zeros(ranks + 1), 0
    low, high = np.empty(len(affinity) // 2, np.int64), np.empty(len(affinity) // 2, np.int64)
    worth = np.empty(len(affinity) // 2)
    for u in range(len(suspicion)):
        here = int(bearings.home[u] + 0.5)
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            there = int(bearings.home[v] + 0.5)
            if there - here > FAR * bearings.typical[u]:
                say = 1 - (1 - SUSPECT_SAY) * max(suspicion[u], suspicion[v])
                low[count], high[count], worth[count] = here, there, say * affinity[arc]
                count += 1
            elif there > here:
                steps[here + 1] += affinity[arc]
                steps[there + 1] -= affinity[arc]
    for rank in range(1, ranks):
        steps[rank] += steps[rank - 1]
    return Ties(steps[:ranks], low[:count], high[:count], worth[:count])


def doubtful_joins(placement: Placement, bearings: Bearings, ties: Ties, kept: Floats) -> Joins:
    """Places that no near edge crosses, and pairs of places that far edges tie as well as the order does."""
    component = bearings.component[placement.order]
    inside = np.diff(component, prepend=-1) == 0
    by_component = np.argsort(component, kind="stable")
    share = np.empty(len(component))  # of its component that comes before each rank
    share[by_component] = np.arange(len(component)) - (np.cumsum(kept) - kept)[component[by_component]]
    share /= kept[component]

    unheld = np.flatnonzero(inside & (ties.crossing < 1e-6))
    guesses = Joins(unheld, np.zeros(len(unheld)), 2 * share[unheld] * (1 - share[unheld]))
    contested = _contested(ties, inside, share, FAR * bearings.typical[placement.order])
    joins = Joins(*map(np.concatenate, zip(guesses, contested, strict=True)))
    by_loss = np.argsort(-joins.loss, kind="stable")
    distinct = by_loss[np.sort(np.unique(joins.rank[by_loss], return_index=True)[1])]
    return Joins(*(column[distinct] for column in joins))


def _contested(ties: Ties, inside: Mask, share: Floats, far: Floats) -> Joins:
    """A bundle of far edges offers to turn the stretch between its ends round, which cuts the line twice."""
    zone = np.cumsum(1 / far + ~inside).astype(np.int64)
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
    rivalry = np.bincount(bundle, ties.worth, len(pairs)) / (ties.crossing[low] + ties.crossing[high] + 1e-9)
    doubt = np.clip(2 * rivalry - 1, 0, 1) * (low >= 0) * (high >= 0)
    turned = share[high] - share[low]
    loss = doubt / 4 * (1 - np.abs(1 - 2 * turned**2))
    listed = (loss > 0) & (turned < 0.95)  # the two ends of a ring may well meet
    return Joins(
        np.append(low[listed], high[listed]), np.tile(1 - doubt[listed] / 2, 2), np.tile(loss[listed], 2)
    )
