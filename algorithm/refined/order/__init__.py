"""Orders of the nodes that are kept, and fitting them to a distortion."""
