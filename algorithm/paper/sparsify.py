"""Step 1: SPARSIFY. Cut each dense piece at a balanced separator until none is dense."""

from typing import NamedTuple

import numpy as np

from ..graph import Graph, Mask, induced, nodes_where
from ..traversal import components
from .density import dense_pieces
from .separators import balanced_separators


class Sparsified(NamedTuple):
    """The nodes that are left, and the most that were cut from one piece at once."""

    alive: Mask
    largest_separator: int

    @property
    def removed(self) -> int:
        return int(np.count_nonzero(~self.alive))


def sparsify(graph: Graph, *, distortion: int, seed: int) -> Sparsified:
    """Remove nodes until the local density is at most `distortion`: none, if it already is.

    The paper's recursion runs here a level at a time, on all pieces together, for at most log(n) / log(4/3)
    levels. `graph` shrinks to what is still undecided, and `names` holds its nodes' first numbers.
    """
    alive, largest = np.ones(graph.size, np.bool_), 0
    names = np.arange(graph.size, dtype=np.int32)
    while True:
        pieces = components(graph)
        dense = np.repeat(dense_pieces(graph, pieces, distortion), pieces.sizes)
        if not dense.any():
            return Sparsified(alive, largest)
        # Numbered backwards, each piece is next searched from a far end, which makes its layers narrow.
        chosen = pieces.nodes[dense][::-1].copy()
        graph, names = induced(graph, chosen), names[chosen]
        pieces = components(graph)
        # A dense piece holds an outlier, so the paper's analysis allows it at least c + 1 nodes.
        cut = balanced_separators(graph, pieces, small_enough=distortion + 1, seed=seed)
        largest = max(largest, int(np.bincount(pieces.labels(graph.size)[cut]).max()))
        alive[names[cut]] = False
        rest = nodes_where(~cut)
        graph, names = induced(graph, rest), names[rest]
