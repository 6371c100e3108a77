"""Second thoughts: put outliers back, lay their surroundings out afresh, and keep what comes out better."""

import numpy as np

from ..graph.csr import Codes, Graph, Longs, Nodes, nodes_where
from ..graph.traversal import components
from ..layout import LACK_OF_ROOM, Layout, Placement, Reason, is_shapeless, measure
from .arrange import fit_along, settle
from .faults.bottlenecks import cut_bottlenecks
from .faults.crowding import peel_crowded
from .faults.untangle import cut_tangles
from .joins.anchors import anchors, explained
from .order.guide import end_to_end, smooth_order
from .order.tighten import tight_order

TRIAL_ARCS = 2_000_000  # the trials of one graph together lay out about this many arcs
OUTLIER_ARCS = 30  # the work that an outlier makes, in arcs
ANNEAL_EFFORT = 30_000_000
ANNEAL_FROM = 8  # under this distortion the sweep's own search does better than annealing
BOTTLENECK_TRIAL, RECUT_TRIAL = 6, 7
SMALL = 10  # affordable trials, from which a graph is small enough to anneal
NEGLIGIBLE = 50  # a large graph gets no trial for fewer than one outlier in this many


def refine(graph: Graph, placement: Placement, *, distortion: int, trials: int, seed: int) -> Placement:
    """Take back all that fits, then run trials, each from other cuts or from another kind of order."""
    placement = settle(graph, placement, distortion)
    affordable = TRIAL_ARCS // (len(graph.indices) + OUTLIER_ARCS * placement.outliers + 1)
    if not affordable and is_shapeless(graph.size, placement.outliers):
        trials = 0
    tried = set()
    for trial in range(min(trials, affordable + 1)):
        if not placement.outliers:
            break
        # Only annealing makes it worth keeping the cuts as they are.
        tight = trial % 2 == 0 and distortion >= ANNEAL_FROM and affordable >= SMALL
        reason = _other_cuts(graph, placement, distortion, trial if tight or trial else 1, seed)
        changes = np.count_nonzero((reason == Reason.KEPT) != (placement.reason == Reason.KEPT))
        if (
            changes > (0 if affordable else placement.outliers // NEGLIGIBLE)
            and (reason.tobytes(), tight) not in tried
        ):
            tried.add((reason.tobytes(), tight))
            rival = _lay_out_again(graph, reason, distortion, tight, seed + trial)
            placement = _best_of(graph, placement, rival, distortion)
    return explained(graph, placement, distortion)


def _other_cuts(graph: Graph, placement: Placement, distortion: int, trial: int, seed: int) -> Codes:
    """The cuts from which a trial starts."""
    reason = placement.reason.copy()
    near = _spans(graph, placement) <= 3 * distortion
    evicted = np.isin(reason, LACK_OF_ROOM)
    if trial in (2, 3):
        reason[near | _might_fold(placement, distortion)] = Reason.KEPT
    elif trial in (4, 5):
        # Cutting a short arm or a small loop can cost less than folding it in.
        reason[evicted] = Reason.KEPT
        cut_tangles(graph, reason, distortion // 2 + 1)
        reason[reason == Reason.DENSE] = Reason.KEPT
    elif trial == 0:
        reason[near & evicted] = Reason.KEPT
    elif trial == BOTTLENECK_TRIAL:
        reason[evicted | near] = Reason.KEPT
        cut_bottlenecks(graph, reason, evicted, distortion)
    elif trial == RECUT_TRIAL:
        # With the plain shortcuts out of the way, a tangle that cost the line a break may be clearer.
        found = anchors(graph, placement, 2 * distortion)
        reason[evicted] = reason[found.outlier[found.at_an_end(placement, distortion)]] = Reason.KEPT
        cut_tangles(graph, reason, distortion)
    else:
        share = 1 if trial == 1 else 1 / (2 + trial % 3)
        reason[near & (np.random.default_rng([seed, trial]).random(graph.size) < share)] = Reason.KEPT
    peel_crowded(graph, reason, distortion)
    return reason


def _might_fold(placement: Placement, distortion: int) -> bool:
    """Whether the segments are so short, beside the distortion, that long ties could be kept by folding."""
    return bool(np.diff(placement.starts).max() <= 40 * distortion)


def _spans(graph: Graph, placement: Placement) -> Longs:
    """For each outlier, how many nodes its edges would pass over at best, were it put back.

    Either its segments all end near it, or the others are folded into the middle of the largest.
    """
    holder, segment, low, high, _, _ = anchors(graph, placement, graph.size)
    size = np.diff(placement.starts)[segment]
    end_to_end_span = np.bincount(holder, np.minimum(high + 1, size - low), graph.size)
    saved = np.zeros(graph.size, np.int64)
    np.maximum.at(saved, holder, size - (high - low))
    folded_span = np.bincount(holder, size, graph.size) - saved
    return np.array(np.minimum(end_to_end_span, folded_span), np.int64)


def _lay_out_again(graph: Graph, reason: Codes, distortion: int, tight: bool, seed: int) -> Placement:
    pieces = end_to_end(graph, nodes_where(reason == Reason.KEPT))
    order = tight_order(pieces, distortion, ANNEAL_EFFORT, seed) if tight else smooth_order(pieces)
    return settle(
        graph, fit_along(graph, reason, pieces.nodes[order], pieces.starts, distortion, seed), distortion
    )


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
