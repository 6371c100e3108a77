"""Order and turn the segments by how the outliers tied them, so that the one global order means something."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from ...graph.csr import Floats, Graph, Longs, Mask, Nodes, from_edges, nodes_where
from ...graph.traversal import Search, breadth_first, components
from ...layout import Placement, Reason
from ...runtime.jit import kernel
from ..order.guide import lean_along
from .anchors import anchors

FEW_ANCHORS = 6  # up to this many of one outlier are tied in all pairs; more, in a row


def stitch(graph: Graph, placement: Placement, distortion: int) -> Placement:
    """Hang the segments on one another along the surest ties, and read off the order.

    A tie is the surer, the nearer it is to an end of both segments and the more edges make it.
    Ties that join the same two ends back one another up.
    """
    if placement.segments < 2:
        return placement
    starts = placement.starts
    sizes = np.diff(starts)
    ends, at, strength = _ties(graph, placement, distortion)
    pair = ends[0].astype(np.int64) * len(sizes) + ends[1]
    vote = strength / (np.minimum(at, sizes[ends] - 1 - at).sum(axis=0) + distortion)
    at_far_end = 2 * at > sizes[ends] - 1
    way = np.unique(4 * pair + 2 * at_far_end[0] + at_far_end[1], return_inverse=True)[1]
    by_doubt = np.lexsort((-vote, -np.bincount(way, vote**2)[way]))
    surest = by_doubt[np.sort(np.unique(pair[by_doubt], return_index=True)[1])]

    # Distinct weights make the tree unique, and name the tie that each of its edges stands for.
    weights = sparse.csr_array((np.arange(1.0, len(surest) + 1), tuple(ends[:, surest])), (len(sizes),) * 2)
    chosen = surest[minimum_spanning_tree(weights).data.astype(np.int64) - 1]
    ends, at = ends[:, chosen], at[:, chosen]
    tree = from_edges(len(sizes), ends[0].copy(), ends[1].copy())
    family = components(tree).labels(tree.size)
    by_size = np.lexsort((-sizes, family))
    roots = by_size[np.diff(family[by_size], prepend=-1) != 0].astype(np.int32)
    search = breadth_first(tree, roots)

    child_row = (search.parent[ends[1]] == ends[0]).astype(np.int64)
    columns = np.arange(len(chosen))
    entry, exit_from_parent = np.zeros(len(sizes)), np.zeros(len(sizes))
    entry[ends[child_row, columns]] = at[child_row, columns]
    exit_from_parent[ends[child_row, columns]] = at[1 - child_row, columns]
    side = _sides(graph, placement, np.maximum(search.parent, 0), exit_from_parent.astype(np.int64))
    middle, reversed_ = _hang(search, sizes, entry, exit_from_parent, side, 2 * distortion)
    return _rearranged(placement, np.lexsort((middle, family)), reversed_)


def _ties(graph: Graph, placement: Placement, distortion: int) -> tuple[Nodes, Floats, Floats]:
    """Each tie's two segments (as rows, the lower first), its rank within each, and its strength."""
    found = anchors(graph, placement, 2 * distortion)
    holder, segment, _, _, at, edges = found
    at_end = found.at_an_end(placement, distortion)

    # An outlier's home is its strongest anchor, or else the home of an outlier next to it.
    home = np.full(graph.size, -1)
    by_edges = np.lexsort((at_end, edges))
    home[holder[by_edges]] = by_edges
    owner, neighbour = graph.arcs_from(nodes_where(placement.reason != Reason.KEPT))
    between_outliers = placement.reason[neighbour] != Reason.KEPT
    owner, neighbour = owner[between_outliers], neighbour[between_outliers]
    while (stray := (home[owner] < 0) & (home[neighbour] >= 0)).any():
        home[owner[stray]] = home[neighbour[stray]]

    # An outlier with two anchors makes ties of its own; one with fewer may be a link in a chain.
    # Two that hold one end each may together fill a gap in the line.
    held, ends_held = (np.bincount(held_by, minlength=graph.size) for held_by in (holder, holder[at_end]))
    in_chain = np.minimum(held[owner], held[neighbour]) < 2
    in_gap = (ends_held[owner] == 1) & (ends_held[neighbour] == 1)
    link = (owner < neighbour) & (home[owner] >= 0) & (in_chain | in_gap)
    pairs = [np.stack([home[owner[link]], home[neighbour[link]]])]
    for step in range(1, FEW_ANCHORS):
        earlier = np.flatnonzero(holder[step:] == holder[:-step])
        earlier = earlier[(step == 1) | (held[holder[earlier]] <= FEW_ANCHORS)]
        pairs.append(np.stack([earlier, earlier + step]))
    tied = np.concatenate(pairs, axis=1)
    tied = np.where(segment[tied[0]] < segment[tied[1]], tied, tied[::-1])[
        :, segment[tied[0]] != segment[tied[1]]
    ]
    return segment[tied], at[tied], edges[tied].min(axis=0).astype(np.float64)


def _sides(graph: Graph, placement: Placement, segment: Nodes, at: Longs) -> Longs:
    """For a tie at each of these places, -1 if it belongs before the segment and 1 if after.

    That is the end fewer hops away. A tie in the middle third says little, and goes to the bulkier
    end: where a line tapers to a tip, it has more likely ended.
    """
    lean, firsts = lean_along(graph, placement).astype(np.int64), placement.starts[:-1]
    tie, length, bulk = (
        lean[firsts[segment] + at],
        -lean[firsts][segment],
        np.add.reduceat(lean, firsts)[segment],
    )
    return np.where(np.where(3 * np.abs(tie) >= length, tie, bulk) < 0, -1, 1)


@kernel
def _hang(
    search: Search, sizes: Longs, entry: Floats, exit_: Floats, side: Longs, short: int
) -> tuple[Floats, Mask]:
    """Where each segment's middle falls on one axis, and whether it runs backwards.

    A child starts at its tie with the end nearer to that tie, and heads for its parent's `side`.
    A short parent has no telling ends, so its children carry on in its own direction.
    """
    middle, heading = np.zeros(len(sizes)), np.ones(len(sizes), np.int64)
    backwards = np.zeros(len(sizes), np.bool_)
    for child in search.order:
        above = search.parent[child]
        if above < 0:
            continue
        turn, offset = -1 if backwards[above] else 1, exit_[child] - (sizes[above] - 1) / 2
        if search.parent[above] >= 0 and sizes[above] <= short:
            heading[child] = heading[above]
        else:
            heading[child] = turn * side[child]
        half = (sizes[child] - 1) / 2
        backwards[child] = (entry[child] > half) != (heading[child] < 0)
        offset = heading[child] * abs(offset) if sizes[above] > short else turn * offset
        middle[child] = middle[above] + offset + heading[child] * (1 + abs(entry[child] - half))
    return middle, backwards


def _rearranged(placement: Placement, sequence: Longs, backwards: Mask) -> Placement:
    """The same segments, in this sequence and with some of them turned round."""
    starts = placement.starts
    sizes = np.diff(starts)[sequence]
    segment = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    offsets = np.cumsum(sizes) - sizes
    first = np.where(backwards, starts[1:] - 1, starts[:-1])[sequence]
    rank = first[segment] + np.where(backwards[sequence], -1, 1)[segment] * (
        np.arange(len(segment)) - offsets[segment]
    )
    gaps = np.abs(np.diff(placement.coordinate[rank], prepend=0))
    gaps[offsets], gaps[0] = 1, 0
    return placement._replace(order=placement.order[rank], coordinate=np.cumsum(gaps), segment=segment)
