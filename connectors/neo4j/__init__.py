"""Neo4j: a subgraph in, node properties out. Importing this package imports the driver."""

from .settings import SCHEMES, Connection, Destination, Selection

__all__ = ["SCHEMES", "Connection", "Destination", "Selection"]
