"""Disjoint dense balls, each of which needs an outlier of its own: the proof behind step 1's refusal."""

import numpy as np

from ...graph.csr import Graph, induced, nodes_where
from ...proof.obstructions import DENSE, Obstructions, collect
from .density import Balls, many_balls
from .sparsify import Sparsified

# The smallest balls are packed first, because more of them fit.
RADII = (1, 2, 8)


def pack_dense_balls(graph: Graph, sparse: Sparsified, *, distortion: int) -> Obstructions:
    """Small balls, packed greedily, and those of SPARSIFY's witnesses that fit between them.

    If the witnesses alone are more, they are taken: no level of the recursion has more dense pieces.
    """
    if not sparse.removed:
        return collect([])
    balls = Balls.none()
    for radius in RADII:
        free = nodes_where(np.bincount(balls.nodes, minlength=graph.size) == 0)
        balls = balls.joined(many_balls(induced(graph, free), distortion, radius).renamed(free))
    nodes, sizes = max(balls.joined(sparse.witnesses), sparse.witnesses, key=lambda one: len(one.sizes))
    parts = np.pad(sizes[:, None], ((0, 0), (0, 2)))
    return Obstructions(np.full(len(sizes), DENSE, np.int8), np.ones(len(sizes)), parts, nodes)
