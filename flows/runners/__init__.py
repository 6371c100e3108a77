"""The ways to run a stage: as a plain call, as a cached Prefect task, or on a Dask worker."""
