"""Which nodes are faults, once the course is known."""

import numpy as np

from ...appraisal.bearings import FAR
from ...graph.csr import Codes, Floats, Graph, Longs, Mask, Nodes, from_edges, induced, nodes_where
from ...graph.traversal import components
from ...graph.union_find import unite
from ...layout import Reason
from ...runtime.jit import kernel
from ..faults.crowding import peel
from ..faults.suspects import Suspects
from ..faults.two_faced import row_end
from .evidence import Evidence
from .spans import far_spans, ranks_of

UNHELD = 3  # faults that are as bad as one join with nothing to show for it
FAINT_SUSPICION = 0.2  # the suspicion that is enough for a node whose edges are not all near
ORDINARY, MIDDLING = 0.3, 0.5  # of the least span that is far: up to the second, an edge is near
CLEAR = 5  # a false edge that spans this many times the least that is far leaves no doubt
BLURRED = 0.03  # ...unless this share of the edges are neither near nor far
DOUBTFUL_SHARE, DOUBTFUL_FEW = 0.04, 3  # of a component, the most nodes that go on lesser grounds


def flag_faults(evidence: Evidence, order: Nodes, suspects: Suspects, earlier: Mask | None = None) -> Codes:
    """One end of every false edge, the suspects that the line does not need, and what these leave stranded.

    An edge is false if it is far in the order, and no short way round shows the line to be thick there.
    The `earlier` outliers stay so unless all their edges are near.
    """
    graph, rank = evidence.graph, ranks_of(order)
    far = far_spans(evidence, order)
    false = from_edges(graph.size, *_false_edges(graph, rank, far, suspects.any_kind))
    stretch, middling = _stretches(graph, rank, far)
    # A suspect with only ordinary spans is no more out of place than any other node.
    removed = np.where(
        suspects.any_kind, stretch > ORDINARY, (suspects.suspicion >= FAINT_SUSPICION) & (stretch > MIDDLING)
    )
    reason = np.where(
        removed & (suspects.two_faced | (false.degrees == 0)), Reason.SHORTCUT, Reason.KEPT
    ).astype(np.int8)
    if earlier is not None:
        reason[earlier & (stretch > MIDDLING)] = Reason.SHORTCUT
    _cover(graph, false, reason, removed)
    reason[_bridges(graph, false, reason == Reason.KEPT, stretch)] = Reason.KEPT

    blurred = (
        np.add.reduceat(middling - BLURRED * graph.degrees, evidence.starts[:-1])[evidence.component] > 0
    )
    grounds = suspects.suspicion + np.minimum(stretch, 1) + (0 if earlier is None else earlier)
    doubtful = nodes_where((reason != Reason.KEPT) & (blurred | ((stretch < CLEAR) & ~suspects.shortcut)))
    reason[_beyond_the_share(evidence, doubtful, grounds[doubtful])] = Reason.KEPT
    stranded = _stranded(graph, rank, reason == Reason.KEPT, evidence.reach)
    reason[stranded[~blurred[stranded]]] = Reason.STRETCH
    return reason


def _count_unheld(evidence: Evidence, order: Nodes) -> Longs:
    """For each component, the places in the order that no near edge crosses."""
    rank, (u, v) = ranks_of(order), evidence.graph.arcs()
    span = (rank[v] - rank[u]) * (np.abs(rank[v] - rank[u]) <= far_spans(evidence, order)[u])
    unheld = np.cumsum(np.bincount(rank[u], np.sign(span), len(rank))) == 0
    return np.add.reduceat(unheld, evidence.starts[:-1], dtype=np.int64) - 1


def count_flaws(evidence: Evidence, order: Nodes, suspects: Suspects) -> Longs:
    """For each component, its faults, and a few more for each place that is not held."""
    faults = np.add.reduceat(
        flag_faults(evidence, order, suspects) != Reason.KEPT, evidence.starts[:-1], dtype=np.int64
    )
    return faults + UNHELD * _count_unheld(evidence, order)


@kernel
def _stretches(graph: Graph, rank: Nodes, far: Floats) -> tuple[Floats, Floats]:
    """Each node's longest span as a multiple of `far`, and how many of its edges are neither near nor far."""
    longest, middling = np.zeros(len(rank)), np.zeros(len(rank))
    for u in range(len(rank)):
        scale = 1 / far[u]
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            stretch = abs(rank[graph.indices[arc]] - rank[u]) * scale
            longest[u] = max(longest[u], stretch)
            middling[u] += MIDDLING < stretch <= 1
    return longest, middling


def _beyond_the_share(evidence: Evidence, nodes: Nodes, grounds: Floats) -> Nodes:
    """In a graph that is no line, many nodes look like faults. Only those with the best grounds go."""
    component = evidence.component[nodes]
    by_grounds = np.lexsort((-grounds, component))
    component = component[by_grounds]
    allowed = np.maximum(DOUBTFUL_SHARE * np.diff(evidence.starts), DOUBTFUL_FEW)[component]
    return nodes[by_grounds][np.arange(len(nodes)) - np.searchsorted(component, component) >= allowed]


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


def _cover(graph: Graph, false: Graph, reason: Codes, suspect: Mask) -> None:
    """Remove an end of each false edge: the one with more of them, else a suspect, else the smaller one."""
    ends = nodes_where(false.degrees > 0)
    ends = ends[np.lexsort((graph.degrees[ends], ~suspect[ends]))]
    covering = reason[ends]
    peel(induced(false, ends), covering, 0, Reason.SHORTCUT.value)
    reason[ends] = covering


def _bridges(graph: Graph, false: Graph, kept: Mask, stretch: Floats) -> Nodes:
    """The outliers with only near edges that join two pieces which none with shorter edges joins."""
    candidates, pieces = nodes_where(~kept & (stretch <= MIDDLING)), components(graph, kept)
    candidates = candidates[np.argsort(stretch[candidates], kind="stable")]
    leader = np.arange(len(pieces.sizes), dtype=np.int32)
    return candidates[_join_pieces(graph, false, pieces.labels(graph.size), leader, candidates)]


@kernel
def _join_pieces(graph: Graph, false: Graph, piece: Nodes, leader: Nodes, candidates: Nodes) -> Mask:
    """Kruskal's algorithm, which passes over a candidate that has a false edge to a kept node."""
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
    """Crumbs that only outliers hold to the middle of a segment. If kept, they would go to its end."""
    pieces = components(graph, kept)
    if not len(pieces.nodes):
        return pieces.nodes
    first, last = (end.reduceat(rank[pieces.nodes], pieces.starts[:-1]) for end in (np.minimum, np.maximum))
    by_first = np.argsort(first)
    inside = np.empty(len(first), np.bool_)
    inside[by_first] = np.maximum.accumulate(last[by_first]) > last[by_first] + FAR * most
    return pieces.nodes[np.repeat(inside & (pieces.sizes <= most), pieces.sizes)]
