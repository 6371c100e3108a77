"""The Prefect flow and its parameters. Names load on first use, so that the command line starts quickly."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .credentials import Neo4jCredentials
    from .flow import embed_graph
    from .parameters import FileSource, Neo4jSource, Neo4jTarget, Options

__all__ = ["FileSource", "Neo4jCredentials", "Neo4jSource", "Neo4jTarget", "Options", "embed_graph"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = {"embed_graph": ".flow", "Neo4jCredentials": ".credentials"}.get(name, ".parameters")
    return getattr(import_module(module, __name__), name)
