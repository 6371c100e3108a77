"""Which nodes are faults, once the course is known."""

import numpy as np

from ...graph.csr import Codes, Floats, Graph, Mask, Nodes, from_edges, nodes_where
from ...graph.traversal import components
from ...graph.union_find import unite
from ...layout import Reason
from ...runtime.jit import kernel
from ..faults.crowding import peel
from ..faults.suspects import Suspects
from ..faults.two_faced import row_end
from .evidence import Evidence
from .spans import FAR, ranks_of, typical_spans


def flag_faults(evidence: Evidence, order: Nodes, suspects: Suspects, earlier_outliers: Mask) -> Codes:
    """One end of every false edge, the suspects that the line does not need, and what these leave stranded.

    An edge is false if it is far in the order, and no short way round shows the line to be thick there.
    """
    graph, rank = evidence.graph, ranks_of(order)
    far = FAR * typical_spans(evidence._replace(affinity=np.ones(len(graph.indices))), order)
    false = from_edges(graph.size, *_false_edges(graph, rank, far, suspects.any_kind))
    stretched = false.degrees > 0
    reason = np.where(stretched & earlier_outliers, Reason.SHORTCUT, Reason.KEPT).astype(np.int8)
    reason[suspects.any_kind] = Reason.SHORTCUT
    peel(false, reason, 0, Reason.SHORTCUT.value)

    spared = nodes_where((reason != Reason.KEPT) & ~_holds_any(false, reason == Reason.KEPT))
    reason[_bridges(graph, rank, reason == Reason.KEPT, spared, false)] = Reason.KEPT
    reason[_stranded(graph, rank, reason == Reason.KEPT, evidence.reach)] = Reason.STRETCH
    return reason


def _holds_any(graph: Graph, nodes: Mask) -> Mask:
    u, v = graph.arcs()
    return np.bincount(u[nodes[v]], minlength=graph.size) > 0


@kernel
def _false_edges(graph: Graph, rank: Nodes, far: Floats, suspect: Mask) -> tuple[Nodes, Nodes]:
    """The far edges whose ends are not three hops apart or less by near edges between sound nodes."""
    near_to = np.full(len(rank), -1, np.int32)
    low, high = np.empty(len(graph.indices) // 2, np.int32), np.empty(len(graph.indices) // 2, np.int32)
    count = 0
    for u in range(len(rank)):
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            if rank[v] - rank[u] <= far[u]:
                continue
            if near_to[u] != u:
                near_to[u] = u
                for first in range(graph.indptr[u], row_end(graph, u)):
                    w = graph.indices[first]
                    if abs(rank[w] - rank[u]) <= far[u] and not suspect[w]:
                        near_to[w] = u
                        for second in range(graph.indptr[w], row_end(graph, w)):
                            x = graph.indices[second]
                            if abs(rank[x] - rank[w]) <= far[u] and not suspect[x]:
                                near_to[x] = u
            excused = False
            for third in range(graph.indptr[v], row_end(graph, v)):
                w = graph.indices[third]
                excused |= near_to[w] == u and abs(rank[w] - rank[v]) <= far[u]
            if not excused:
                low[count], high[count] = u, v
                count += 1
    return low[:count], high[:count]


def _bridges(graph: Graph, rank: Nodes, kept: Mask, candidates: Nodes, false: Graph) -> Nodes:
    """The candidates that join two pieces which nothing with shorter edges joins."""
    u, v = graph.arcs_from(candidates)
    longest = np.zeros(graph.size, np.int32)
    np.maximum.at(longest, u, np.abs(rank[u] - rank[v]))
    candidates = candidates[np.argsort(longest[candidates], kind="stable")]
    pieces = components(graph, kept)
    leader = np.arange(len(pieces.sizes), dtype=np.int32)
    return candidates[_join_pieces(graph, false, pieces.labels(graph.size), leader, candidates)]


@kernel
def _join_pieces(graph: Graph, false: Graph, piece: Nodes, leader: Nodes, candidates: Nodes) -> Mask:
    """Kruskal's algorithm."""
    needed = np.zeros(len(candidates), np.bool_)
    for i in range(len(candidates)):
        v, home, clear = candidates[i], -1, True
        for arc in range(false.indptr[v], false.indptr[v + 1]):
            clear &= piece[false.indices[arc]] < 0
        for arc in range(graph.indptr[v], graph.indptr[v + 1] if clear else 0):
            other = piece[graph.indices[arc]]
            if other >= 0:
                needed[i] |= home >= 0 and unite(leader, home, other)
                home = other
        if needed[i]:
            piece[v] = home
    return needed


def _stranded(graph: Graph, rank: Nodes, kept: Mask, most: int) -> Nodes:
    """Crumbs that only outliers hold to the middle of a segment. If kept, they would have to go to its end."""
    pieces = components(graph, kept)
    if not len(pieces.nodes):
        return pieces.nodes
    first, last = (end.reduceat(rank[pieces.nodes], pieces.starts[:-1]) for end in (np.minimum, np.maximum))
    by_first = np.argsort(first)
    inside = np.empty(len(first), np.bool_)
    inside[by_first] = np.maximum.accumulate(last[by_first]) > last[by_first] + FAR * most
    return pieces.nodes[np.repeat(inside & (pieces.sizes <= most), pieces.sizes)]
