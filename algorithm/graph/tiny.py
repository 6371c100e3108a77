"""Exact search on at most ten nodes, whose sets are bit masks."""

from ..runtime.jit import inner_kernel
from .csr import Longs

TINY = 10  # the most nodes that a certificate's exhaustive obstruction may have


@inner_kernel
def bit_count(mask: int) -> int:
    count = 0
    while mask:
        mask, count = mask & (mask - 1), count + 1
    return count


@inner_kernel
def spread(links: Longs, seeds: int, within: int) -> int:
    """The nodes of `within` that are in `seeds` or next to one. `links[v]` is the mask of v's neighbours."""
    grown = seeds
    for v in range(TINY):
        if seeds >> v & 1:
            grown |= links[v]
    return grown & within


@inner_kernel
def first_piece(links: Longs, within: int) -> int:
    """The connected piece of `within` that holds its lowest node."""
    piece, before = within & -within, 0
    while piece != before:
        piece, before = spread(links, piece, within), piece
    return piece


@inner_kernel
def fill_distances(links: Longs, piece: int, apart: Longs) -> None:
    """Set `apart[u, v]` to the distances inside a connected piece."""
    for u in range(TINY):
        ball, inner, hops = piece & 1 << u, 0, 0
        while ball != inner:
            for v in range(TINY):
                if (ball & ~inner) >> v & 1:
                    apart[u, v] = hops
            ball, inner, hops = spread(links, ball, piece), ball, hops + 1


@inner_kernel
def find_order(links: Longs, apart: Longs, piece: int, distortion: int, order: Longs, x: Longs) -> bool:
    """Whether some order of the piece, spaced by `apart`, keeps its edges within `distortion`.

    If so, it is left in `order`. `x` is scratch space.
    """
    size, depth, rest = bit_count(piece), 0, piece
    order[0] = -1
    while depth >= 0:
        v = order[depth] + 1
        while v < TINY and not rest >> v & 1:
            v += 1
        if v == TINY:
            depth -= 1
            rest |= 1 << order[max(depth, 0)] if depth >= 0 else 0
            continue
        order[depth] = v
        x[depth] = x[depth - 1] + apart[order[depth - 1], v] if depth else 0
        due, fits = 0, True
        for d in range(depth + 1):
            fresh = links[order[d]] & rest & ~due
            due |= fresh
            if fresh:
                left = x[d] + distortion - x[depth]
                fits &= bit_count(due & ~(1 << v)) <= left
                for u in range(TINY):
                    fits &= not (fresh >> u & 1 and apart[v, u] > left)
                if not fits:
                    break
        if fits:
            if depth + 1 == size:
                return True
            depth, rest = depth + 1, rest & ~(1 << v)
            order[depth] = -1
    return False
