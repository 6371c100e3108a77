"""The commands that run the job: `run` and `demo`."""

import os
import tempfile
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Group, Parameter

from ..parameters import FileSource, Options
from ..secrets.uris import is_neo4j
from ..server.local import LocalServer, head_start
from ..server.telemetry import TELEMETRY_OFF
from ..server.watchdog import watchdog
from .exit_codes import NO_EMBEDDING, SUCCEEDED, WITHHELD
from .flags import (
    NEO4J,
    NO_EDGE_FLAGS,
    NO_FILE_FLAGS,
    NO_POINT_FLAGS,
    NO_SELECTION,
    EdgeFlags,
    FileFlags,
    PointFlags,
    SelectionFlags,
    given,
    refuse_given,
)
from .places import places
from .terminal import say, show_outcome, watching

_JOB = Parameter(group=Group("The job", sort_key=1))
_NEO4J = Parameter(group=NEO4J)
_AGAIN = Parameter(group=Group("Running again", sort_key=6), show_default=False)
_REPORT = Parameter(group=Group("The report", sort_key=7))
_RUNNING = Parameter(group=Group("How it runs", sort_key=8))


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
    edges: EdgeFlags = NO_EDGE_FLAGS,
    points: PointFlags = NO_POINT_FLAGS,
    file: FileFlags = NO_FILE_FLAGS,
    selection: SelectionFlags = NO_SELECTION,
    write_to: Annotated[str | None, _NEO4J] = None,
    prefix: Annotated[str | None, _NEO4J] = None,
    create_index: Annotated[bool | None, _NEO4J] = None,
    dry_run: Annotated[bool | None, _NEO4J] = None,
    credentials: Annotated[str | None, _NEO4J] = None,
    from_previous: Annotated[bool, _AGAIN] = False,
    min_agreement: Annotated[float | None, _AGAIN] = None,
    min_confidence: Annotated[float | None, _AGAIN] = None,
    colour_by: Annotated[str | None, _REPORT] = None,
    node_table: Annotated[str | None, _REPORT] = None,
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
        from_previous: Keep as near to the result at the destination as the new graph allows.
        min_agreement: Write nothing and exit 4 if Kendall's tau with the order there is under this.
        min_confidence: The same if the confidence, from 0 to 1, is under this.
        colour_by: Colour the nodes by this column of the node table or the points, or this node property.
        node_table: A file with a row for each node, to colour by.
        direct: Run without Prefect: no server, cache or retries.
        dask_scheduler: Run the stages on this Dask scheduler's workers, such as tcp://scheduler:8786.
    """
    if direct:
        refuse_given(
            {"credentials": credentials, "dask_scheduler": dask_scheduler}, "cannot go with --direct."
        )
    if not (is_neo4j(source) or write_to):
        refuse_given({"credentials": credentials}, "is for Neo4j, and no Neo4j URI was given.")
    reading = given(edges, points, file, {"colour_by": colour_by, "node_table": node_table})
    origin, target = places(
        source, write_to, reading, selection, prefix=prefix, create_index=create_index, dry_run=dry_run
    )
    options = Options(
        distortion=distortion,
        max_outliers=max_outliers,
        method=method,
        start=start or "",
        seed=seed,
        from_previous=from_previous,
        min_agreement=min_agreement,
        min_confidence=min_confidence,
    )

    with watching(), nullcontext() if direct else head_start() as server:
        from ..job.settings import Job, folder_name

        if out is None and isinstance(origin, FileSource) and not target:
            out = folder_name(source)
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
    if outcome["withheld"]:
        return WITHHELD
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


def _run_flow(
    server: LocalServer | None, block: str | None, *, fall_back: bool = False, **parameters: Any
) -> dict[str, Any]:
    for name, value in TELEMETRY_OFF.items():
        os.environ.setdefault(name, value)  # Prefect reads them as it is imported
    from ..credentials import reference_to
    from ..flow import embed_graph
    from ..job.guards import WithheldError
    from ..job.reading import warm_up
    from ..server.session import prefect_session

    if server:
        warm_up()  # in the time that the server still needs
    with watchdog(), prefect_session(fall_back=fall_back, starting=server):
        try:
            return dict(embed_graph(**parameters, credentials=block and reference_to(block)))
        except WithheldError as withheld:
            return withheld.outcome
