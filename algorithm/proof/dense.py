"""Sets with more nodes than fit: a set of diameter d has room on the line for cd + 1."""

import numpy as np

from ..graph.csr import Graph, Nodes
from ..runtime.jit import kernel
from .obstructions import CLIQUE, DENSE
from .packing import FILLED, WORK, Packing, accept

TOO_EMPTY = 2  # past a few hops, give up on a ball this many times emptier than it needs to be


@kernel
def pack_balls(
    graph: Graph, packing: Packing, seeds: Nodes, distortion: int, radius: int, budget: int
) -> None:
    """Round each seed, the first 2cr + 2 free nodes, for the least r up to `radius` that has as many."""
    nodes, free, tally = packing.nodes, packing.free, packing.tally
    seen = np.full(len(free), -1, np.int32)
    for seed in seeds:
        if packing.used[seed] or tally[WORK] > budget:
            continue
        head = first = tally[FILLED]
        nodes[first], seen[seed], tail = seed, seed, first + 1
        for hops in range(1, radius + 1):
            stop, full = tail, first + 2 * distortion * hops + 2
            while head < stop and tail < full:
                u = nodes[head]
                head += 1
                tally[WORK] += graph.indptr[u + 1] - graph.indptr[u]
                for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                    v = graph.indices[arc]
                    if free[v] and seen[v] != seed and tail < full:
                        nodes[tail], seen[v] = v, seed
                        tail += 1
            if tail == full:
                accept(packing, DENSE, tail - first, 0, 0)
            if tail in (full, stop) or (hops > 3 and TOO_EMPTY * (tail - first) < full - first):
                break


@kernel
def pack_cliques(graph: Graph, packing: Packing, seeds: Nodes, distortion: int, budget: int) -> None:
    """Round each seed, c + 2 free nodes that are all neighbours, picked greedily."""
    nodes, tally = packing.nodes, packing.tally
    links, owner = np.zeros(len(packing.free), np.int32), np.full(len(packing.free), -1, np.int32)
    for seed in seeds:
        if packing.used[seed] or tally[WORK] > budget:
            continue
        first, size = tally[FILLED], 1
        nodes[first] = seed
        for arc in range(graph.indptr[seed], graph.indptr[seed + 1]):
            links[graph.indices[arc]], owner[graph.indices[arc]] = 1, seed
        for arc in range(graph.indptr[seed], graph.indptr[seed + 1]):
            u = graph.indices[arc]
            if packing.free[u] and links[u] == size and graph.indptr[u + 1] - graph.indptr[u] > distortion:
                nodes[first + size] = u
                size += 1
                if size == distortion + 2:
                    accept(packing, CLIQUE, size, 0, 0)
                    break
                tally[WORK] += graph.indptr[u + 1] - graph.indptr[u]
                for onward in range(graph.indptr[u], graph.indptr[u + 1]):
                    links[graph.indices[onward]] += owner[graph.indices[onward]] == seed
