"""How stages are compiled, fingerprinted and run. Nothing here imports a stage."""
