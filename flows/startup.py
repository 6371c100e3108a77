"""Starting a process quickly."""

import gc


def collect_garbage_less_often() -> None:
    """Importing the libraries makes a million objects, and Python would search them again and again."""
    gc.set_threshold(100_000)
