"""Stages that tell a test about the Dask worker they run on."""

import os
from pathlib import Path

from prefect.context import FlowRunContext

from tests.waiting import eventually


def meet(*, folder, name):
    """Ends only once "a" and "b" are both running."""
    Path(folder, name).touch()
    eventually(lambda: Path(folder, "a").exists() and Path(folder, "b").exists())
    return os.getpid()


def flow_parameters():
    return list(FlowRunContext.get().parameters or {})
