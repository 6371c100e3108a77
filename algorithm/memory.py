"""What a run recalls of an earlier result."""

from typing import NamedTuple

import numpy as np

from .graph.csr import Mask, Nodes


class Memory(NamedTuple):
    """For each node: its earlier `rank` and `segment`, or -1, and whether it was an `outlier`.

    The arrays are empty if there is no earlier result. `distortion` is 0 unless it had the same limits.
    """

    rank: Nodes
    segment: Nodes
    outlier: Mask
    distortion: int

    @property
    def known(self) -> bool:
        return bool((self.rank >= 0).any())

    def of(self, nodes: Nodes) -> "Memory":
        if not len(self.rank):
            return self
        return Memory(self.rank[nodes], self.segment[nodes], self.outlier[nodes], self.distortion)


NO_MEMORY = Memory(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.bool_), 0)
