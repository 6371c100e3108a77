"""Second thoughts: put outliers back, lay their surroundings out afresh, and keep what comes out better."""

import numpy as np

from ..graph import Graph, Longs, Mask, Nodes, nodes_where
from ..layout import Layout, Placement, Reason, measure
from ..traversal import components
from .arrange import fit_along, settle
from .crowding import peel_crowded
from .guide import end_to_end, smooth_order
from .stitch import anchors
from .tighten import tight_order

TRIAL_ARCS = 2_000_000  # the trials of one graph together lay out about this many arcs
ANNEAL_EFFORT = 30_000_000
ANNEAL_FROM = 8  # under this distortion the sweep's own search does better than annealing
NEGLIGIBLE = 50  # a large graph gets no trial for fewer than one outlier in this many


def refine(graph: Graph, placement: Placement, *, distortion: int, trials: int, seed: int) -> Placement:
    """A placement that is nowhere worse. Each trial restores other outliers, or starts from another order."""
    affordable = TRIAL_ARCS // (len(graph.indices) + 1)
    for trial in range(min(trials, affordable + 1)):
        span = _spans(graph, placement)
        outlier = placement.reason != Reason.KEPT
        restored = outlier & (span <= 3 * distortion)
        if trial in (2, 3):
            restored = outlier if _might_fold(placement, distortion) else restored
        elif trial:
            restored &= np.random.default_rng([seed, trial]).random(graph.size) < 1 / (1 + trial % 3)
        if restored.any() and (affordable or NEGLIGIBLE * restored.sum() > placement.outliers):
            tight = trial % 2 == 1 and distortion >= ANNEAL_FROM
            rival = _lay_out_again(graph, placement, restored, distortion, tight, seed + trial)
            placement = _best_of(graph, placement, rival, distortion)
    return placement


def _might_fold(placement: Placement, distortion: int) -> bool:
    """Whether the graph is small enough, beside the distortion, that long ties could be kept by folding."""
    return bool(np.diff(placement.starts).max() <= 40 * distortion) or distortion >= 100


def _spans(graph: Graph, placement: Placement) -> Longs:
    """For each outlier, how many nodes its edges would pass over at best, were it put back.

    Either its segments all end near it, or the others are folded into the middle of the largest.
    """
    holder, segment, low, high, _, _ = anchors(graph, placement)
    size = np.diff(placement.starts)[segment]
    end_to_end_span = np.bincount(holder, np.minimum(high + 1, size - low), graph.size)
    saved = np.zeros(graph.size, np.int64)
    np.maximum.at(saved, holder, size - (high - low))
    return np.minimum(end_to_end_span, np.bincount(holder, size, graph.size) - saved).astype(np.int64)


def _lay_out_again(
    graph: Graph, placement: Placement, restored: Mask, distortion: int, tight: bool, seed: int
) -> Placement:
    reason = np.where(restored, Reason.KEPT, placement.reason).astype(np.int8)
    peel_crowded(graph, reason, distortion)
    pieces = end_to_end(graph, nodes_where(reason == Reason.KEPT))
    order = tight_order(pieces, distortion, ANNEAL_EFFORT, seed) if tight else smooth_order(pieces)
    rival = fit_along(graph, reason, pieces.nodes[order], pieces.starts, distortion, seed)
    # An outlier twice over keeps its first reason, which says more than "stretch".
    reason = np.where((rival.reason != Reason.KEPT) & restored, placement.reason, rival.reason)
    return settle(graph, rival._replace(reason=reason), distortion)


def _best_of(graph: Graph, holder: Placement, rival: Placement, distortion: int) -> Placement:
    """The outliers that both share split the graph into regions, and each region can come from either.

    The rival takes those in which it has fewer outliers, or as many and fewer segments.
    """
    regions = components(graph, (holder.reason == Reason.KEPT) | (rival.reason == Reason.KEPT))
    region, count = regions.labels(graph.size), len(regions.sizes)

    def merit(placement: Placement) -> Longs:
        firsts: Nodes = placement.order[placement.starts[:-1]]
        kept = np.bincount(region[placement.order], minlength=count)
        return kept * graph.size - np.bincount(region[firsts], minlength=count)

    won = np.append(merit(rival) > merit(holder), False)[region]
    if not won.any():
        return holder
    order = np.concatenate([holder.order[~won[holder.order]], rival.order[won[rival.order]]])
    return settle(
        graph, measure(graph, Layout(np.where(won, rival.reason, holder.reason), order)), distortion
    )
