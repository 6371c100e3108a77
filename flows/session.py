"""A Prefect server for one command: the configured one, or else a temporary one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import httpx
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings, temporary_settings

from graphline.algorithm.errors import GraphlineError

from .local_server import local_server
from .progress import step
from .uris import redact

FLUSH_SECONDS = 30


@contextmanager
def prefect_session(*, fall_back: bool = False) -> Iterator[None]:
    """With `fall_back`, a configured server that does not answer is passed over instead of reported."""
    if api_url := get_current_settings().api.url:
        if not (fault := server_fault()):
            yield
            flush()
            return
        if not fall_back:
            raise GraphlineError(
                redact(f"The Prefect server at {api_url} cannot be used ({fault}). ")
                + "Start it, or unset PREFECT_API_URL to use a temporary one, or add --direct."
            )
    with ExitStack() as stack:
        with step("start Prefect", "a temporary server; --direct needs none"):
            api_url = stack.enter_context(
                local_server(settings={"PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false"})
            )
        stack.enter_context(temporary_settings({"api.url": api_url}))
        stack.callback(flush)
        yield


def flush() -> None:
    """Send the logs and task states that Prefect still holds, while their server is up."""
    APILogWorker.drain_all(FLUSH_SECONDS)
    EventsWorker.drain_all(FLUSH_SECONDS)


def server_fault() -> str | None:
    """Why the configured server is of no use, or None. A real request, so that a wrong login shows too."""
    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, ValueError) as error:
        return str(error).splitlines()[0] if str(error) else type(error).__name__
    return None
