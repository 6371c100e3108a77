"""Orders of the nodes that are kept, and the search that fits one to a distortion."""
