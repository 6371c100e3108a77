"""Graphs and points from files, local or on an object store."""

from .nodes import read_node_values, read_points
from .reader import read_edges

__all__ = ["read_edges", "read_node_values", "read_points"]
