"""Which segment comes first, and which end of it."""

import numpy as np

from .graph.csr import Graph, Longs, Mask, Nodes
from .graph.traversal import breadth_first
from .layout import Layout, Placement, measure


def turn_towards(graph: Graph, placement: Placement, *, start: int) -> Placement:
    """Put the component of `start` first, turned so that `start` lies in its first half.

    An outlier has no place, so the kept nodes nearest to it stand in for it.
    """
    depth = breadth_first(graph, np.array([start], np.int32)).depth[placement.order]
    line, depth, others = placement.order[depth >= 0], depth[depth >= 0], placement.order[depth < 0]
    if len(line) and 2 * np.median(np.flatnonzero(depth == depth.min())) > len(line) - 1:
        line = line[::-1]
    return measure(graph, Layout(placement.reason, np.concatenate([line, others])))


def aligned(placement: Placement, guide: Nodes) -> Placement:
    """The segments ordered and turned to follow a rank for each node. Ranks under 0 have no say.

    A segment with no say at all stays behind the one before it.
    """
    if not placement.segments:
        return placement
    firsts, rank = placement.starts[:-1], guide[placement.order]
    known, place = (rank >= 0).astype(np.float64), np.arange(len(rank))
    count = np.add.reduceat(known, firsts)
    middle, mean = (
        np.add.reduceat(known * values, firsts) / np.maximum(count, 1) for values in (place, rank)
    )
    backwards = np.add.reduceat(known * (place - middle[placement.segment]) * rank, firsts) < 0
    leader = np.maximum.accumulate(np.where(count > 0, np.arange(len(count)), 0))
    return _rearranged(placement, np.argsort(mean[leader], kind="stable"), backwards)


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
