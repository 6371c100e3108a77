"""The graph as compressed sparse rows, and the searches, distances and cuts that every method uses."""
