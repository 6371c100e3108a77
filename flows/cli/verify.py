"""The command `verify`, for any source and for a result in a folder or in Neo4j."""

from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ..parameters import FileSource, Neo4jSource
from ..progress import step
from ..secrets.uris import is_neo4j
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
    refuse,
    refuse_given,
)
from .places import places
from .terminal import say, watching

if TYPE_CHECKING:
    import pyarrow as pa

    from ..job.settings import Database


def verify(
    file: Annotated[str, Parameter(name="SOURCE")],
    folder: Annotated[str | None, Parameter(name="RESULT")] = None,
    /,
    *,
    edges: EdgeFlags = NO_EDGE_FLAGS,
    points: PointFlags = NO_POINT_FLAGS,
    reading: FileFlags = NO_FILE_FLAGS,
    selection: SelectionFlags = NO_SELECTION,
    prefix: Annotated[str | None, Parameter(group=NEO4J)] = None,
) -> None:
    """Check a result and its certificate against the edges, with code that shares nothing with the solver.

    Give the flags that the run read its source with.

    Args:
        file: The files or the Neo4j URI that the result was made from.
        folder: The result folder, or the Neo4j URI that got a file's result. By default, a Neo4j SOURCE.
        prefix: The start of the result's properties, in place of "line".
    """
    uri, folder = (folder, None) if folder and is_neo4j(folder) else (None, folder)
    if not (folder or uri or is_neo4j(file)):
        refuse("Give the result too: its folder, or the Neo4j URI that it was written to.")
    if folder:
        refuse_given({"prefix": prefix}, "is for a result in Neo4j, and this one is in a folder.")
    source, target = places(file, uri, given(edges, points, reading), selection, prefix=prefix)
    with watching():
        from ..job.conflicts import check_source
        from ..job.settings import database_of

        check_source(source)
        place = source if isinstance(source, Neo4jSource) else target
        database = database_of(place) if place else None
        verdict = _verify_folder(source, database, folder) if folder else _verify_stored(source, database)
    say(verdict)


def _verify_folder(source: FileSource | Neo4jSource, database: "Database | None", folder: str) -> str:
    from graphline.connectors import read_result
    from graphline.connectors.verify import verify

    result = read_result(folder)
    edges, nodes = _read(source, database)
    with step("verify"):
        return verify(edges, result, nodes)


def _verify_stored(source: FileSource | Neo4jSource, database: "Database | None") -> str:
    from graphline.connectors.neo4j import Subgraph, verify_stored

    assert database
    # Relationships are left for `verify_stored` to read, since it knows the filter that the run had.
    of_relationships = isinstance(source, Neo4jSource) and not (source.vector or source.query)
    graph = None if of_relationships else Subgraph(*_read(source, database))
    with step("verify"):
        return verify_stored(*database, graph)


def _read(
    source: FileSource | Neo4jSource, database: "Database | None"
) -> "tuple[pa.Table, pa.Array | None]":
    from graphline.algorithm import knn_graph

    from ..job.conflicts import holds_points
    from ..job.reading import read_edges, read_points

    with step("read"):
        if holds_points(source):
            return knn_graph(read_points(source, database), source.n_neighbors, source.metric), None
        return read_edges(source, database)
