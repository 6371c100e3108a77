"""The trend of each piece that is left when the suspects are taken out."""

import numpy as np

from ...graph.csr import Floats, Graph, Longs, Mask, Nodes, nodes_where
from ..order.guide import Pieces, end_to_end, smoothed
from .evidence import Evidence
from .scaffold import Contigs
from .spectral import slowest_modes

LONG = 150  # hops, from which the walk mixes too slowly to be of use, and hops alone give the order
STEPS_A_HOP, LEAST_STEPS, MOST_STEPS = 10, 100, 400
LEAST_ROUND = 7  # spans: any order of a smaller ring, or of a clique, has shorter spans as a circle
RING = 0.6  # squared spans by angle, against those by trend: a ring has 1/4, and a disc about 1


def trends(evidence: Evidence, removed: Mask) -> Contigs:
    """A long piece goes by hops from its ends, a thick one by its slowest mode, and a ring by its angle."""
    pieces = end_to_end(evidence.graph, nodes_where(~removed))
    lean, sizes, piece = pieces.lean(), np.diff(pieces.starts), pieces.piece
    hops, height = -lean[pieces.starts[:-1]].astype(np.int64), smoothed(pieces, lean)
    thick = (hops < LONG) & (sizes > 2)
    if thick.any():
        rounds = np.clip(STEPS_A_HOP * hops, LEAST_STEPS, MOST_STEPS) * thick
        affinity = np.sqrt(evidence.affinity[_arcs_of(evidence.graph, pieces.nodes, removed)])
        modes = slowest_modes(pieces.graph, affinity, pieces.starts, lean.astype(np.float64), rounds)
        along, around = (_ranks(key, piece) for key in (modes[:, 0], np.arctan2(*modes.T)))
        ring, opened = _opened(pieces, affinity, along, around)
        height = np.where(thick[piece], np.where(ring[piece], opened, along), height)
    return Contigs(pieces.nodes[np.lexsort((height, piece))], pieces.starts)


def _arcs_of(graph: Graph, nodes: Nodes, removed: Mask) -> Longs:
    """Where each arc of the subgraph on `nodes` is in the whole graph."""
    arcs = graph.arc_numbers(nodes)
    return arcs.compress(~removed[graph.indices[arcs]])


def _ranks(key: Floats, piece: Longs) -> Longs:
    ranks = np.empty(len(key), np.int64)
    ranks[np.lexsort((key, piece))] = np.arange(len(key))
    return ranks


def _opened(pieces: Pieces, affinity: Floats, along: Longs, around: Longs) -> tuple[Mask, Longs]:
    """Which pieces are rings, and the ranks by angle, counted from where fewest edges cross."""
    (u, v), piece, count = pieces.graph.arcs(), pieces.piece, len(around)
    sizes = np.diff(pieces.starts)
    size, worth = sizes[piece[u]], affinity**2
    span = (around[v] - around[u] + size // 2) % size - size // 2
    squares = (span**2.0, (along[v] - along[u]) ** 2.0, (size / LEAST_ROUND) ** 2)
    circular, linear, most = (np.bincount(piece[u], worth * values, len(sizes)) for values in squares)
    crossing = np.cumsum(np.bincount(around[u], worth * np.sign(span), count))
    thinnest = np.lexsort((crossing, piece))[pieces.starts[:-1]]
    return circular < np.minimum(RING * linear, most), (around - thinnest[piece] - 1) % sizes[piece]
