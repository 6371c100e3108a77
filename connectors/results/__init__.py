"""A result as a folder of files."""

from .folder import check_destination, read_result, write_result

__all__ = ["check_destination", "read_result", "write_result"]
