"""The commands that run the job: `run` and `demo`."""

import os
import tempfile
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Group, Parameter

from ..parameters import FileSource, Neo4jSource, Neo4jTarget, Options
from ..secrets.uris import is_neo4j
from ..server.local import LocalServer, head_start
from ..server.telemetry import TELEMETRY_OFF
from ..server.watchdog import watchdog
from .exit_codes import NO_EMBEDDING, SUCCEEDED
from .flags import NEO4J, NO_FILE_FLAGS, NO_SELECTION, FileFlags, SelectionFlags, refuse, refuse_given
from .terminal import say, show_outcome, watching

_JOB = Parameter(group=Group("The job", sort_key=1))
_NEO4J = Parameter(group=NEO4J)
_RUNNING = Parameter(group=Group("How it runs", sort_key=4))


def run(
    source: str,
    /,
    *,
    out: Annotated[str | None, _JOB] = None,
    distortion: Annotated[float | None, _JOB] = None,
    max_outliers: Annotated[int | None, _JOB] = None,
    method: Annotated[Literal["refined", "paper"], _JOB] = "refined",
    start: Annotated[str | None, _JOB] = None,
    seed: Annotated[int, _JOB] = 0,
    file: FileFlags = NO_FILE_FLAGS,
    selection: SelectionFlags = NO_SELECTION,
    write_to: Annotated[str | None, _NEO4J] = None,
    prefix: Annotated[str | None, _NEO4J] = None,
    create_index: Annotated[bool | None, _NEO4J] = None,
    dry_run: Annotated[bool | None, _NEO4J] = None,
    credentials: Annotated[str | None, _NEO4J] = None,
    direct: Annotated[bool, _RUNNING, Parameter(show_default=False)] = False,
    dask_scheduler: Annotated[str | None, _RUNNING] = None,
) -> int:
    """Remove a graph's outliers, lay the rest on a line, and write the results.

    Args:
        source: A file, folder, glob or object-store URI; or a Neo4j URI, which also gets the results.
        out: The result folder. If the results have nowhere else to go: ./NAME-graphline.
        distortion: The longest that an edge may be on the line. With neither limit, it is measured.
        max_outliers: The most nodes that may be removed.
        method: "paper" has a worst-case guarantee but far looser results, and needs --distortion.
        start: A node whose end of the line comes first.
        seed: The same graph, options and seed always give the same result.
        write_to: For a file: the Neo4j URI whose nodes get the results. Needs --key.
        prefix: Starts the name of each property written, in place of "line".
        create_index: Index the coordinate.
        dry_run: Say what would change in Neo4j, and change nothing there.
        credentials: The name of a saved credentials block, in place of NEO4J_USERNAME and NEO4J_PASSWORD.
        direct: Run without Prefect: no server, cache or retries.
        dask_scheduler: Run the stages on this Dask scheduler's workers, such as tcp://scheduler:8786.
    """
    writing = {"prefix": prefix, "create_index": create_index, "dry_run": dry_run}
    if direct:
        refuse_given(
            {"credentials": credentials, "dask_scheduler": dask_scheduler}, "cannot go with --direct."
        )
    if not (is_neo4j(source) or write_to):
        needless = {**asdict(selection), **writing, "credentials": credentials}
        refuse_given(needless, "is for Neo4j. Add --write-to, or choose a file's rows with --where.")
    origin, target = _places(source, write_to, file, selection, writing)

    with watching(), nullcontext() if direct else head_start() as server:
        from ..job import Job, folder_name

        if out is None and isinstance(origin, FileSource) and not target:
            out = folder_name(source)
        options = Options(
            distortion=distortion, max_outliers=max_outliers, method=method, start=start or "", seed=seed
        )
        job = Job.checked(origin, options, out, target)
        if direct:
            from ..runners.direct import run_directly

            outcome = run_directly(job)
        else:
            # Someone is waiting, so a typing error should not cost a server's start and the flow's retries.
            if credentials:
                job.check_files()
            else:
                job.check_destinations()
            outcome = _run_flow(
                server,
                credentials,
                source=origin,
                options=options,
                out=job.out or "",
                write_to=target,
                dask_scheduler=dask_scheduler or "",
            )
    show_outcome(outcome)
    return SUCCEEDED if outcome["status"] in ("met", "relaxed") else NO_EMBEDDING


def demo(*, out: str = "graphline-demo") -> None:
    """Run the flow on a generated graph with planted shortcuts. Needs no server and no account.

    Args:
        out: The result folder.
    """
    os.environ.update(TELEMETRY_OFF)
    with watching(), head_start() as server, tempfile.TemporaryDirectory() as scratch:
        from graphline.connectors import read_result, results

        from ..demo import NODES, SHORTCUT_NAME, SHORTCUTS, write_demo_graph

        results.check_destination(out)
        say(f"The demo's graph is a line of {NODES:,} nodes, tangled by {SHORTCUTS} planted shortcuts.")
        edges = Path(scratch, "demo.parquet")
        write_demo_graph(edges)
        outcome = _run_flow(server, None, fall_back=True, source=FileSource(path=str(edges)), out=out)
    found = sum(str(node).startswith(SHORTCUT_NAME) for node in read_result(out).outliers)
    show_outcome(outcome, f"The outliers include {found} of the {SHORTCUTS} planted shortcuts.")


def _places(
    source: str, write_to: str | None, file: FileFlags, selection: SelectionFlags, writing: dict[str, Any]
) -> tuple[FileSource | Neo4jSource, Neo4jTarget | None]:
    """Where the graph comes from, and the database that gets a file's results."""
    writing = {name: value for name, value in writing.items() if value is not None}
    if is_neo4j(source):
        refuse_given({**asdict(file), "write_to": write_to}, "is for a file, and the source is Neo4j.")
        return selection.source(source, **writing), None
    if not write_to:
        return file.source(source), None
    edges = {
        "relationship": selection.relationship,
        "query": selection.query,
        "parameter": selection.parameter,
    }
    refuse_given(edges, "selects edges in Neo4j, but they come from the file.")
    if selection.key is None:
        refuse("--write-to needs --key: the property that holds the ids used in the file.")
    return file.source(source), Neo4jTarget(
        uri=write_to, database=selection.database or "", labels=selection.label, key=selection.key, **writing
    )


def _run_flow(
    server: LocalServer | None, block: str | None, *, fall_back: bool = False, **parameters: Any
) -> dict[str, Any]:
    for name, value in TELEMETRY_OFF.items():
        os.environ.setdefault(name, value)  # Prefect reads them as it is imported
    from ..credentials import reference_to
    from ..flow import embed_graph
    from ..job import warm_up
    from ..server.session import prefect_session

    if server:
        warm_up()  # in the time that the server still needs
    with watchdog(), prefect_session(fall_back=fall_back, starting=server):
        outcome: dict[str, Any] = embed_graph(**parameters, credentials=block and reference_to(block))
        return outcome
