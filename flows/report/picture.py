"""The picture: edges against the order before and after removal, and the trade-off."""

from graphline.algorithm import Result
from graphline.algorithm.graph.csr import Graph

from .scene import scene_of


def picture_png(graph: Graph, result: Result) -> bytes:
    """Draw the result. Edges are binned or thinned, so the file's size does not grow with the graph."""
    from .figure import draw

    return draw(scene_of(graph, result), result.summary)
