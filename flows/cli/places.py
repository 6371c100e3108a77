"""From the flags to where the graph is, and where in Neo4j its result is."""

from dataclasses import asdict
from typing import Any

from ..parameters import FileSource, Neo4jSource, Neo4jTarget
from ..secrets.uris import is_neo4j
from .flags import SelectionFlags, given, refuse, refuse_given


def places(
    source: str, target: str | None, reading: dict[str, Any], selection: SelectionFlags, **writing: Any
) -> tuple[FileSource | Neo4jSource, Neo4jTarget | None]:
    """The source, and the nodes at the URI `target` that have a file's result.

    `reading` holds the given fields of the source, and `writing` those that say how Neo4j has the result.
    """
    writing = given(writing)
    if is_neo4j(source):
        foreign = {name: value for name, value in reading.items() if name not in Neo4jSource.model_fields}
        refuse_given(foreign, "is for a file, and the source is Neo4j.")
        if target:
            refuse("A Neo4j source is also where its result is. Leave out the second URI.")
        return selection.source(source, **reading, **writing), None
    file = FileSource(path=source, **reading)
    if not target:
        refuse_given(asdict(selection) | writing, "is for Neo4j, and no Neo4j URI was given.")
        return file, None
    edges = {name: getattr(selection, name) for name in ("relationship", "query", "parameter")}
    refuse_given(edges, "selects edges in Neo4j, but they come from the file.")
    if not selection.key:
        refuse("A file's result in Neo4j needs --key: the property that holds the ids used in the file.")
    key, database = selection.keys(), selection.database or ""
    return file, Neo4jTarget(uri=target, database=database, labels=selection.label, key=key, **writing)
