"""Keeping passwords out of parameters, messages and Prefect's records."""
