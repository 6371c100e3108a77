"""Nodes whose neighbours fall into two groups that are strangers to each other.

This finds the faults of a thick graph, where everything is too near for a shortcut's arms to show.
A node at a true bottleneck looks the same, so this only nominates.
"""

import numpy as np

from ...graph.csr import Floats, Graph, Mask, Nodes
from ...graph.union_find import find, unite
from ...runtime.jit import inner_kernel, kernel

HUB_DEGREE = 500  # past this many, a node's edges are not searched for triangles
ACQUAINTED = 0.1  # the cosine of two groups' surroundings at which they count as one
FAIR_SHARE = 0.25  # of a node's edges, from which the lesser group counts in full


def two_facedness(graph: Graph) -> tuple[Floats, Mask]:
    """From 0 to 1 for each node, and whether its neighbours are in more than one group at all.

    The groups are the components among its neighbours, and the score is of the two largest.
    """
    score, split, slot = np.zeros(graph.size), graph.degrees > HUB_DEGREE, np.full(graph.size, -1, np.int32)
    leader, members = np.empty(HUB_DEGREE, np.int32), np.empty(HUB_DEGREE, np.int32)
    _score_each(graph, slot, leader, members, np.zeros((graph.size, 2), np.int32), score, split)
    return score, split


@kernel
def _score_each(
    graph: Graph, slot: Nodes, leader: Nodes, members: Nodes, ties: Nodes, score: Floats, split: Mask
) -> None:
    for v in range(len(score)):
        degree = graph.indptr[v + 1] - graph.indptr[v]
        if degree > HUB_DEGREE or _group_neighbours(graph, v, slot, leader) < 2:
            continue
        split[v] = True
        for i in range(degree):
            members[i] = 0
        for i in range(degree):
            members[find(leader, i)] += 1
        greater = lesser = -1
        for i in range(degree):
            if greater < 0 or members[i] > members[greater]:
                greater, lesser = i, greater
            elif lesser < 0 or members[i] > members[lesser]:
                lesser = i
        if members[lesser] > 1:
            strangeness = max(1 - _overlap(graph, v, leader, greater, lesser, ties) / ACQUAINTED, 0)
            score[v] = strangeness * min(members[lesser] / (FAIR_SHARE * degree), 1)


@inner_kernel
def row_end(graph: Graph, v: int) -> int:
    """Where a search for triangles stops in v's row, so that a hub does not make it quadratic."""
    return int(min(graph.indptr[v + 1], graph.indptr[v] + HUB_DEGREE))


@inner_kernel
def _group_neighbours(graph: Graph, v: int, slot: Nodes, leader: Nodes) -> int:
    """Unite the neighbours of v that an edge joins, and count the groups."""
    first = graph.indptr[v]
    groups = degree = graph.indptr[v + 1] - first
    for i in range(degree):
        slot[graph.indices[first + i]], leader[i] = i, i
    for i in range(degree):
        u = graph.indices[first + i]
        for arc in range(graph.indptr[u], row_end(graph, u) if groups > 1 else 0):
            other = slot[graph.indices[arc]]
            if other >= 0 and unite(leader, i, other):
                groups -= 1
    for i in range(degree):
        slot[graph.indices[first + i]] = -1
    return int(groups)


@inner_kernel
def _overlap(graph: Graph, v: int, leader: Nodes, one: int, other: int, ties: Nodes) -> float:
    """The cosine of two groups' counts of edges to each node but v. `ties` is all 0, and is left so."""
    both = ones = others = 0.0
    for clearing in range(2):
        for i in range(graph.indptr[v + 1] - graph.indptr[v]):
            u, group = graph.indices[graph.indptr[v] + i], find(leader, i)
            for arc in range(graph.indptr[u], row_end(graph, u) if group in (one, other) else 0):
                w = graph.indices[arc]
                if clearing:
                    both += ties[w, 0] * ties[w, 1]
                    ones += ties[w, 0] ** 2
                    others += ties[w, 1] ** 2
                    ties[w, 0] = ties[w, 1] = 0
                elif w != v:
                    ties[w, 0 if group == one else 1] += 1
    return float(both / np.sqrt(ones * others))
