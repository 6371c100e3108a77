"""Waiting for what another thread or process does in its own time."""

import time


def eventually(look, seconds=120):
    """The first true value that `look` returns."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"still nothing after {seconds} seconds"
        time.sleep(0.2)
    return found
