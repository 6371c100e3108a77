"""From points to a graph: each is joined to its nearest neighbours."""

from .graph import knn_graph, neighbour_edges

__all__ = ["knn_graph", "neighbour_edges"]
