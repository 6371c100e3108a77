"""Orders for graphs with parallel strands or side branches.

Sorting by position interleaves two strands, and every switch between them costs their distance.
These orders cut a search tree into slabs a few hops deep, and lay each strand of a slab down as a block.
"""

import numpy as np

from ...graph.csr import Longs, Nodes
from ...graph.traversal import Search
from ...runtime.jit import kernel
from .guide import Pieces


def block_order(pieces: Pieces, search: Search, slab_depth: int) -> Nodes:
    """Walk the tree once for each slab.

    With one slab this hangs every branch on a backbone, as the paper's tree embedding does.
    """
    walk = tree_walk(search, pieces.starts)
    slab = pieces.piece * pieces.graph.size + search.depth[walk] // slab_depth
    return walk[np.argsort(slab, kind="stable")]


@kernel
def tree_walk(search: Search, starts: Longs) -> Nodes:
    """The preorder that leaves each node's largest subtree for last."""
    size = len(search.order)
    below, heir = np.zeros(size, np.int64), np.full(size, -1, np.int32)
    for i in range(size - 1, -1, -1):
        v, parent = search.order[i], search.parent[search.order[i]]
        below[v] += 1
        if parent >= 0:
            below[parent] += below[v]
            if heir[parent] < 0 or below[v] > below[heir[parent]]:
                heir[parent] = v
    walk = np.empty(size, np.int32)
    free, end = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for i in range(size):
        v, parent = search.order[i], search.parent[search.order[i]]
        if parent < 0:
            at = starts[i]
        elif heir[parent] == v:
            at = end[parent] - below[v]
        else:
            at = free[parent]
            free[parent] += below[v]
        walk[at], free[v], end[v] = v, at + 1, at + below[v]
    return walk
