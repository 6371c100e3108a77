"""The work around the stages, which is the same in the flow and with `--direct`. Knows nothing of Prefect."""
