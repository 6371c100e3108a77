"""The command line. Heavy libraries are imported inside the commands, so that --help answers at once."""

from .app import main

__all__ = ["main"]
