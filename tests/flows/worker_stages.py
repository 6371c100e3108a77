"""Stages that tell a test about the Dask worker they run on."""

import os
import time
from pathlib import Path

from prefect.context import FlowRunContext


def meet(*, folder, name):
    """Ends only once "a" and "b" are both running."""
    Path(folder, name).touch()
    deadline = time.monotonic() + 120
    while not (Path(folder, "a").exists() and Path(folder, "b").exists()):
        assert time.monotonic() < deadline, "the other stage never started"
        time.sleep(0.05)
    return os.getpid()


def flow_parameters():
    return list(FlowRunContext.get().parameters or {})
