"""Step 3: the fewest nodes whose removal leaves a forest with no large tripod.

The paper approximates a set cover of O(n^4) tripods. Subtrees of a forest can be hit exactly: go up from
the leaves, and remove a node as soon as what still hangs from it holds a tripod. Those tripods are
disjoint, so no smaller set hits them all.
"""

import numpy as np

from ..graph.csr import Graph, Mask, induced, nodes_where
from ..graph.traversal import Search, breadth_first, components
from ..layout import Reason
from ..runtime.jit import kernel
from .cells import Removal


def break_tripods(minor: Graph, removal: Removal, *, leg: int) -> Removal:
    """Add to `removal`, which leaves a forest, until no node has three disjoint paths of `leg` edges."""
    kept = nodes_where(removal.kept)
    forest = induced(minor, kept)
    trees = components(forest)
    reason = removal.reason.copy()
    reason[kept[_hit(breadth_first(forest, trees.nodes[trees.starts[:-1]]), leg)]] = Reason.BRANCH
    return Removal(reason)


@kernel
def _hit(rooted: Search, leg: int) -> Mask:
    size = len(rooted.order)
    hit = np.zeros(size, np.bool_)
    # Of what hangs from a node so far: its longest path, and how far down the deepest node with two
    # legs below it lies, or -1. That node needs only a third leg, which must come up this way.
    height, fork = np.zeros(size, np.int32), np.full(size, -1, np.int32)
    for i in range(size - 1, -1, -1):
        v = rooted.order[i]
        parent = rooted.parent[v]
        if hit[v] or parent < 0:
            continue
        reach = height[v] + 1
        if fork[parent] >= 0 and fork[parent] + reach >= leg:
            hit[parent] = True
        if fork[v] >= 0:
            hit[parent] |= fork[v] + 1 + height[parent] >= leg
            fork[parent] = max(fork[parent], fork[v] + 1)
        if reach >= leg and height[parent] >= leg:
            fork[parent] = max(fork[parent], 0)
        height[parent] = max(height[parent], reach)
    return hit
