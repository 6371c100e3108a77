"""Disjoint sets in one array: `leader[i] == i` marks the root of a set."""

from ..runtime.jit import inner_kernel
from .csr import Nodes


@inner_kernel
def find(leader: Nodes, item: int) -> int:
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item


@inner_kernel
def unite(leader: Nodes, a: int, b: int) -> bool:
    """Merge two sets under the lower root. False if they were one already."""
    a, b = find(leader, a), find(leader, b)
    leader[max(a, b)] = min(a, b)
    return a != b
