"""Formats that were made for graphs, and list their nodes."""
