"""A subgraph out of Neo4j."""

from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import with_warnings

from .access import keys
from .access.database import Database, connect
from .access.names import any_of
from .access.scan import scan
from .settings import Connection, Selection
from .user_query import read_query

NO_KEY_WARNING = (
    "No --key was given, so nodes are known by their element ids. Neo4j reuses the id of a deleted node: "
    "if nodes are deleted and created during the run, a result may land on the wrong one."
)


class Subgraph(NamedTuple):
    """The edges, as `source` and `target`, and nodes, among which is every selected node with no edge."""

    edges: pa.Table
    nodes: pa.Array


def read_graph(connection: Connection, selection: Selection) -> Subgraph:
    """Read a selection, naming its nodes by their keys. Nothing is written.

    Raises:
        InputError: The login, a name or the query is wrong, a key is missing or repeats, or there is no edge.
        TransientError: The server cannot be reached for now.
    """
    with connect(connection) as database:
        database.check_names(selection)
        edges, nodes = (read_query if selection.query else _read_labels)(database, selection)
    return Subgraph(with_warnings(edges, [] if selection.key else [NO_KEY_WARNING]), nodes)


def _read_labels(database: Database, selection: Selection) -> tuple[pa.Table, pa.Array]:
    # Edges travel as internal ids, which are small, cost no property read, and hold within a transaction.
    among = f"WHERE {selection.condition('m')}" if selection.labels else ""
    targets = f"[(n)-[{any_of(selection.relationships)}]->(m) {among} | id(m)]"
    rows = scan(database, selection.condition(), ["id(n)", selection.key_expression, targets], _adjacency)
    keys.check_usable(rows, selection.key)
    keys.check_distinct(rows, selection.key)
    nodes = keys.as_ids(rows)
    edges = pa.table(
        {
            "source": nodes.take(pc.list_parent_indices(rows["targets"])),
            "target": nodes.take(pc.index_in(pc.list_flatten(rows["targets"]), rows["id"].combine_chunks())),
        }
    ).drop_null()  # there is no snapshot, so an edge may lead to a node that is newer than the scan
    if not len(edges):
        raise InputError(
            f"The selection is empty: it has {len(nodes):,} nodes and no relationship between them. "
            "Give --label for the nodes at both ends of the relationships."
        )
    return edges, nodes


def _adjacency(ids: list[int], values: list[Any], targets: list[list[int]]) -> pa.Table:
    return pa.table(
        {
            "id": pa.array(ids, pa.int64()),
            **keys.spell(values),
            "targets": pa.array(targets, pa.list_(pa.int64())),
        }
    )
