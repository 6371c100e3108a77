"""The compiled search for each kind of obstruction, and the packing that they all add to."""
