"""Three nodes, each two joined by a path that keeps far from the third.

Whichever of the three lies in the middle of the line, an edge of the path between the other two must
jump over it. The three arms at a shortcut make such a triple, and so do three points of a long cycle.
"""

from typing import NamedTuple

import numpy as np

from ..graph.csr import Graph, Mask, Nodes, induced_with
from ..graph.traversal import breadth_first
from ..runtime.jit import inner_kernel, kernel
from .obstructions import TRIPLE
from .packing import FILLED, WORK, Packing, accept

ENDS = 7  # how many candidate ends are tried round one seed


class Region(NamedTuple):
    """The free nodes round a seed, renumbered. Row e of the tables is about the candidate `ends[e]`.

    `hops` is the distance from it in the whole graph, capped just past c / 2, and `piece` numbers the
    parts that stay connected by the edges that keep far from it.
    """

    graph: Graph
    ends: Nodes
    hops: Nodes
    piece: Nodes


@kernel
def pack_triples(
    graph: Graph, packing: Packing, seeds: Nodes, distortion: int, radius: int, budget: int, reward: int
) -> None:
    """Look for a triple among the free nodes within `radius` hops of each seed. A find earns `reward`."""
    size = len(packing.free)
    depth, scratch, everyone = (
        np.full(size, -1, np.int32),
        np.full(size, -1, np.int32),
        np.ones(size, np.bool_),
    )
    near, queue = np.empty(size, np.int32), np.empty(size, np.int32)
    for seed in seeds:
        if packing.used[seed] or packing.tally[WORK] > budget:
            continue
        count = _ball(graph, packing.free, seed, radius, depth, near, packing)
        deepest = depth[near[count - 1]]
        for i in range(count):
            depth[near[i]] = -1
        if 2 * deepest < distortion // 2 or count < 3:
            continue
        local = induced_with(graph, near[:count], scratch)
        hops, piece = np.empty((ENDS, count), np.int32), np.empty((ENDS, count), np.int32)
        region = Region(local, np.empty(ENDS, np.int32), hops, piece)
        region.ends[0], found = count - 1, False
        for e in range(min(ENDS, count)):
            if e:
                region.ends[e] = breadth_first(local, region.ends[:e]).order[-1]
            reached = _ball(graph, everyone, near[region.ends[e]], distortion // 2, depth, queue, packing)
            for i in range(count):
                hops[e, i] = depth[near[i]] if depth[near[i]] >= 0 else distortion // 2 + 1
            for i in range(reached):
                depth[queue[i]] = -1
            _label_pieces(region, e, distortion, queue)
            packing.tally[WORK] += 2 * len(local.indices)
            for a in range(e):
                for b in range(a):
                    if (
                        not found
                        and _joined(region, a, b, e)
                        and _joined(region, b, e, a)
                        and _joined(region, e, a, b)
                    ):
                        found = True
                        _write_triple(region, near, a, b, e, distortion, packing)
            if found:
                budget += reward
                break


@inner_kernel
def _ball(
    graph: Graph, usable: Mask, center: int, radius: int, depth: Nodes, queue: Nodes, packing: Packing
) -> int:
    queue[0], depth[center] = center, 0
    head, tail = 0, 1
    while head < tail and depth[queue[head]] < radius:
        u = queue[head]
        head += 1
        packing.tally[WORK] += graph.indptr[u + 1] - graph.indptr[u]
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            if depth[v] < 0 and usable[v]:
                depth[v], queue[tail] = depth[u] + 1, v
                tail += 1
    return tail


@inner_kernel
def _label_pieces(region: Region, avoided: int, distortion: int, stack: Nodes) -> None:
    graph, _, hops, piece = region
    for v in range(piece.shape[1]):
        piece[avoided, v] = -1
    for root in range(piece.shape[1]):
        if piece[avoided, root] >= 0:
            continue
        piece[avoided, root], stack[0], height = root, root, 1
        while height:
            height -= 1
            u = stack[height]
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[arc]
                if piece[avoided, v] < 0 and hops[avoided, u] + hops[avoided, v] > distortion:
                    piece[avoided, v], stack[height] = root, v
                    height += 1


@inner_kernel
def _joined(region: Region, a: int, b: int, avoided: int) -> bool:
    return bool(region.piece[avoided, region.ends[a]] == region.piece[avoided, region.ends[b]])


@kernel
def _write_triple(
    region: Region, near: Nodes, a: int, b: int, c: int, distortion: int, packing: Packing
) -> None:
    """Write the three paths, each with as few nodes as it can that an earlier one did not use."""
    graph, ends, hops, _ = region
    count = hops.shape[1]
    taken, onward = np.zeros(count, np.bool_), np.empty(count, np.int32)
    deque, sizes = np.empty(2 * count + 1, np.int32), np.zeros(3, np.int64)
    filled = packing.tally[FILLED]
    for part in range(3):
        for v in range(count):
            onward[v] = -1
        head, tail = count, count + 1
        deque[head] = onward[ends[b]] = ends[b]
        while onward[ends[a]] < 0:
            u = deque[head]
            head += 1
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[arc]
                if onward[v] < 0 and hops[c, u] + hops[c, v] > distortion:
                    onward[v] = u
                    head, tail = head - taken[v], tail + 1 - taken[v]
                    deque[head if taken[v] else tail - 1] = v
        v, previous = ends[a], -1
        while v != previous:
            packing.nodes[filled], taken[v] = near[v], True
            filled, previous, v = filled + 1, v, onward[v]
            sizes[part] += 1
        a, b, c = b, c, a
    accept(packing, TRIPLE, sizes[0], sizes[1], sizes[2])
