"""The Prefect server that a command talks to: the configured one, or its own on loopback."""
