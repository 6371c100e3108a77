"""Several ways to a course, and the choice between them, which needs no truth."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...graph.csr import Codes, Floats, Graph, Mask, Nodes, nodes_where
from ...graph.traversal import components
from ...graph.weights import Weights, affinities
from ...layout import Layout, Reason
from ...memory import NO_MEMORY, Memory
from ..faults.junctions import cut_junctions
from ..faults.loops import open_loops
from ..faults.suspects import SHORTCUT_TRUST, Suspects
from .evidence import Evidence
from .faults import flag_faults
from .scaffold import NO_CONTIGS, Contigs, scaffold
from .spans import costs, polished, ranks_of
from .trend import trends

CLEAR_GAIN = (
    1 / 3
)  # of the cost where two orders differ. A path that snakes through a blob can gain a quarter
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
    evidence = Evidence(
        graph, components(graph).starts, graph.reach, affinities(graph, weights), suspects.trust
    )
    rivals: list[Callable[[], Nodes | None]] = []
    cuts = suspects.any_kind
    if memory.known:
        order = remembered(evidence, memory, rejoined=False)
        rivals.append(lambda: remembered(evidence, memory, rejoined=True))
        if deserves_rivals(evidence, order):
            rivals.append(lambda: follow_course(graph, weights, suspects, NO_MEMORY).order)
    else:
        order, rival = by_trend(evidence, cuts), untangled(evidence, cuts)
        order = better_of(evidence, order, rival)
        if deserves_rivals(evidence, order):
            rivals.append(lambda: scaffolded(evidence))
    for strategy in rivals:
        order = better_of(evidence, order, strategy())
    earlier_outliers = memory.outlier if memory.known else np.zeros(graph.size, np.bool_)
    return Course(order, flag_faults(evidence, order, suspects, earlier_outliers))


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
    return by_trend(evidence._replace(trust=np.where(cut, SHORTCUT_TRUST, evidence.trust)), removed | cut)


def scaffolded(evidence: Evidence) -> Nodes:
    """Grown from single nodes by the strongest edges. Best where repeats tangle a line, and with weights."""
    return polished(evidence, scaffold(evidence, NO_CONTIGS))


def remembered(evidence: Evidence, memory: Memory, *, rejoined: bool) -> Nodes:
    """The earlier order, with the other nodes put in. If `rejoined`, its segments are joined afresh."""
    known, component = nodes_where(memory.rank >= 0), evidence.component
    known = known[np.lexsort((memory.rank[known], component[known]))]
    stretch = component[known] << 32 | (memory.segment[known] if rejoined else 0)
    order = scaffold(evidence, Contigs(known, np.flatnonzero(np.diff(stretch, prepend=-1, append=-1))))
    return _turned_like(evidence, order, memory.rank)


def deserves_rivals(evidence: Evidence, order: Nodes) -> bool:
    return len(evidence.affinity) < LARGE or costs(evidence, order).sum() > TANGLED * evidence.affinity.sum()


def better_of(evidence: Evidence, holder: Nodes, rival: Nodes | None) -> Nodes:
    """For each component, the rival's order if it clearly shortens the edges where the two differ."""
    if rival is None:
        return holder
    before = costs(evidence, holder)
    gain = before - costs(evidence, rival)
    won, stake = (np.add.reduceat(cost * np.abs(gain), evidence.starts[:-1]) for cost in (gain, before))
    wins = np.repeat(won > CLEAR_GAIN * stake, np.diff(evidence.starts))
    return np.where(wins, _turned_like(evidence, rival, ranks_of(holder)), holder)


def _turned_like(evidence: Evidence, order: Nodes, guide: Nodes) -> Nodes:
    """Each component turned, if need be, to run with the ranks in `guide`. Those under 0 have no say."""
    starts, component, place = evidence.starts, evidence.component, np.arange(len(order))
    known: Floats = (guide[order] >= 0).astype(np.float64)
    count, middle = (np.add.reduceat(values, starts[:-1]) for values in (known, known * place))
    offset = known * (place - (middle / np.maximum(count, 1))[component])
    backwards = np.add.reduceat(offset * guide[order], starts[:-1]) < 0
    return order[np.where(backwards[component], (starts[:-1] + starts[1:] - 1)[component] - place, place)]
