"""How many places the edges span in an order: what that costs, and how to even it out."""

import numpy as np

from ...appraisal.bearings import FAR
from ...graph.csr import Floats, Nodes
from ...runtime.jit import kernel
from .evidence import Evidence

POLISHING_ROUNDS = 4
STRIDE = 0.49  # of the way to its neighbours' middle: under a half, so that no two nodes of a path swap


def ranks_of(order: Nodes) -> Nodes:
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order), dtype=np.int32)
    return ranks


def costs(evidence: Evidence, order: Nodes) -> Floats:
    """For each node, the sum over its edges of their worth times the logarithm of their span in reaches."""
    return _log_spans(evidence, ranks_of(order), evidence.reach)[:, 0]


def typical_spans(evidence: Evidence, order: Nodes) -> Floats:
    """For each node, the geometric mean of the spans in its component, which a few far edges hardly move."""
    logs, worth = np.add.reduceat(_log_spans(evidence, ranks_of(order), 0), evidence.starts[:-1]).T
    return np.repeat(np.exp(logs / np.maximum(worth, 1e-300)), np.diff(evidence.starts))


def seams(evidence: Evidence, order: Nodes) -> Floats:
    """For each component, the share of its edges' worth that spans from half to four times what is far.

    A false edge may span anything, so few fall in that range. A path that snakes leaves seams of them.
    """
    rank, (u, v) = ranks_of(order), evidence.graph.arcs()
    stretch = np.abs(rank[u] - rank[v]) / far_spans(evidence, order)[u]
    worth, component = evidence.affinity * evidence.trust[u] * evidence.trust[v], evidence.component[u]
    inside, total = (
        np.bincount(component, w, len(evidence.starts) - 1)
        for w in (worth * (stretch > 0.5) * (stretch <= 4), worth)
    )
    return inside / np.maximum(total, 1e-300)


def far_spans(evidence: Evidence, order: Nodes) -> Floats:
    """For each node, the span from which an edge is far. Weights have no say, as they favour the shortest."""
    return FAR * typical_spans(evidence._replace(affinity=np.ones(len(evidence.affinity))), order)


def polished(evidence: Evidence, order: Nodes) -> Nodes:
    """Move each node towards the middle of its neighbours, far ones aside.

    This works on ranks, which undoes the way a walk's mode crowds the bulk to spread a cluster on a stalk.
    """
    sizes = np.diff(evidence.starts)
    far = np.minimum(
        FAR * typical_spans(evidence, order), np.repeat(sizes / 2 + 1, sizes)
    )  # a ring stays open
    for _ in range(POLISHING_ROUNDS):
        order = order[np.argsort(_middles(evidence, ranks_of(order), far)[order], kind="stable")]
    return order


@kernel
def _log_spans(evidence: Evidence, rank: Nodes, offset: int) -> Floats:
    """Two sums over each node's edges: of worth times log(offset + span), and of worth."""
    graph, _, _, affinity, trust = evidence
    sums, logs = np.zeros((len(rank), 2)), np.empty(min(len(rank), 1024))
    unit = np.log(max(offset, 1))
    for span in range(1, len(logs)):
        logs[span] = np.log(offset + span) - unit
    for u in range(len(rank)):
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            span, worth = abs(rank[v] - rank[u]), affinity[arc] * trust[u] * trust[v]
            sums[u, 0] += worth * (logs[span] if span < len(logs) else np.log(offset + span) - unit)
            sums[u, 1] += worth
    return sums


@kernel
def _middles(evidence: Evidence, rank: Nodes, far: Floats) -> Floats:
    graph, _, _, affinity, trust = evidence
    middle = np.empty(len(rank))
    for u in range(len(rank)):
        pull, total = 0.0, 1e-300
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            span = rank[v] - rank[u]
            worth = affinity[arc] * trust[v] * (abs(span) < far[u])
            pull, total = pull + worth * span, total + worth
        middle[u] = rank[u] + STRIDE * pull / total
    return middle
