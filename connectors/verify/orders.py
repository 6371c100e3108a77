"""Whether a handful of nodes fit on a line, by trying every order."""

import math
from functools import cache, lru_cache


@lru_cache(maxsize=1 << 14)  # a graph of many small pieces repeats the same few shapes
def has_order(distances: bytes, distortion: int) -> bool:
    """Whether some order, spaced by this square table of distances, has no edge longer than `distortion`.

    An edge is a pair at distance 1.
    """
    size = math.isqrt(len(distances))
    apart = [distances[i * size : (i + 1) * size] for i in range(size)]

    @cache
    def can_finish(last: int, waiting: tuple[tuple[int, float], ...]) -> bool:
        """`waiting` has each node yet to come, and how far after `last` its placed neighbours let it lie."""
        due = [(v, min(room, distortion) if apart[last][v] == 1 else room) for v, room in waiting]
        if any(room <= earlier for earlier, room in enumerate(sorted(room for _, room in due))):
            return False
        return not due or any(
            can_finish(v, tuple((w, other - apart[last][v]) for w, other in due if w != v))
            for v, room in due
            if apart[last][v] <= room
        )

    return any(can_finish(v, tuple((w, math.inf) for w in range(size) if w != v)) for v in range(size))
