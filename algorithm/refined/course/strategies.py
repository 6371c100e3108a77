"""The ways to a course, and the sequence in which they are tried."""

from typing import NamedTuple

import numpy as np

from ...graph.csr import Codes, Graph, Mask, Nodes, nodes_where
from ...graph.traversal import component_starts
from ...graph.weights import Weights, affinities
from ...layout import Layout, Reason
from ...memory import Memory
from ..faults.junctions import cut_junctions
from ..faults.loops import open_loops
from ..faults.suspects import DISTRUST, Suspects
from .choice import better_of, deserves_rivals, differs, mended, sounder_of, turned_like
from .evidence import Evidence
from .faults import flag_faults
from .scaffold import NO_CONTIGS, Contigs, scaffold
from .spans import polished, ranks_of
from .trend import trends

TOLERANCES = (1, 3)  # in reaches: how far from a contig's end an edge still counts in full


class Course(NamedTuple):
    """Every node in its order, a component at a time, and a `Reason` for each."""

    order: Nodes
    reason: Codes

    @property
    def layout(self) -> Layout:
        return Layout(self.reason, self.order[self.reason[self.order] == Reason.KEPT])

    def recalling(self, graph: Graph, memory: Memory) -> "Course":
        """The same order with the earlier outliers, and only those faults that would not fit it."""
        rank = np.cumsum(~memory.outlier[self.order])[ranks_of(self.order)]
        u, v = graph.arcs_from(nodes_where(self.reason != Reason.KEPT))
        misfit = u[(np.abs(rank[u] - rank[v]) > memory.distortion) & ~memory.outlier[v]]
        reason = np.where(memory.outlier, Reason.STRETCH, Reason.KEPT).astype(np.int8)
        reason[misfit] = self.reason[misfit]
        return self._replace(reason=reason)

    @property
    def finding(self) -> str:
        return f"{np.count_nonzero(self.reason):,} of {len(self.order):,} nodes are faults"


def follow_course(graph: Graph, weights: Weights, suspects: Suspects, memory: Memory) -> Course:
    """Each component keeps the order of the first strategy, unless a later one is clearly better."""
    starts, weighted = component_starts(graph), weights.kind is not None
    evidence = Evidence(graph, starts, graph.reach, affinities(graph, weights), suspects.trust)
    if not memory.known:
        order = _afresh(evidence, suspects, weighted)
        return Course(order, flag_faults(evidence, order, suspects))
    order = remembered(evidence, memory)
    if np.ptp(memory.segment[memory.rank >= 0]):
        order = mended(evidence, suspects, order, remembered(evidence, memory, rejoined=True))
    if deserves_rivals(evidence, order):
        # It is judged as if polished, since an order that was fitted to a distortion is rough but no mistake.
        smooth = polished(evidence, order)
        best = better_of(evidence, smooth, _afresh(evidence, suspects, weighted))
        order = np.where(differs(evidence, best, smooth), best, order)
    return Course(order, flag_faults(evidence, order, suspects, earlier=memory.outlier))


def _afresh(evidence: Evidence, suspects: Suspects, weighted: bool) -> Nodes:
    order = trend = by_trend(evidence, suspects.any_kind)
    if (rival := untangled(evidence, suspects.shortcut)) is not None:
        order = sounder_of(evidence, suspects, trend, rival)
    for tolerance in TOLERANCES if deserves_rivals(evidence, order) else ():
        rival = better_of(evidence, trend, scaffolded(evidence, tolerance))
        if (won := differs(evidence, rival, trend)).any():
            order = sounder_of(evidence, suspects, order, np.where(won, rival, order), weighted)
    return order


def by_trend(evidence: Evidence, removed: Mask) -> Nodes:
    """Take the suspects out, follow the trend of each piece, and join the pieces. Best on thick graphs."""
    return polished(evidence, scaffold(evidence, trends(evidence, removed)))


def untangled(evidence: Evidence, removed: Mask) -> Nodes | None:
    """The same, after a smallest cut at each junction and loop. Best on thin graphs with groups of faults."""
    reason = np.where(removed, Reason.SHORTCUT, Reason.KEPT).astype(np.int8)
    cut_junctions(evidence.graph, reason, evidence.reach)
    open_loops(evidence.graph, reason, evidence.reach)
    cut = (reason != Reason.KEPT) & ~removed
    if not cut.any():
        return None
    return by_trend(evidence._replace(trust=np.where(cut, DISTRUST, evidence.trust)), removed | cut)


def scaffolded(evidence: Evidence, tolerance: int = 1) -> Nodes:
    """Grown from single nodes by the strongest edges. Best where repeats tangle a line, and with weights."""
    return polished(evidence, scaffold(evidence, NO_CONTIGS, tolerance))


def remembered(evidence: Evidence, memory: Memory, *, rejoined: bool = False) -> Nodes:
    """The earlier order, with the other nodes put in. If `rejoined`, its segments are joined afresh."""
    known, component = nodes_where(memory.rank >= 0), evidence.component
    known = known[np.lexsort((memory.rank[known], component[known]))]
    stretch = component[known] << 32 | (memory.segment[known] if rejoined else 0)
    order = scaffold(evidence, Contigs(known, np.flatnonzero(np.diff(stretch, prepend=-1, append=-1))))
    return turned_like(evidence, order, memory.rank)
