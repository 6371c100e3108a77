"""Step 2, first half: a net and its Voronoi cells. From here on, nodes are removed a cell at a time."""

from typing import NamedTuple

import numpy as np

from ..graph.csr import Codes, Graph, Mask
from ..graph.voronoi import Cells, voronoi_cells
from ..layout import Reason
from .sparsity.sparsify import Sparsified


class Removal(NamedTuple):
    """A `Reason` for each cell, which is to say for each node of the minor."""

    reason: Codes

    @property
    def kept(self) -> Mask:
        return np.equal(self.reason, Reason.KEPT)

    def total(self, reason: Reason) -> int:
        return int(np.count_nonzero(self.reason == reason))

    def of_nodes(self, cells: Cells) -> Codes:
        """Each node's reason: its cell's, or DENSE if it was removed before there were cells."""
        return np.append(self.reason, np.int8(Reason.DENSE))[cells.cell]


def partition_into_cells(graph: Graph, sparse: Sparsified, *, radius: int) -> Cells:
    """A `radius`-net of the sparsified graph, and the connected Voronoi cells around it."""
    return voronoi_cells(graph, sparse.alive, radius)
