"""What graphline keeps in a database: results, run records and their history, index, lease and loads."""
