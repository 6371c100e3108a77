"""A length or a strength for each edge."""

from typing import Literal, NamedTuple

import numpy as np

from .csr import Floats, Graph

FAINTEST = 1e-3  # no weight makes an edge count for nothing


class Weights(NamedTuple):
    """`values` runs along a graph's `indices`: finite, not negative, and equal on an edge's two arcs."""

    kind: Literal["length", "strength"] | None
    values: Floats


NO_WEIGHTS = Weights(None, np.empty(0))


def affinities(graph: Graph, weights: Weights) -> Floats:
    """Each arc's weight as a closeness, judged against what is usual at its two ends. 1 without weights."""
    if weights.kind is None:
        return np.ones(len(graph.indices))
    u, v = graph.arcs()
    usual = np.sqrt(np.bincount(u, weights.values / graph.degrees[u], graph.size))
    scale = usual[u] * usual[v]
    relative = np.divide(weights.values, scale, out=np.zeros(len(u)), where=scale > 0)
    closeness: Floats = relative if weights.kind == "strength" else np.exp(-2 * relative**2)
    return np.maximum(closeness, FAINTEST)
