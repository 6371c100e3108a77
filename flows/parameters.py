"""The flow's parameters. Their titles and descriptions are the text of the run form."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from .form import add_idle_tabs
from .secrets.uris import NO_SECRET_PATTERN, SECRET_IN_URI, holds_secret


def _without_secret(text: str) -> str:
    if holds_secret(text):
        raise ValueError(SECRET_IN_URI)
    return text


# Blank means "not given", because the run form hides the box of a text that may be None behind a tab.
Text = Annotated[str, BeforeValidator(lambda text: "" if text is None else text)]
Location = Annotated[
    Text, Field(json_schema_extra={"pattern": NO_SECRET_PATTERN}), AfterValidator(_without_secret)
]

_Uri = Annotated[Location, Field(title="URI", description="The server, such as neo4j://localhost:7687.")]
_Database = Annotated[Text, Field(description="The database, if it is not the user's default one.")]
_Prefix = Annotated[
    str, Field(description="Starts the name of each property written, as in line_outlier and line_rank.")
]
_CreateIndex = Annotated[bool, Field(description="Index the coordinate, so that range queries are fast.")]
_DryRun = Annotated[bool, Field(description="Say what would change in Neo4j, and change nothing there.")]


def _for_the_form(schema: dict[str, Any]) -> None:
    schema["description"] = schema.get("description", "").partition("\n\n")[0]  # the rest is for programmers
    add_idle_tabs(schema)


class _Parameters(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, json_schema_extra=_for_the_form
    )


class FileSource(_Parameters):
    """An edge list with one row for each edge, as Parquet or text.

    A `source` for `embed_graph`, whose fields mean what the arguments of `read_edges` do. Making one
    touches no file. An unknown field, or a password in the path, raises pydantic's `ValidationError`.

    Examples:
        >>> FileSource(path="roads.csv", source_column="from", target_column="to").source_column
        'from'
    """

    path: Location = Field(description="A file, folder, glob or object-store URI, as the worker sees it.")
    source_column: Text = Field(
        default="", description="The column with one end of each edge. Usual names are found without this."
    )
    target_column: Text = Field(default="", description="The column with the other end.")
    where: Text = Field(default="", description="Use only some rows, as in: type = 'ROAD' and score >= 0.5")
    delimiter: Text = Field(default="", description="For text: what separates columns. Usually detected.")
    header: bool | None = Field(
        default=None, description="For text: whether the first row names the columns. Usually detected."
    )
    encoding: Text = Field(
        default="", description="For text: its encoding, such as cp1252. Usually detected."
    )
    comment: str | None = Field(
        default=None, description="For text: the characters that start a comment line. Usually detected."
    )


class Neo4jSource(_Parameters):
    """Part of a Neo4j database. The results are written back to its nodes as properties.

    A `source` for `embed_graph`. Making one asks the server nothing, and the login is no part of it.

    Examples:
        >>> Neo4jSource(uri="neo4j://localhost", labels=["Read"], relationships=["OVERLAPS"], key="id").prefix
        'line'
    """

    uri: _Uri
    database: _Database = ""
    labels: list[str] = Field(default=[], description="Take the nodes that have any of these labels.")
    relationships: list[str] = Field(default=[], description="Take the relationships of any of these types.")
    key: Text = Field(
        default="",
        description="The property that identifies a node, such as id. Blank uses elementId, which is risky.",
    )
    query: Text = Field(
        default="", description="Or select the edges with read-only Cypher that returns source and target."
    )
    parameters: dict[str, Any] = Field(
        default={}, description="Values for the query's $parameters. Not for secrets."
    )
    prefix: _Prefix = "line"
    create_index: _CreateIndex = False
    dry_run: _DryRun = False


class Neo4jTarget(_Parameters):
    """Nodes already in Neo4j that get the results of a file's graph as properties.

    The `write_to` of `embed_graph`. A node is found by its `key`, and none is created.

    Examples:
        >>> Neo4jTarget(uri="neo4j://localhost", labels=["Read"], key="id").dry_run
        False
    """

    uri: _Uri
    database: _Database = ""
    labels: list[str] = Field(default=[], description="Look among the nodes that have any of these labels.")
    key: str = Field(description="The property that holds the ids used in the file.")
    prefix: _Prefix = "line"
    create_index: _CreateIndex = False
    dry_run: _DryRun = False


class Options(_Parameters):
    """What to ask for. With neither limit, graphline finds the truest order and measures its distortion.

    The `options` of `embed_graph`, whose fields mean what the arguments of `embed` do.

    Examples:
        >>> Options(distortion=5).model_dump(exclude_unset=True)
        {'distortion': 5.0}
    """

    distortion: Annotated[float, Field(ge=1)] | None = Field(
        default=None,
        description="The longest that an edge may be on the line, where a step between neighbours is 1. "
        "A smaller number gives a tighter line and removes more nodes. Choose float to give one.",
    )
    max_outliers: Annotated[int, Field(ge=0)] | None = Field(
        default=None,
        description="The most nodes that may be removed to untangle the graph. Choose int to give one.",
    )
    method: Literal["refined", "paper"] = Field(
        default="refined",
        description="'refined' suits real data. 'paper' is the published algorithm, which has a worst-case "
        "guarantee but far looser results, and needs a distortion.",
    )
    start: Text | int = Field(default="", description="The id of a node whose end of the line comes first.")
    seed: int = Field(
        default=0, ge=0, description="The same graph, options and seed always give the same result."
    )
