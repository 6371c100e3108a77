"""Neo4j: a subgraph in, node properties out. Importing this package imports the driver."""

from .clear import ClearReport, clear
from .load import LoadReport, load
from .read import Subgraph, read_graph
from .settings import SCHEMES, Connection, Destination, Selection
from .write import WriteReport, check_destination, write_back

__all__ = [
    "SCHEMES",
    "ClearReport",
    "Connection",
    "Destination",
    "LoadReport",
    "Selection",
    "Subgraph",
    "WriteReport",
    "check_destination",
    "clear",
    "load",
    "read_graph",
    "write_back",
]
