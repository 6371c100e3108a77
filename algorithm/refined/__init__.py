"""The default method: find the suspects, follow the graph's course, then meet any limit that is given."""
