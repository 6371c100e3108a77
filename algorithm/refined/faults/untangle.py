"""Cut generously, until what is left is a set of lines."""

from ...graph.csr import Codes, Graph
from ...layout import Cuts
from .crowding import peel_crowded
from .junctions import cut_junctions
from .loops import open_loops
from .shortcuts import new_survey, pardon_light

HUB = 2


def untangle(graph: Graph, shortcuts: Cuts, *, distortion: int) -> Cuts:
    """Add the paper's three obstructions to the shortcuts: dense spots, tripods and long cycles."""
    reason = shortcuts.reason.copy()
    pardon_light(graph, reason, new_survey(graph.size), distortion)
    cut_tangles(graph, reason, distortion)
    return Cuts(reason)


def cut_tangles(graph: Graph, reason: Codes, distortion: int) -> None:
    # Good nodes that hold a cluster of shortcuts are crowded too, so at first only plain hubs go.
    peel_crowded(graph, reason, HUB * distortion)
    cut_junctions(graph, reason, distortion)
    peel_crowded(graph, reason, distortion)
    open_loops(graph, reason, distortion)
