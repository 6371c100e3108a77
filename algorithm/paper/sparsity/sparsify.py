"""Step 1: SPARSIFY. Cut each dense piece at a balanced separator until none is dense."""

from typing import NamedTuple

import numpy as np

from ...graph.csr import Graph, Mask, induced, nodes_where
from ...graph.traversal import components
from .density import Balls, one_ball_each
from .separators import balanced_separators


class Sparsified(NamedTuple):
    """The nodes that are left, the most cut from one piece at once, and dense balls that called for a cut."""

    alive: Mask
    largest_separator: int
    witnesses: Balls

    @property
    def removed(self) -> int:
        return int(np.count_nonzero(~self.alive))


def sparsify(graph: Graph, *, distortion: int, seed: int) -> Sparsified:
    """Remove nodes until the local density is at most `distortion`: none, if it already is.

    The paper's recursion runs here a level at a time, on all pieces together, for at most log(n) / log(4/3)
    levels. `graph` shrinks to what is still undecided, and `names` holds its nodes' first numbers.
    """
    alive, largest, witnesses = np.ones(graph.size, np.bool_), 0, Balls.none()
    names = np.arange(graph.size, dtype=np.int32)
    while True:
        pieces = components(graph)
        balls = one_ball_each(graph, pieces, distortion)
        if not len(balls.sizes):
            return Sparsified(alive, largest, witnesses)
        witnesses = balls.renamed(names).joined(witnesses)
        piece = pieces.labels(graph.size)
        dense = nodes_where(np.isin(piece, piece[balls.nodes], kind="table"))
        # A dense piece holds an outlier, so the paper's analysis allows it at least c + 1 nodes.
        cut = balanced_separators(induced(graph, dense), small_enough=distortion + 1, seed=seed)
        largest = max(largest, int(np.bincount(piece[dense[cut]]).max()))
        alive[names[dense[cut]]] = False
        graph, names = induced(graph, dense[~cut]), names[dense[~cut]]
