"""Breadth-first searches, many to a call. They are compiled afresh, so no cache has to be trusted."""

from typing import Any

import numba
import numpy as np

from .network import Numbers

UNREACHED = 2**40


def within(adjacency: Any, u: Numbers, v: Numbers, hops: Numbers) -> Any:
    """Whether each `u[i]` is at most `hops[i]` edges from `v[i]`, which is another node."""
    return _within(
        adjacency.indptr.astype(np.int64), adjacency.indices.astype(np.int32, copy=False), u, v, hops
    )


def depths(
    adjacency: Any,
    roots: Numbers,
    sizes: Numbers,
    members: Numbers,
    *,
    radius: int = UNREACHED,
    inside: bool = False,
) -> Any:
    """How far each member is from its group's root, or UNREACHED beyond `radius`.

    Group i is the next `sizes[i]` members. With `inside`, paths keep to the group.
    """
    if not len(roots):
        return np.empty(0, np.int64)
    indptr, indices = adjacency.indptr.astype(np.int64), adjacency.indices.astype(np.int32, copy=False)
    return _depths(indptr, indices, roots, np.cumsum(sizes), members, radius, inside)


@numba.njit  # type: ignore[untyped-decorator]
def _within(indptr: Any, indices: Any, u: Any, v: Any, hops: Any) -> Any:
    """Grow a ball around each end, always the cheaper one, so that a hub is not searched once per leaf."""
    size = len(indptr) - 1
    mark, queue = np.zeros(size, np.int64), np.empty((2, size), np.int64)
    head, tail, cost = np.empty(2, np.int64), np.empty(2, np.int64), np.empty(2, np.int64)
    met = np.zeros(len(u), np.bool_)
    for i in range(len(u)):
        for side in range(2):
            end = v[i] if side else u[i]
            queue[side, 0], mark[end] = end, 2 * i + 2 + side
            head[side], tail[side], cost[side] = 0, 1, indptr[end + 1] - indptr[end]
        for _ in range(min(hops[i], size)):
            side = 0 if cost[0] <= cost[1] else 1
            own, stop, cost[side] = 2 * i + 2 + side, tail[side], 0
            while head[side] < stop and not met[i]:
                node = queue[side, head[side]]
                head[side] += 1
                for arc in range(indptr[node], indptr[node + 1]):
                    other = indices[arc]
                    if mark[other] == own ^ 1:
                        met[i] = True
                    elif mark[other] != own:
                        mark[other], queue[side, tail[side]] = own, other
                        tail[side] += 1
                        cost[side] += indptr[other + 1] - indptr[other]
            if met[i] or cost[side] == 0:
                break
    return met


@numba.njit  # type: ignore[untyped-decorator]
def _depths(
    indptr: Any, indices: Any, roots: Any, stops: Any, members: Any, radius: int, inside: bool
) -> Any:
    size = len(indptr) - 1
    member, seen = np.zeros(size, np.int64), np.zeros(size, np.int64)
    depth, queue, found = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(len(members), np.int64)
    for group in range(len(roots)):
        stamp, first, root, missing = group + 1, stops[group - 1] if group else 0, roots[group], 0
        for i in range(first, stops[group]):
            if member[members[i]] != stamp and members[i] != root:
                member[members[i]] = stamp
                missing += 1
        queue[0], seen[root], depth[root] = root, stamp, 0
        head, tail = 0, 1
        while head < tail and missing and depth[queue[head]] < radius:
            node = queue[head]
            head += 1
            for arc in range(indptr[node], indptr[node + 1]):
                other = indices[arc]
                if seen[other] != stamp and (member[other] == stamp or not inside):
                    seen[other], depth[other], queue[tail] = stamp, depth[node] + 1, other
                    tail += 1
                    missing -= member[other] == stamp
        for i in range(first, stops[group]):
            found[i] = depth[members[i]] if seen[members[i]] == stamp else UNREACHED
    return found
