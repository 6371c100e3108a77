"""From cuts to a placement that keeps every promise: within the distortion, stitched, no needless outlier."""

import numpy as np

from ..graph.csr import Codes, Graph, Longs, Nodes, induced, nodes_where
from ..layout import Cuts, Layout, Placement, Reason, edge_spans, is_shapeless, measure
from .joins.readmit import readmit
from .joins.stitch import stitch
from .order.guide import end_to_end, smooth_order
from .order.sweep import sweep

SWEEPS, STITCHES = 3, 2


def lay_out(graph: Graph, cuts: Cuts, *, distortion: int, seed: int) -> Placement:
    """Order what the cuts leave, and evict what does not fit."""
    pieces = end_to_end(graph, nodes_where(cuts.reason == Reason.KEPT))
    guide = pieces.nodes[smooth_order(pieces)]
    return fit_along(graph, cuts.reason, guide, pieces.starts, distortion, seed)


def fit_along(
    graph: Graph, reason: Codes, guide: Nodes, starts: Longs, distortion: int, seed: int
) -> Placement:
    """A placement within `distortion` that follows `guide`, in which piece p is `starts[p]:starts[p + 1]`."""
    for _ in range(SWEEPS):
        order = guide[sweep(induced(graph, guide), starts, distortion, search_effort(graph), seed)]
        placement = _keep_only(graph, reason, order)
        if placement.distortion <= distortion:
            return placement
        reason, guide, starts = placement.reason, placement.order, placement.starts
    while placement.distortion > distortion:
        placement = _keep_only(graph, placement.reason, _without_long_edges(graph, placement, distortion))
    return placement


def search_effort(graph: Graph) -> int:
    """Arcs to spend on dead ends: plenty on a small graph, and a few passes' worth on a large one."""
    arcs = len(graph.indices)
    return min(2000 * arcs, 20_000_000) + 10 * arcs


def settle(graph: Graph, placement: Placement, distortion: int) -> Placement:
    """Stitch and readmit in turn, as each can make work for the other."""
    for _ in range(STITCHES):
        stitched = stitch(graph, placement, distortion)
        placement = readmit(graph, stitched, distortion)
        if placement is stitched or placement.segments < 2 or is_shapeless(graph.size, placement.outliers):
            break
    return placement


def _keep_only(graph: Graph, reason: Codes, order: Nodes) -> Placement:
    reason = np.where(reason == Reason.KEPT, Reason.STRETCH, reason).astype(np.int8)
    reason[order] = Reason.KEPT
    return measure(graph, Layout(reason, order))


def _without_long_edges(graph: Graph, placement: Placement, distortion: int) -> Nodes:
    """The order less one end of every long edge: the end that has more of them."""
    rank = placement.ranks()
    stretched = placement.order[edge_spans(graph, placement.order, placement.coordinate) > distortion]
    u, v = (rank[end] for end in graph.arcs_from(stretched))
    long = (v >= 0) & (np.abs(placement.coordinate[u] - placement.coordinate[v]) > distortion)
    u, v = u[long], v[long]
    blame = np.bincount(u) * len(rank) + np.arange(u.max() + 1)
    return np.delete(placement.order, np.where(blame[u] > blame[v], u, v))
