"""Lower bounds: sets of nodes that cannot all be kept, and how to find many that do not overlap."""
