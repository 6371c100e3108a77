"""The groups of flags that several commands share."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Annotated, Any, NoReturn

from cyclopts import Group, Parameter

from ..parameters import FileSource, Neo4jSource

FILES = Group("Files", sort_key=2)
NEO4J = Group("Neo4j", sort_key=3)


@Parameter(name="*", group=FILES)
@dataclass(frozen=True, kw_only=True)
class FileFlags:
    """How to read an edge list.

    Args:
        source_column: The column with one end of each edge. Usual names are found without this.
        target_column: The column with the other end.
        where: Use only some rows, as in "type = 'ROAD' and score >= 0.5".
        delimiter: For text: what separates columns. Usually detected, as are the next three.
        header: For text: whether the first row names the columns.
        encoding: For text: its encoding, such as cp1252.
        comment: For text: the characters that start a comment line.
    """

    source_column: str | None = None
    target_column: str | None = None
    where: str | None = None
    delimiter: str | None = None
    header: Annotated[bool | None, Parameter(negative="--no-header")] = None
    encoding: str | None = None
    comment: str | None = None

    def source(self, path: str) -> FileSource:
        return FileSource(path=path, **asdict(self))


@Parameter(name="*", group=NEO4J, show_default=False)
@dataclass(frozen=True, kw_only=True)
class SelectionFlags:
    """Which part of a database.

    Args:
        label: The nodes with this label. Repeat it for several.
        relationship: The relationships of this type. Repeat it for several.
        query: Or the edges that this read-only Cypher returns as source and target.
        parameter: NAME=VALUE for the query's $NAME. VALUE is read as JSON, or else as text.
        key: The property that identifies a node.
        database: The database, if it is not the user's default one.
    """

    label: list[str] = field(default_factory=list)
    relationship: list[str] = field(default_factory=list)
    query: str | None = None
    parameter: list[str] = field(default_factory=list)
    key: str | None = None
    database: str | None = None

    def source(self, uri: str, **writing: Any) -> Neo4jSource:
        return Neo4jSource(
            uri=uri,
            database=self.database or "",
            labels=self.label,
            relationships=self.relationship,
            key=self.key or "",
            query=self.query or "",
            parameters=dict(map(_query_parameter, self.parameter)),
            **writing,
        )


NO_FILE_FLAGS, NO_SELECTION = FileFlags(), SelectionFlags()


def _query_parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        refuse("--parameter takes NAME=VALUE, such as --parameter least=0.9.")
    try:
        return name, json.loads(value, parse_constant=str)
    except ValueError:
        return name, value


def refuse_blanks(arguments: Sequence[str]) -> None:
    """The flow takes a blank as "not given", but here it is usually a shell variable that was not set."""
    for before, argument in pairwise(arguments):
        flag, value = argument.split("=", 1) if re.match(r"--[\w-]+=", argument) else (before, argument)
        if not value and flag != "--comment":
            refuse(f"The value after {flag} is empty.")


def refuse_given(flags: dict[str, Any], reason: str) -> None:
    """A flag that would be ignored is a mistake worth hearing of."""
    for name, value in flags.items():
        if value not in (None, []):
            refuse(f"--{name.replace('_', '-')} {reason}")


def refuse(message: str) -> NoReturn:
    from graphline.algorithm import InputError

    raise InputError(message)
