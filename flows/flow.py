"""The flow: read, one cached task for each stage, write."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from prefect import get_run_logger
from prefect.states import Completed

from graphline.algorithm.solving import solve

from . import artifacts
from .cache.store import Cache
from .credentials import Neo4jCredentials
from .job import Job
from .parameters import FileSource, Location, Neo4jSource, Neo4jTarget, Options
from .report.wording import headline
from .runners.cached_illustration import cached_illustration
from .runners.dask_runner import dask_runner
from .runners.task_runner import TaskRunner
from .runners.tasks import as_task
from .secrets.discreet_flow import DiscreetFlow


@partial(DiscreetFlow, name="graphline")
def embed_graph(
    source: FileSource | Neo4jSource,
    options: Options = Options(),  # noqa: B008 (frozen, and the run form shows it)
    *,
    credentials: Neo4jCredentials | None = None,
    out: Location = "",
    write_to: Neo4jTarget | None = None,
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
    """
    logging.getLogger("graphline").addHandler(artifacts.RUN_LOG)
    job = Job.checked(source, options, out, write_to, credentials.login if credentials else None)
    with artifacts.showing_progress(), _runner(dask_scheduler) as runner:
        as_task("check", job.check_destinations)
        labelled = as_task("read", job.read)
        runner.require_fit(labelled.graph, job.request.method)
        result = solve(labelled, job.request, job.start, runner)
        picture, outliers = cached_illustration(runner, job, labelled, result)
        del labelled
        with artifacts.publishing_illustration(result, picture, outliers):
            outcome = as_task("write", lambda: job.write(result, picture, outliers))
        artifacts.publish_summary(replace(result, summary=outcome), picture)
    for warning in outcome["warnings"]:
        get_run_logger().warning(warning)
    where = [outcome["neo4j"], outcome["folder"] and f"The results are in {outcome['folder']}"]
    return Completed(
        name={"infeasible": "Infeasible", "rejected": "Rejected"}.get(outcome["status"], "Completed"),
        message=" ".join([f"{headline(outcome)}.", *filter(None, where)]),
        data=outcome,
    )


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
