"""The distance between two nodes, in time that depends on how far apart they are."""

from typing import NamedTuple

import numpy as np

from ..runtime.jit import inner_kernel
from .csr import Graph, Longs, Mask, Nodes

SHUT = 2**62
FIRST, STOP, VOLUME = 0, 1, 2  # columns of `fronts`
STAMP, WORK = 0, 1  # in `tally`


class Ruler(NamedTuple):
    """Scratch space for `distance`. `queues` and `fronts` have a row for the search from each end."""

    seen: Longs
    queues: Nodes
    fronts: Longs
    tally: Longs


def new_ruler(alive: Mask) -> Ruler:
    """A ruler whose paths use only these nodes."""
    queues, fronts = np.empty((2, len(alive)), np.int32), np.empty((2, 3), np.int64)
    return Ruler(np.where(alive, 0, SHUT), queues, fronts, np.zeros(2, np.int64))


@inner_kernel
def distance(graph: Graph, ruler: Ruler, a: int, b: int) -> int:
    """Hops between two distinct, connected nodes: search from both, always growing the cheaper side."""
    seen, queues, fronts, tally = ruler
    tally[STAMP] += 2
    stamp = tally[STAMP]
    for side in range(2):
        end = b if side else a
        queues[side, 0], seen[end] = end, stamp + side
        fronts[side, FIRST], fronts[side, STOP] = 0, 1
        fronts[side, VOLUME] = graph.indptr[end + 1] - graph.indptr[end]
    hops = 0
    while True:
        hops += 1
        side = 1 if fronts[1, VOLUME] < fronts[0, VOLUME] else 0
        tally[WORK] += fronts[side, VOLUME]
        tail, volume = fronts[side, STOP], 0
        for i in range(fronts[side, FIRST], fronts[side, STOP]):
            u = queues[side, i]
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[arc]
                if seen[v] == stamp + 1 - side:
                    return hops
                if seen[v] < stamp:
                    seen[v], queues[side, tail] = stamp + side, v
                    tail += 1
                    volume += graph.indptr[v + 1] - graph.indptr[v]
        fronts[side, FIRST], fronts[side, STOP], fronts[side, VOLUME] = fronts[side, STOP], tail, volume
