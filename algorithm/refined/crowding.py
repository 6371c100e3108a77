"""Nodes with more neighbours than the line has room for."""

import heapq

import numpy as np

from ..graph import Codes, Graph
from ..jit import kernel
from ..layout import Reason


@kernel
def peel_crowded(graph: Graph, reason: Codes, distortion: int) -> None:
    """Remove the node of highest degree until none has over 2c neighbours, c for each side."""
    degree = np.zeros(len(reason), np.int64)
    heap = [np.int64(0) for _ in range(0)]
    for u in range(len(reason)):
        if reason[u] == Reason.KEPT:
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                degree[u] += reason[graph.indices[arc]] == Reason.KEPT
            if degree[u] > 2 * distortion:
                heapq.heappush(heap, -degree[u] << 32 | u)
    while heap:
        entry = heapq.heappop(heap)
        u = entry & 0xFFFFFFFF
        if degree[u] == -(entry >> 32):
            reason[u] = Reason.DENSE
            for arc in range(graph.indptr[u], graph.indptr[u + 1]):
                degree[graph.indices[arc]] -= 1
        elif degree[u] > 2 * distortion:
            heapq.heappush(heap, -degree[u] << 32 | u)
