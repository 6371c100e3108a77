"""Freeing a deployment's only slot from a run that will never end, as after a power cut."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.filters import ArtifactFilter, DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound

from ..artifacts import PROGRESS_KEY
from ..server.dead_runs import crash, end_dead_runs, lives_here

SILENCE = timedelta(minutes=5)  # as long as Prefect's lease on a slot


def recover_at_start(deployments: Sequence[UUID]) -> None:
    """Before this process starts any run, so that none of those that wait for a process is its own."""
    recover(deployments)
    with get_client(sync_client=True) as client:
        for run in _runs(client, deployments, "PENDING"):
            crash(client, run.id, "graphline serve stopped while it was starting this run.")
        for deployment in deployments:
            slots = client.read_deployment(deployment).global_concurrency_limit
            holders = _runs(client, [deployment], "PENDING", "RUNNING", "CANCELLING", "PAUSED")
            if slots and slots.active_slots and not holders:
                client.update_global_concurrency_limit(
                    slots.name, GlobalConcurrencyLimitUpdate(active_slots=0)
                )


def recover(deployments: Sequence[UUID]) -> None:
    """End the runs that died here, and those from elsewhere that have long given no sign of life."""
    end_dead_runs()
    with suppress(httpx.HTTPError, ObjectNotFound), get_client(sync_client=True) as client:
        for run in _runs(client, deployments, "RUNNING", "CANCELLING"):
            if not lives_here(run.id) and _server_time(client) - _last_heard(client, run) > SILENCE:
                crash(client, run.id, f"It gave no sign of life for {SILENCE.seconds // 60} minutes.")


def _runs(client: SyncPrefectClient, deployments: Sequence[UUID], *states: str) -> list[FlowRun]:
    return client.read_flow_runs(
        deployment_filter=DeploymentFilter.model_validate({"id": {"any_": list(deployments)}}),
        flow_run_filter=FlowRunFilter.model_validate({"state": {"type": {"any_": states}}}),
    )


def _last_heard(client: SyncPrefectClient, run: FlowRun) -> datetime:
    """A living run updates its progress artifact every few seconds."""
    wanted = {"flow_run_id": {"any_": [run.id]}, "key": {"any_": [PROGRESS_KEY]}}
    progress = client.read_artifacts(artifact_filter=ArtifactFilter.model_validate(wanted))
    assert run.state
    return max([run.state.timestamp, *(artifact.updated for artifact in progress if artifact.updated)])


def _server_time(client: SyncPrefectClient) -> datetime:
    """The server stamps the records, and its clock may differ from this machine's."""
    date = client.request("GET", "/health").headers.get("date")
    return parsedate_to_datetime(date) if date else datetime.now(UTC)
