"""The commands that need no flow: `load`, `verify` and `clear`."""

from typing import Annotated

from cyclopts import Parameter

from ..progress import step
from .flags import NEO4J, NO_FILE_FLAGS, NO_SELECTION, FileFlags, SelectionFlags, refuse
from .terminal import say, warn, watching

_NEO4J = Parameter(group=NEO4J)


def load(
    file: str,
    /,
    *,
    to: Annotated[str, _NEO4J],
    label: Annotated[str, _NEO4J],
    relationship: Annotated[str, _NEO4J],
    key: Annotated[str, _NEO4J],
    database: Annotated[str | None, _NEO4J] = None,
    reading: FileFlags = NO_FILE_FLAGS,
) -> None:
    """Load an edge list into Neo4j. Loading it again adds nothing.

    Args:
        file: A file, folder, glob or object-store URI.
        to: The server's URI. The login comes from NEO4J_USERNAME and NEO4J_PASSWORD.
        label: The label of the nodes.
        relationship: The type of the relationships.
        key: The property that gets each node's id.
        database: The database, if it is not the user's default one.
    """
    with watching():
        from graphline.connectors import neo4j

        from ..job import read_file

        connection = neo4j.Connection(to, database=database)
        with step("read"):
            edges = read_file(reading.source(file))
        with step("load") as loading:
            loaded = neo4j.load(
                connection, edges, label=label, relationship=relationship, key=key, progress=loading.advance
            )
    warn(*loaded.warnings)
    say(str(loaded))


def verify(file: str, folder: str, /, *, reading: FileFlags = NO_FILE_FLAGS) -> None:
    """Check a result and its certificate against the edges, with code that shares nothing with the solver.

    Args:
        file: The edge list that the result was made from.
        folder: The result folder.
    """
    with watching():
        from graphline.connectors import read_result
        from graphline.connectors.verify import verify

        from ..job import read_file

        with step("read"):
            result, edges = read_result(folder), read_file(reading.source(file))
        with step("verify"):
            verdict = verify(edges, result)
    say(verdict)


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

        from ..job import selection_of

        connection = neo4j.Connection(uri, database=selection.database)
        only = selection_of(selection.source(uri)) if one_job else None
        with step("clear") as clearing:
            cleared = neo4j.clear(
                connection, prefix, selection=only, dry_run=dry_run, progress=clearing.advance
            )
    warn(*cleared.warnings)
    say(str(cleared))
