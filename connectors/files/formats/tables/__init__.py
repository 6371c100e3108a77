"""Formats of rows and named columns, of which any two may be the ends of an edge."""
