"""Marking as Crashed the runs whose process is gone.

Prefect learns of a run's end only from the run or its runner. After a kill or a power cut it shows
Running for ever, and the run keeps its deployment's only slot. So each run holds a lock on a file, which
the system frees however the process ends. Whoever finds that file unlocked ends the run.
"""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from uuid import UUID

import httpx
from filelock import FileLock, Timeout
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings
from prefect.states import Crashed

# A run that this server does not know may be another server's, so its file is kept for a while.
_FORGET_AFTER_SECONDS = 30 * 86400
_UNFINISHED = {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}
_DIED = "Its process was killed, or its machine stopped. Run it again: the finished stages are cached."


@contextmanager
def showing_life(run: UUID) -> Iterator[None]:
    """While inside, this machine's other processes can tell that the run lives."""
    mark = _mark(run)
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # a folder that takes no files or no locks
            mark.parent.mkdir(parents=True, exist_ok=True)
            stack.callback(_lock_file(mark).unlink, missing_ok=True)
            stack.enter_context(FileLock(_lock_file(mark), timeout=1))
            stack.callback(mark.unlink, missing_ok=True)
            with mark.open("w") as file:  # after the lock, so that it is never seen unlocked
                os.fsync(file.fileno())
        yield


def lives_here(run: UUID) -> bool:
    return _mark(run).exists() and _is_locked(_mark(run))


def end_dead_runs() -> None:
    """End the runs that died on this machine. It asks the server nothing if there are none."""
    marks: list[Path] = []
    with suppress(OSError):
        marks += _folder().glob("*.run")
    for mark in marks:
        # The next call tries again. No fault here may fail the run that happened to look.
        with suppress(OSError, NotImplementedError, ValueError, ObjectNotFound, httpx.HTTPError):
            # A run that ends by itself takes its file away before it lets go of the lock.
            if not _is_locked(mark) and mark.exists():
                _end(mark)


def _end(mark: Path) -> None:
    with get_client(sync_client=True) as client:
        try:
            run = client.read_flow_run(UUID(mark.stem))
        except ObjectNotFound:
            if time.time() - mark.stat().st_mtime < _FORGET_AFTER_SECONDS:
                return
        else:
            if run.state and (run.state.is_running() or run.state.is_cancelling()):
                crash(client, run.id, _DIED)
    mark.unlink()
    _lock_file(mark).unlink(missing_ok=True)


def crash(client: SyncPrefectClient, run: UUID, reason: str) -> None:
    """End a run and its tasks. The server then frees the run's slot."""
    client.set_flow_run_state(run, Crashed(message=reason))
    for task in client.read_task_runs(
        flow_run_filter=FlowRunFilter.model_validate({"id": {"any_": [run]}}),
        task_run_filter=TaskRunFilter.model_validate(_UNFINISHED),
    ):
        client.set_task_run_state(task.id, Crashed(message=reason), force=True)


def _is_locked(mark: Path) -> bool:
    try:
        with FileLock(_lock_file(mark), blocking=False):
            return False
    except Timeout:
        return True


def _folder() -> Path:
    """One for each machine, since a lock on a shared disk may not show on the others."""
    return Path(get_current_settings().home, "graphline-runs", socket.gethostname())


def _mark(run: UUID) -> Path:
    return _folder() / f"{run}.run"


def _lock_file(mark: Path) -> Path:
    return mark.with_suffix(".lock")
