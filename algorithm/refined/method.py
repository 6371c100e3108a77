"""The stages of this method, in order."""

import numpy as np

from ..graph import Graph
from ..layout import Layout, measure
from ..proof.obstructions import collect
from ..request import Answer, Request
from ..stages import Runner


def solve_refined(graph: Graph, request: Request, runner: Runner) -> Answer:
    layout = Layout(np.zeros(graph.size, np.int8), np.arange(graph.size, dtype=np.int32))
    placement = runner.run(measure, graph, layout)
    return Answer(placement, request.distortion or placement.distortion, collect([]))
