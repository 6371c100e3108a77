"""The commands that change Neo4j without a run: `load` and `clear`."""

from typing import Annotated

from cyclopts import Parameter

from ..parameters import FileSource
from ..progress import step
from .flags import (
    NEO4J,
    NO_EDGE_FLAGS,
    NO_FILE_FLAGS,
    NO_SELECTION,
    EdgeFlags,
    FileFlags,
    SelectionFlags,
    given,
    refuse,
)
from .terminal import say, warn, watching

_NEO4J = Parameter(group=NEO4J)


def load(
    file: str,
    /,
    *,
    to: Annotated[str, _NEO4J],
    label: Annotated[str | None, _NEO4J] = None,
    relationship: Annotated[str, _NEO4J],
    key: Annotated[list[str], _NEO4J],
    database: Annotated[str | None, _NEO4J] = None,
    edges: EdgeFlags = NO_EDGE_FLAGS,
    reading: FileFlags = NO_FILE_FLAGS,
) -> None:
    """Load an edge list into Neo4j, with its other columns as properties. Loading it again adds nothing.

    Args:
        file: A file, folder, glob or object-store URI.
        to: The server's URI. The login comes from NEO4J_USERNAME and NEO4J_PASSWORD.
        label: The label of the nodes, if they are of one kind.
        relationship: The type of the relationships.
        key: The property that gets each node's id. For two kinds of node, KIND=PROPERTY for each.
        database: The database, if it is not the user's default one.
    """
    source = FileSource(path=file, **given(edges, reading))
    keys = SelectionFlags(label=[label] if label else [], key=key).keys()
    if isinstance(keys, str) and not label:
        refuse("The nodes need a label. Give --label, or --key KIND=PROPERTY for each kind of node.")
    with watching():
        from graphline.connectors import neo4j

        from ..job.conflicts import check_source
        from ..job.reading import read_edge_file

        check_source(source)
        connection = neo4j.Connection(to, database=database)
        with step("read"):
            table = read_edge_file(source, keep_columns=True)
        with step("load") as loading:
            loaded = neo4j.load(
                connection, table, label=label, relationship=relationship, key=keys, progress=loading.advance
            )
    warn(*loaded.warnings)
    say(str(loaded))


def clear(
    uri: str,
    /,
    *,
    prefix: Annotated[str | None, _NEO4J] = None,
    selection: SelectionFlags = NO_SELECTION,
    dry_run: Annotated[bool, _NEO4J, Parameter(show_default=False)] = False,
) -> None:
    """Remove all that graphline's runs wrote to a Neo4j database.

    With --prefix and the selection of a job, only that job's results go.

    Args:
        uri: The server's URI. The login comes from NEO4J_USERNAME and NEO4J_PASSWORD.
        prefix: Remove only the results with this prefix.
        dry_run: Say what would be removed, and remove nothing.
    """
    one_job = selection != SelectionFlags(database=selection.database)
    if one_job and prefix is None:
        refuse('To clear one job, give its --prefix too. The usual one is "line".')
    with watching():
        from graphline.connectors import neo4j

        from ..job.settings import selection_of

        connection = neo4j.Connection(uri, database=selection.database)
        only = selection_of(selection.source(uri)) if one_job else None
        with step("clear") as clearing:
            cleared = neo4j.clear(
                connection, prefix, selection=only, dry_run=dry_run, progress=clearing.advance
            )
    warn(*cleared.warnings)
    say(str(cleared))
