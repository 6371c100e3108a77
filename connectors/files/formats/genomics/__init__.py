"""Formats of sequence assembly: overlaps, links and contacts."""
