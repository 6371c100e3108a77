"""The name that a run has in the Prefect UI."""

import re
from pathlib import PurePosixPath

from prefect.context import FlowRunContext

from .parameters import FileSource, Neo4jSource

_LONGEST = 60
_MADE_UP = re.compile(r"[a-z]+-[a-z]+")  # as Prefect names a run: brave-otter


def run_name() -> str:
    """The source, then the name that Prefect made up. A name that a person chose stays as it is."""
    context = FlowRunContext.get()
    assert context
    assert context.flow_run
    name, source = context.flow_run.name, (context.parameters or {}).get("source")
    # Only a source that passed validation is known to hold no secret.
    if isinstance(source, FileSource | Neo4jSource) and _MADE_UP.fullmatch(name):
        return f"{source_name(source)} {name}"
    return name


def source_name(source: FileSource | Neo4jSource) -> str:
    """Short, and with nothing of a URI's query or of the Cypher, either of which might hold a secret."""
    if isinstance(source, Neo4jSource):
        host = re.split(r"[/?#]", source.uri.partition("://")[2])[0].rpartition("@")[2]
        selected = "query" if source.query else ",".join(source.labels or source.relationships)
        name = "/".join(filter(None, [host, source.database, selected]))
    else:
        path = PurePosixPath(re.split(r"[?#]", source.path)[0] if "://" in source.path else source.path)
        name = f"{path.parent.name}/{path.name}".lstrip("/") if re.search(r"[*?\[]", path.name) else path.name
    return "".join(filter(str.isprintable, name))[:_LONGEST] or "graph"
