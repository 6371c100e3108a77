"""What takes a pass over the graph: the PNG picture, and a sample of the edges for the page."""
