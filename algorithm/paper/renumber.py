"""A depth-first numbering, which keeps each strand of a tangle together in memory.

The steps search locally, again and again. Numbered breadth first, a large tangle has thousands of strands
interleaved, and every hop misses the processor's cache.
"""

from typing import NamedTuple

import numpy as np

from ..graph import Graph, Nodes, induced
from ..layout import Placement
from ..proof.obstructions import Obstructions
from ..traversal import components
from .preorder import preorder


class Renumbered(NamedTuple):
    """Node i of `graph` is node `names[i]` of the input."""

    graph: Graph
    names: Nodes

    def input_placement(self, placement: Placement) -> Placement:
        reason = np.empty_like(placement.reason)
        reason[self.names] = placement.reason
        return placement._replace(reason=reason, order=self.names[placement.order])

    def input_obstructions(self, obstructions: Obstructions) -> Obstructions:
        return obstructions._replace(nodes=self.names[obstructions.nodes])


def renumber(graph: Graph) -> Renumbered:
    pieces = components(graph)
    names = preorder(graph, pieces.nodes[pieces.starts[:-1]])
    return Renumbered(induced(graph, names), names)
