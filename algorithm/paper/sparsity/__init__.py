"""Step 1 of the paper: finding dense balls, and cutting the graph until none is left."""
