"""Local density, exactly. A ball of radius R is dense if it holds more than 2cR + 1 nodes.

Searching from every node would be quadratic. But the ball around a group of centres holds the ball
around each of them, so one search clears the whole group at every radius where it is not dense. The
group is then halved, and the halves are searched only as far as the largest radius still in doubt.
That is O(m log n) on a graph with room to spare; `fronts` deals with those that have none.
"""

from typing import NamedTuple

import numpy as np

from ..graph import Graph, Longs, Mask, Nodes, induced, nodes_where
from ..jit import kernel
from ..proof.obstructions import DENSE, Obstructions, combine
from ..traversal import Components, components
from .fronts import centers_in_doubt
from .preorder import preorder

# Small balls are packed first, because more of them fit.
PACKING_RADII = (1, 2, 8, 64, 512, 2**31)
# How many visits a piece is allowed before `fronts` is asked to help.
VISITS_PER_NODE, FREE_VISITS = 100, 1_000_000
UNLIMITED = 2**62


class Balls(NamedTuple):
    """Ball i takes the next `sizes[i]` entries of `nodes`, its centre first."""

    nodes: Nodes
    sizes: Longs


def dense_pieces(graph: Graph, pieces: Components, distortion: int) -> Mask:
    """For each component of the graph, whether its local density is over `distortion`."""
    piece = pieces.labels(graph.size)
    dense = np.zeros(len(pieces.sizes), np.bool_)
    dense[piece[graph.degrees > 2 * distortion]] = True
    radii = np.where(dense, 0, _widest_radii(pieces, distortion))
    dense[piece[_dense_balls(graph, pieces, distortion, radii, most=1).nodes]] = True
    return dense


def pack_dense_balls(graph: Graph, *, distortion: int) -> Obstructions:
    """Disjoint dense balls, so many that no dense ball is left. Each needs an outlier of its own."""
    names, packed = np.arange(graph.size, dtype=np.int32), []
    pieces = components(graph)
    for radius in PACKING_RADII:
        widest = _widest_radii(pieces, distortion)
        balls = _dense_balls(graph, pieces, distortion, np.minimum(widest, radius), most=UNLIMITED)
        if count := len(balls.sizes):
            sizes = np.pad(balls.sizes[:, None], ((0, 0), (0, 2)))
            packed.append(
                Obstructions(np.full(count, DENSE, np.int8), np.ones(count), sizes, names[balls.nodes])
            )
            rest = _all_but(graph.size, balls.nodes)
            graph, names = induced(graph, rest), names[rest]
            pieces = components(graph)
        if radius >= widest.max(initial=0):
            break
    return combine(packed)


def _widest_radii(pieces: Components, c: int) -> Longs:
    """Beyond these radii, the pieces have too few nodes to fill a dense ball."""
    return np.maximum(pieces.sizes - 2, 0) // (2 * c)


def _all_but(size: int, nodes: Nodes) -> Nodes:
    return nodes_where(np.bincount(nodes, minlength=size) == 0)


def _dense_balls(graph: Graph, pieces: Components, c: int, radii: Longs, most: int) -> Balls:
    """Disjoint dense balls, within each piece's radius, until it has `most` or no more fit."""
    walk = Components(preorder(graph, pieces.nodes[pieces.starts[:-1]]), pieces.starts)
    taken = np.zeros(graph.size, np.bool_)
    balls, unfinished = _search(
        graph, walk, taken, c, radii, most, VISITS_PER_NODE * pieces.sizes + FREE_VISITS
    )
    if not unfinished.any():
        return balls
    doubtful = np.zeros(graph.size, np.bool_)
    for i in np.flatnonzero(unfinished):
        rest = walk.nodes[walk.starts[i] : walk.starts[i + 1]]
        rest = rest[~taken[rest]]
        doubtful[rest[centers_in_doubt(induced(graph, rest), c)]] = True
    doubtful = doubtful[walk.nodes]
    walk = Components(walk.nodes[doubtful], np.append(0, np.cumsum(doubtful))[walk.starts])
    more, _ = _search(graph, walk, taken, c, radii, most, np.full(len(radii), UNLIMITED))
    return Balls(np.append(balls.nodes, more.nodes), np.append(balls.sizes, more.sizes))


@kernel
def _search(
    graph: Graph, centers: Components, taken: Mask, c: int, radii: Longs, most: int, allowance: Longs
) -> tuple[Balls, Mask]:
    """Halve each piece's centres. Returns the balls, now `taken`, and which pieces ran out of visits."""
    size = len(taken)
    nodes, sizes = np.empty(size, np.int32), np.empty(size // 4, np.int64)
    seen, queue = np.zeros(size, np.int64), np.empty(size, np.int32)
    unfinished = np.zeros(len(radii), np.bool_)
    # A stack of groups: each is a range of `centers.nodes`, and the largest radius in doubt for it.
    firsts, stops, doubts = np.empty(64, np.int64), np.empty(64, np.int64), np.empty(64, np.int64)
    filled = count = stamp = 0
    for piece in range(len(radii)):
        first, stop = centers.starts[piece], centers.starts[piece + 1]
        # A tangled piece is dense around any node, so one is tried alone before the groups.
        firsts[0], stops[0], doubts[0] = first + 1, stop, radii[piece]
        firsts[1], stops[1], doubts[1] = first, min(first + 1, stop), radii[piece]
        height, visits, enough = 2, 0, count + most
        while height and count < enough and visits < allowance[piece]:
            height -= 1
            first, stop, radius = firsts[height], stops[height], doubts[height]
            if radius and stop - first <= 2 * c * radius + 1:
                stamp += 1
                radius, reached = _grow(
                    graph, centers.nodes[first:stop], taken, c, radius, seen, stamp, queue
                )
                visits += reached
            if radius and stop - first == 1:
                sizes[count] = 2 * c * radius + 2
                for i in range(sizes[count]):
                    nodes[filled + i], taken[queue[i]] = queue[i], True
                filled += sizes[count]
                count += 1
            elif radius:
                middle = (first + stop) // 2
                firsts[height], stops[height], doubts[height] = middle, stop, radius
                firsts[height + 1], stops[height + 1], doubts[height + 1] = first, middle, radius
                height += 2
        unfinished[piece] = height > 0 and count < enough
    return Balls(nodes[:filled], sizes[:count]), unfinished


@kernel
def _grow(
    graph: Graph, group: Nodes, taken: Mask, c: int, radius: int, seen: Longs, stamp: int, queue: Nodes
) -> tuple[int, int]:
    """The largest radius up to `radius` at which the group's ball is dense, or 0, and the nodes reached.

    For a lone centre it is the smallest such radius, and `queue` is left holding the ball.
    """
    head = tail = dense_at = 0
    for v in group:
        if not taken[v]:
            seen[v], queue[tail] = stamp, v
            tail += 1
    for r in range(1, radius + 1):
        layer_end = tail
        while head < layer_end:
            u = queue[head]
            head += 1
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[arc]
                if seen[v] != stamp and not taken[v]:
                    seen[v], queue[tail] = stamp, v
                    tail += 1
        if tail > 2 * c * r + 1:
            dense_at = r
            if len(group) == 1:
                break
            if head == tail or tail > 2 * c * radius + 1:
                return min(radius, (tail - 2) // (2 * c)), tail
        if head == tail:
            break
    return dense_at, tail
