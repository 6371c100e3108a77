"""What a placement says beyond its order: positions, scores, ties and how far to trust it."""
