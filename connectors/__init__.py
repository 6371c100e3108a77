"""Files and Neo4j: edges in, results out. Knows nothing of Prefect."""
