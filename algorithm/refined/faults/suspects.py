"""The nodes that look like faults from where they stand, before there is any order."""

from typing import NamedTuple

import numpy as np

from ...graph.csr import Floats, Graph, Mask, nodes_where
from ...graph.traversal import component_starts
from .shortcuts import find_passages, find_shortcuts, new_survey
from .two_faced import two_facedness

PASSAGE_SUSPICION = 0.25
TWO_FACED = 0.5  # the score from which a node is a suspect
# What is left of an edge's worth, on one ground for suspicion and on both. It can still bridge a gap.
DISTRUST, CONVICTED = 0.3, 0.02


class Suspects(NamedTuple):
    """`suspicion` is from 0 to 1. `two_faced` leaves out the nodes that a thin line runs through."""

    shortcut: Mask
    two_faced: Mask
    suspicion: Floats

    @property
    def any_kind(self) -> Mask:
        return self.shortcut | self.two_faced

    @property
    def trust(self) -> Floats:
        return np.where(self.shortcut & self.two_faced, CONVICTED, np.where(self.any_kind, DISTRUST, 1.0))

    @property
    def finding(self) -> str:
        return f"{np.count_nonzero(self.any_kind):,} of {len(self.shortcut):,} nodes are suspects"


def find_suspects(graph: Graph, *, shortcuts: bool = True) -> Suspects:
    """Two-faced nodes are the faults of thick graphs, and shortcuts those of thin ones."""
    suspicion, split = two_facedness(graph)
    two_faced, shortcut = suspicion >= TWO_FACED, np.zeros(graph.size, np.bool_)
    if shortcuts:
        shortcut = find_shortcuts(graph, component_starts(graph), split, two_faced)
    nominees = nodes_where(two_faced & ~shortcut)
    passages = nominees[find_passages(graph, ~shortcut, nominees, new_survey(graph.size))]
    suspicion[passages] *= PASSAGE_SUSPICION
    two_faced[passages], suspicion[shortcut] = False, 1
    return Suspects(shortcut, two_faced, suspicion)
