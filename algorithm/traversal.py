"""Breadth-first search: components, and distances from a set of nodes."""

from typing import NamedTuple

import numpy as np

from .graph import Graph, Longs, Mask, Nodes
from .jit import kernel


class Components(NamedTuple):
    """Component i is `nodes[starts[i]:starts[i + 1]]`, in breadth-first order from its lowest node."""

    nodes: Nodes
    starts: Longs

    @property
    def sizes(self) -> Longs:
        return np.diff(self.starts)

    def labels(self, size: int) -> Nodes:
        """Each node's component, or -1."""
        labels = np.full(size, -1, np.int32)
        labels[self.nodes] = np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), self.sizes)
        return labels


def components(graph: Graph, alive: Mask | None = None) -> Components:
    """The connected components of the graph, or of its subgraph on the nodes that are `alive`."""
    return Components(*_components(graph, np.ones(graph.size, np.bool_) if alive is None else alive.copy()))


@kernel
def _components(graph: Graph, unseen: Mask) -> tuple[Nodes, Longs]:
    queue, starts = np.empty(len(unseen), np.int32), np.zeros(len(unseen) + 1, np.int64)
    head = tail = count = 0
    for root in range(len(unseen)):
        if not unseen[root]:
            continue
        unseen[root], queue[tail] = False, root
        tail += 1
        while head < tail:
            u = queue[head]
            head += 1
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[arc]
                if unseen[v]:
                    unseen[v], queue[tail] = False, v
                    tail += 1
        count += 1
        starts[count] = tail
    return queue[:tail], starts[: count + 1]


class Search(NamedTuple):
    """`depth` is -1 where a node was not reached; `parent` is -1 there and at the sources."""

    order: Nodes
    depth: Nodes
    parent: Nodes


@kernel
def breadth_first(graph: Graph, sources: Nodes) -> Search:
    """Search from all of the (distinct) `sources` at once."""
    size = len(graph.indptr) - 1
    queue = np.empty(size, np.int32)
    depth, parent = np.full(size, -1, np.int32), np.full(size, -1, np.int32)
    head = tail = 0
    for v in sources:
        depth[v], queue[tail] = 0, v
        tail += 1
    while head < tail:
        u = queue[head]
        head += 1
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            if depth[v] < 0:
                depth[v], parent[v], queue[tail] = depth[u] + 1, u, v
                tail += 1
    return Search(queue[:tail], depth, parent)
