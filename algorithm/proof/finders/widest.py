"""The triple that holds at the largest distortion. One is enough where no node was removed."""

from typing import NamedTuple

import numpy as np

from ...graph.csr import Graph, Nodes, nodes_where
from ...graph.traversal import breadth_first
from ..obstructions import Obstructions
from .packing import Parts, new_packing
from .triples import Region, label_pieces, write_triple

FEWEST_ENDS, MOST_ENDS, ENDS_ARCS = 4, 16, 1_500_000  # a search from every end visits about this many arcs


class Widest(NamedTuple):
    """`triple` holds at every distortion under `bound`."""

    bound: int
    triple: Obstructions


def widest_triple(graph: Graph, known: int) -> Widest | None:
    """The best triple found in a connected graph, if it raises the `known` bound."""
    count = min(max(ENDS_ARCS // len(graph.indices), FEWEST_ENDS), MOST_ENDS)
    region = _far_ends(graph, count, known // 4)
    bound, most, c = known, 2 * int(region.hops.max()) + 1, known
    while len(region.ends) >= 3 and bound < most:
        triples = _triples_among(region, c)
        if len(triples):
            left = np.unique(triples)
            region = Region(graph, region.ends[left], region.hops[left], region.piece[: len(left)])
            bound, (a, b, e) = c + 1, np.searchsorted(left, triples[0]).tolist()
        else:
            most = c
        c = (bound + most) // 2
    if bound == known:
        return None
    whole = Parts(np.zeros(graph.size, np.int32), np.array([graph.size]), graph.indptr[-1:])
    packing = new_packing(np.ones(graph.size, np.bool_), whole, 1)
    write_triple(region, np.arange(graph.size, dtype=np.int32), a, b, e, bound - 1, packing)
    return Widest(bound, packing.obstructions())


def _far_ends(graph: Graph, count: int, least_leg: int) -> Region:
    """Candidate ends, with their distances from every node.

    In turn, one is the node farthest from the earlier ends, which spreads them round a ring, and one the
    farthest from the paths between them, which finds a short arm or loop on a long line. If no node is
    `least_leg` from the first path, the graph is too thin for a triple, and two ends are all.
    """
    ends = [int(breadth_first(graph, np.zeros(1, np.int32)).order[-1])]
    first = breadth_first(graph, np.array(ends, np.int32))
    rows, nearest, on_path = [first.depth], first.depth, first.depth == 0
    while len(ends) < count and nearest.any():
        remote = nearest if len(ends) % 2 else breadth_first(graph, nodes_where(on_path)).depth
        if len(ends) == 2 and remote.max() < least_leg:
            break
        node = int((remote if remote.any() else nearest).argmax())
        ends.append(node)
        rows.append(breadth_first(graph, np.array([node], np.int32)).depth)
        nearest = np.minimum(nearest, rows[-1])
        while not on_path[node]:
            on_path[node], node = True, first.parent[node]
    hops = np.array(rows)
    return Region(graph, np.array(ends, np.int32), hops, np.empty_like(hops))


def _triples_among(region: Region, distortion: int) -> Nodes:
    """The triples of candidates that hold at this distortion, a row each."""
    stack = np.empty(region.graph.size, np.int32)
    for end in range(len(region.ends)):
        label_pieces(region, end, distortion, stack)
    piece = region.piece[:, region.ends]
    joined = (piece[:, :, None] == piece[:, None, :]) & (region.ends[:, None] != region.ends)
    return np.argwhere(joined & joined.transpose(1, 2, 0) & joined.transpose(2, 0, 1)).astype(np.int32)
