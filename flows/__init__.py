"""The Prefect flow, its cache and reports, and the command line."""
