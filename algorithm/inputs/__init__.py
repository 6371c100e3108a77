"""From what the caller holds to one graph with a canonical numbering, and back to the caller's ids."""
