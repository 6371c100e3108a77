"""Edges in, results out. Knows nothing of Prefect, and loads the Neo4j driver only for `.neo4j`."""

from .files import read_edges, read_node_values, read_points
from .results import read_result, write_result

__all__ = ["read_edges", "read_node_values", "read_points", "read_result", "write_result"]
