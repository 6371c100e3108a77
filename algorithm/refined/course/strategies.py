"""Several ways to a course, and the choice between them, which needs no truth."""

from typing import NamedTuple

import numpy as np

from ...graph.csr import Codes, Floats, Graph, Mask, Nodes, nodes_where
from ...graph.traversal import component_starts
from ...graph.weights import Weights, affinities
from ...layout import Layout, Reason
from ...memory import Memory
from ..faults.junctions import cut_junctions
from ..faults.loops import open_loops
from ..faults.suspects import DISTRUST, Suspects
from .evidence import Evidence
from .faults import count_flaws, flag_faults
from .scaffold import NO_CONTIGS, Contigs, scaffold
from .spans import costs, polished, ranks_of, seams
from .trend import trends

# A rival must save this share of the cost where two orders differ. Unfolding a line saves over a third.
CLEAR_GAIN = 0.15
SNAKING = 2.1  # and this over that stretch's length in reaches, since snaking through a few clusters pays too
SEAMS = 0.02  # of the edges: with more in seams, an order has cut a sheet into strips
TOLERANCES = (1, 3)  # in reaches: how far from a contig's end an edge still counts
LARGE = 2_000_000  # arcs, from which a course that is not tangled gets no second opinion
TANGLED = 0.5  # mean cost of an edge: a band has 0.3, and a band folded in three has 0.6


class Course(NamedTuple):
    """Every node in its order, a component at a time, and a `Reason` for each."""

    order: Nodes
    reason: Codes

    @property
    def layout(self) -> Layout:
        return Layout(self.reason, self.order[self.reason[self.order] == Reason.KEPT])

    def without(self, nodes: Mask) -> "Course":
        return self._replace(
            reason=np.where(nodes & (self.reason == 0), np.int8(Reason.STRETCH), self.reason)
        )

    @property
    def finding(self) -> str:
        return f"{np.count_nonzero(self.reason):,} of {len(self.order):,} nodes are faults"


def follow_course(graph: Graph, weights: Weights, suspects: Suspects, memory: Memory) -> Course:
    """Each component keeps the order of the first strategy, unless a later one is clearly better."""
    starts = component_starts(graph)
    evidence = Evidence(graph, starts, graph.reach, affinities(graph, weights), suspects.trust)
    if not memory.known:
        order = _afresh(evidence, suspects)
        return Course(order, flag_faults(evidence, order, suspects))
    order = better_of(evidence, remembered(evidence, memory), remembered(evidence, memory, rejoined=True))
    if _deserves_rivals(evidence, order):
        order = better_of(evidence, order, _afresh(evidence, suspects))
    return Course(order, flag_faults(evidence, order, suspects, first=memory.outlier))


def _afresh(evidence: Evidence, suspects: Suspects) -> Nodes:
    order = trend = by_trend(evidence, suspects.any_kind)
    if (rival := untangled(evidence, suspects.shortcut)) is not None:
        order = sounder_of(evidence, suspects, trend, rival)
    for tolerance in TOLERANCES if _deserves_rivals(evidence, order) else ():
        rival = better_of(evidence, trend, scaffolded(evidence, tolerance))
        if np.array_equal(rival, trend):
            break
        order = sounder_of(
            evidence, suspects, order, np.where(_differs(evidence, rival, trend), rival, order)
        )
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
    return _turned_like(evidence, order, memory.rank)


def _deserves_rivals(evidence: Evidence, order: Nodes) -> bool:
    return len(evidence.affinity) < LARGE or costs(evidence, order).sum() > TANGLED * evidence.affinity.sum()


def better_of(evidence: Evidence, holder: Nodes, rival: Nodes) -> Nodes:
    """For each component, the rival's order if it clearly shortens the edges where the two differ."""
    gain, reaches = _gains(evidence, holder, rival)
    wins = gain > CLEAR_GAIN + SNAKING / reaches
    if wins.any():
        wins &= seams(evidence, rival) < SEAMS + 1 / reaches
    return np.where(wins[evidence.component], _turned_like(evidence, rival, ranks_of(holder)), holder)


def sounder_of(evidence: Evidence, suspects: Suspects, holder: Nodes, rival: Nodes) -> Nodes:
    """`better_of`, for a rival that does not snake. It then also wins by having fewer flaws."""
    flaws, rival_flaws = (count_flaws(evidence, order, suspects) for order in (holder, rival))
    gain, reaches = _gains(evidence, holder, rival)
    wins = np.where(
        rival_flaws < flaws, -gain < CLEAR_GAIN + SNAKING / reaches, (rival_flaws == flaws) & (gain > 0)
    )
    return np.where(wins[evidence.component], rival, better_of(evidence, holder, rival))


def _differs(evidence: Evidence, one: Nodes, other: Nodes) -> Mask:
    return np.logical_or.reduceat(one != other, evidence.starts[:-1])[evidence.component]


def _gains(evidence: Evidence, holder: Nodes, rival: Nodes) -> tuple[Floats, Floats]:
    """The share of the cost that the rival saves where the two differ, and the length of that in reaches."""
    before = costs(evidence, holder)
    saved = before - costs(evidence, rival)
    change = np.abs(saved) + 1e-12
    won, stake, total, squares = (
        np.add.reduceat(values * change, evidence.starts[:-1])
        for values in (saved, before + 1e-12, 1, change)
    )
    return won / stake, total**2 / squares / evidence.reach


def _turned_like(evidence: Evidence, order: Nodes, guide: Nodes) -> Nodes:
    """Each component turned, if need be, to run with the ranks in `guide`. Those under 0 have no say."""
    starts, component, place = evidence.starts, evidence.component, np.arange(len(order))
    known: Floats = (guide[order] >= 0).astype(np.float64)
    count, middle = (np.add.reduceat(values, starts[:-1]) for values in (known, known * place))
    offset = known * (place - (middle / np.maximum(count, 1))[component])
    backwards = np.add.reduceat(offset * guide[order], starts[:-1]) < 0
    return order[np.where(backwards[component], (starts[:-1] + starts[1:] - 1)[component] - place, place)]
