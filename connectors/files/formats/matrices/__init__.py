"""Formats that hold a matrix, whose rows and columns are the nodes."""
