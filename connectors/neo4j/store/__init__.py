"""What graphline keeps in a database: node properties, run records, the index and the lease."""
