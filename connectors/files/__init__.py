"""Edge tables from Parquet and text files, local or on an object store."""

from .reader import read_edges

__all__ = ["read_edges"]
