"""What nominates and cuts the nodes that keep a graph from being a line."""
