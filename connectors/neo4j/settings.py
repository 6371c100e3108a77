"""Which database, which part of it, and where results go. Plain values: nothing here connects."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from graphline.algorithm.errors import InputError

from .access.names import FIELDS, LEASE_LABEL, MARK, RUN_LABEL, any_of, check_name, fingerprint, quoted

SCHEMES = ("neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc")


@dataclass(frozen=True)
class Connection:
    """A database. Credentials that are left out come from NEO4J_USERNAME and NEO4J_PASSWORD."""

    uri: str
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    database: str | None = None

    def __post_init__(self) -> None:
        # No message repeats the URI: a malformed one may hide a password anywhere.
        if "@" in self.uri:
            raise InputError(
                "The Neo4j URI holds credentials, which would end up in logs. Leave them out, and set "
                "NEO4J_USERNAME and NEO4J_PASSWORD or use a credentials block."
            )
        try:
            parts = urlsplit(self.uri)
            usable = parts.scheme in SCHEMES and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise InputError(
                f"A Neo4j URI looks like neo4j://host:7687, and starts with one of {', '.join(SCHEMES)}."
            )
        if parts.path.strip("/") or parts.query or parts.fragment:
            raise InputError("A Neo4j URI ends with its host or port. Name a database with --database.")
        if self.database is not None:
            check_name("database", self.database)

    def login(self) -> tuple[str, str] | None:
        """None, if there is no password, suits a server that asks for none."""
        password = self.password or os.environ.get("NEO4J_PASSWORD")
        return (self.username or os.environ.get("NEO4J_USERNAME") or "neo4j", password) if password else None


@dataclass(frozen=True)
class Selection:
    """A subgraph, and the property that identifies its nodes.

    Attributes:
        labels: Select the nodes with any of these. With a query, they only say where keys are looked up.
        relationships: Follow these types, or all. With no labels, select the nodes that they touch.
        query: Cypher that returns the edges, as `source` and `target`.
        parameters: The values of the query's parameters.
        key: A property whose value is different on each node. Without one, element ids are used.
    """

    labels: tuple[str, ...] = ()
    relationships: tuple[str, ...] = ()
    query: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    key: str | None = None

    def __post_init__(self) -> None:
        for attribute, kind in ("labels", "label"), ("relationships", "relationship type"):
            given = getattr(self, attribute)
            names = [given] if isinstance(given, str) else list(given)
            for name in names:
                check_name(kind, name)
            object.__setattr__(self, attribute, tuple(sorted(set(names))))
        if self.key is not None:
            check_name("key", self.key)
        if {RUN_LABEL, LEASE_LABEL} & set(self.labels):
            raise InputError(f"The labels {RUN_LABEL} and {LEASE_LABEL} are graphline's own. Use another.")
        if self.query is None:
            if self.parameters:
                raise InputError("Parameters belong to a query. Give --query, or leave them out.")
        elif not self.query.strip():
            raise InputError("The query is empty. It must return the edges, as `source` and `target`.")
        elif self.relationships:
            raise InputError(
                "A query chooses its own relationships. Give --query or --relationship, not both."
            )

    @property
    def job(self) -> str:
        """The same for every run on this selection, however the graph has changed."""
        query = self.query and " ".join(self.query.split())
        return fingerprint(self.labels, self.relationships, query, dict(self.parameters))

    @property
    def run_stem(self) -> str:
        """How the id of each of this job's runs starts."""
        return f"{MARK}{self.job}-"

    @property
    def key_expression(self) -> str:
        """The key of the node `n`, in Cypher."""
        return "elementId(n)" if self.key is None else f"n.{quoted(self.key)}"

    def condition(self, node: str = "n") -> str:
        """Cypher that is true of the selected nodes. For a query, of the nodes that it may name."""
        if self.labels:
            return f"{node}{any_of(self.labels)}"
        if self.relationships:
            return f"EXISTS {{ ({node})-[{any_of(self.relationships)}]-() }}"
        return f"NOT {node}{any_of((RUN_LABEL, LEASE_LABEL))}"


@dataclass(frozen=True)
class Destination:
    """The nodes that get a result, and the prefix of the properties that hold it."""

    selection: Selection
    prefix: str = "line"
    create_index: bool = False

    def __post_init__(self) -> None:
        check_name("prefix", self.prefix)
        if self.selection.key in [f"{self.prefix}_{name}" for name in (*FIELDS, "run")]:
            raise InputError(
                f"The result would overwrite the key {self.selection.key!r}. Use another --prefix."
            )
        if self.create_index and not self.selection.labels:
            raise InputError("Neo4j indexes a property of a label, so --create-index needs --label.")
