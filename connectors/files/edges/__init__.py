"""From what each file gave to one edge table, with whatever looks wrong about it."""
