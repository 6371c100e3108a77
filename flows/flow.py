"""The flow: read, one cached task for each stage, write."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from prefect import get_client, get_run_logger
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.states import Completed

from graphline.algorithm.solving import solve

from . import artifacts
from .cache.store import Cache
from .credentials import Neo4jCredentials
from .form import IdleTab, lost_fields
from .job import Job, size_of
from .parameters import FileSource, Location, Neo4jSource, Neo4jTarget, Options
from .report.wording import headline
from .run_name import run_name
from .runners.cached_illustration import cached_illustration
from .runners.dask_runner import dask_runner
from .runners.task_runner import TaskRunner
from .runners.tasks import as_task
from .secrets.discreet_flow import DiscreetFlow
from .server.dead_runs import end_dead_runs, showing_life

_DESCRIPTION = (
    "Find the few nodes that tangle a graph, lay the others on a line, and write down where each belongs."
)


@partial(DiscreetFlow, name="graphline", description=_DESCRIPTION, flow_run_name=run_name)
def embed_graph(
    source: FileSource | Neo4jSource,
    options: Options = Options(),  # noqa: B008 (frozen, and the run form shows it)
    *,
    credentials: Annotated[Neo4jCredentials | None, IdleTab] = None,
    out: Location = "",
    write_to: Annotated[Neo4jTarget | None, IdleTab] = None,
    dask_scheduler: Location = "",
) -> Any:
    """Find the few nodes that tangle a graph, lay the others on a line, and write down where each belongs.

    Args:
        source: Where the graph is: in files, or in Neo4j.
        options: How tight the line must be, and how many nodes may be removed for it.
        credentials: The Neo4j login. Without it, the worker's NEO4J_USERNAME and NEO4J_PASSWORD are used.
        out: The absolute path of a folder for the results and their report. A file source that has
            nowhere else to write gets one in the user's data folder.
        write_to: For a file source: the Neo4j nodes that get the results as properties.
        dask_scheduler: Run the stages on the workers of this Dask scheduler, such as tcp://scheduler:8786.

    Returns:
        The result's summary, with `folder` and `neo4j` saying where the results went.

    Raises:
        InputError: The source, the options or the destination cannot be used. The message says why.

    Notes:
        It costs what `embed` does, and a few requests to Prefect for each stage. A stage whose input and
        source code have not changed comes from the cache.

    Examples:
        Calling it takes a Prefect server, as in `embed_graph(FileSource(path="edges.csv"), out="result")`.
        Like any flow, it can also be deployed:

        >>> embed_graph.to_deployment("nightly", parameters={"source": {"path": "/data/edges.csv"}}).name
        'nightly'
    """
    logging.getLogger("graphline").addHandler(artifacts.RUN_LOG)
    _warn_of_lost_fields()
    job = Job.checked(source, options, out, write_to, credentials.login if credentials else None)
    with _known_to_live(), artifacts.showing_progress(), _runner(dask_scheduler) as runner:
        as_task("check", job.check_destinations, lambda _: "the results can be written")
        labelled = as_task("read", job.read, size_of)
        runner.require_fit(labelled.graph, job.request.method)
        result = solve(labelled, job.request, job.start, runner)
        picture, outliers = cached_illustration(runner, job, labelled, result)
        del labelled
        with artifacts.publishing_illustration(result, picture, outliers):
            outcome = as_task("write", lambda: job.write(result, picture, outliers), _whereabouts)
        artifacts.publish_summary(replace(result, summary=outcome), picture)
    for warning in outcome["warnings"]:
        get_run_logger().warning(warning)
    return Completed(
        name={"infeasible": "Infeasible", "rejected": "Rejected"}.get(outcome["status"], "Completed"),
        message=f"{headline(outcome)}. {_whereabouts(outcome)}",
        data=outcome,
    )


def _this_run() -> FlowRun:
    context = FlowRunContext.get()
    assert context
    assert context.flow_run
    return context.flow_run


def _warn_of_lost_fields() -> None:
    """Prefect lets a schedule replace a parameter only whole, though its dialog offers each field."""
    run = _this_run()
    if run.auto_scheduled and run.deployment_id:
        with get_client(sync_client=True) as client:
            usual = client.read_deployment(run.deployment_id).parameters
        if lost := lost_fields(usual, run.parameters):
            get_run_logger().warning(
                f"This run lacks the deployment's {', '.join(lost)}, because its schedule overrides the "
                "whole parameter. If that is not meant, repeat the value in the schedule."
            )


def _whereabouts(outcome: dict[str, Any]) -> str:
    places = [outcome["neo4j"], outcome["folder"] and f"The results are in {outcome['folder']}"]
    return " ".join(filter(None, places))


@contextmanager
def _known_to_live() -> Iterator[None]:
    end_dead_runs()
    with showing_life(_this_run().id):
        yield


@contextmanager
def _runner(dask_scheduler: str) -> Iterator[TaskRunner]:
    cache = Cache.from_environment()
    try:
        if dask_scheduler:
            with dask_runner(dask_scheduler, cache) as runner:
                yield runner
        else:
            yield TaskRunner(cache)
    finally:
        cache.prune()
