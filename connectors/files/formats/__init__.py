"""The file formats, with a module for each, and how one is told from another."""
