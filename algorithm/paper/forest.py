"""Step 4: the forest of the kept cells' centres, with the other nodes of each cell as its leaves."""

import numpy as np

from ..graph.csr import Graph, from_edges, nodes_where
from ..graph.voronoi import Cells
from ..layout import Reason
from .cells import Removal


def hang_cells(cells: Cells, minor: Graph, removal: Removal) -> Graph:
    """A forest on the input's nodes, in which the outliers have no edges."""
    tails, heads = minor.arcs()
    trunk = removal.kept[tails] & removal.kept[heads]
    leaves = nodes_where((removal.of_nodes(cells) == Reason.KEPT) & (cells.depth > 0))
    return from_edges(
        len(cells.cell),
        np.append(cells.centers[tails[trunk]], leaves),
        cells.centers[np.append(heads[trunk], cells.cell[leaves])],
    )
