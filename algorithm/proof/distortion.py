"""A lower bound on the distortion of any embedding with as few outliers as a given one."""

from typing import NamedTuple

from ..graph.csr import Graph
from ..layout import Placement
from ..runtime.stages import Runner
from .obstructions import Obstructions, collect


class DistortionProof(NamedTuple):
    """If `bound` is over 1, `obstructions` prove more outliers than the placement has at `bound - 1`."""

    bound: int
    obstructions: Obstructions


def bound_distortion(graph: Graph, placement: Placement, runner: Runner) -> DistortionProof:
    return DistortionProof(1, collect([]))
