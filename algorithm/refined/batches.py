"""Components are independent, so they are solved in batches, side by side."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..graph.csr import Graph, Nodes, induced_with
from ..graph.tiny import TINY
from ..graph.traversal import components
from ..layout import Layout, Placement, Reason, measure

BATCH_ARCS = 500_000


class Batch(NamedTuple):
    """Whole components, either all `tiny` or none. Node i of `graph` is `nodes[i]` of the input."""

    graph: Graph
    nodes: Nodes
    tiny: bool


def split(graph: Graph) -> list[Batch]:
    """Batches of about equal work, the largest components first. They depend on the graph alone."""
    found = components(graph)
    if len(found.sizes) == 1:
        return [Batch(graph, np.arange(graph.size, dtype=np.int32), graph.size <= TINY)]
    component = found.labels(graph.size)
    work = np.bincount(component, graph.degrees + 1).astype(np.int64)
    by_size = np.argsort(-found.sizes, kind="stable")
    tiny = found.sizes[by_size] <= TINY
    batch = 2 * ((np.cumsum(work[by_size]) - work[by_size]) // BATCH_ARCS) + tiny
    nodes = np.argsort(np.argsort(by_size)[component], kind="stable").astype(np.int32)
    firsts = np.flatnonzero(np.diff(batch, prepend=-1))
    bounds = np.append(0, np.cumsum(found.sizes[by_size]))[firsts]
    scratch = np.full(graph.size, -1, np.int32)
    return [
        Batch(induced_with(graph, members, scratch), members, bool(is_tiny))
        for members, is_tiny in zip(np.split(nodes, bounds)[1:], tiny[firsts], strict=True)
    ]


def join(batches: list[Batch], parts: list[Placement]) -> Placement:
    """The batches' placements, one after another on the line."""
    reason = np.zeros(sum(len(batch.nodes) for batch in batches), np.int8)
    order, coordinate, segment = [np.empty(0, np.int32)], [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    length = segments = 0
    for batch, part in zip(batches, parts, strict=True):
        reason[batch.nodes] = part.reason
        order.append(batch.nodes[part.order])
        coordinate.append(part.coordinate + length)
        segment.append(part.segment + segments)
        length, segments = length + int(part.coordinate[-1]) + 1, segments + part.segments
    distortion = max((part.distortion for part in parts), default=1)
    return Placement(
        reason, np.concatenate(order), np.concatenate(coordinate), np.concatenate(segment), distortion
    )


def parts_of(batches: list[Batch], placement: Placement) -> Iterator[tuple[Batch, Placement]]:
    """Undo `join`."""
    local, first = np.empty(len(placement.reason), np.int32), 0
    for batch in batches:
        reason = placement.reason[batch.nodes]
        local[batch.nodes], stop = np.arange(len(reason)), first + int(np.sum(reason == Reason.KEPT))
        yield batch, measure(batch.graph, Layout(reason, local[placement.order[first:stop]]))
        first = stop
