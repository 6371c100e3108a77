"""A growing set of obstructions that share no node."""

from typing import NamedTuple

import numpy as np

from ..graph.csr import Codes, Longs, Mask, Nodes
from ..runtime.jit import inner_kernel
from .obstructions import Obstructions

FOUND, FILLED, WORK = 0, 1, 2  # in `tally`


class Packing(NamedTuple):
    """A search may use the `free` nodes and its own seed, unless that is `used`.

    It writes a candidate to `nodes[tally[FILLED]:]`, and then calls `accept`.
    """

    free: Mask
    used: Mask
    kind: Codes
    sizes: Longs
    nodes: Nodes
    tally: Longs

    def obstructions(self) -> Obstructions:
        found, filled = self.tally[FOUND], self.tally[FILLED]
        return Obstructions(
            self.kind[:found].copy(), np.ones(found), self.sizes[:found].copy(), self.nodes[:filled].copy()
        )


def new_packing(free: Mask) -> Packing:
    size = len(free)
    kind, sizes = np.empty(size // 3 + 1, np.int8), np.empty((size // 3 + 1, 3), np.int64)
    return Packing(
        free, np.zeros(size, np.bool_), kind, sizes, np.empty(4 * size, np.int32), np.zeros(3, np.int64)
    )


@inner_kernel
def accept(packing: Packing, kind: int, first: int, second: int, third: int) -> None:
    """Record the candidate, whose parts have these sizes, and use up its nodes."""
    found, filled = packing.tally[FOUND], packing.tally[FILLED]
    packing.kind[found] = kind
    packing.sizes[found, 0], packing.sizes[found, 1], packing.sizes[found, 2] = first, second, third
    for i in range(filled, filled + first + second + third):
        packing.free[packing.nodes[i]], packing.used[packing.nodes[i]] = False, True
    packing.tally[FOUND], packing.tally[FILLED] = found + 1, filled + first + second + third
