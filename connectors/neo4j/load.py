"""An edge table into Neo4j, as nodes and relationships."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from neo4j import ManagedTransaction

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import clean, counted, warnings_of
from graphline.algorithm.inputs.node_ids import storage

from .access import keys
from .access.database import connect, run
from .access.names import quoted
from .access.scan import scan
from .settings import Connection, Selection
from .store.lease import Lease, Progress, hold


@dataclass(frozen=True)
class LoadReport:
    """How many nodes and distinct relationships the table has, and how many of them were new."""

    nodes: int
    relationships: int
    new_nodes: int
    new_relationships: int
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return (
            f"Loaded {counted(self.nodes, 'node')} ({self.new_nodes:,} new) and "
            f"{counted(self.relationships, 'relationship')} ({self.new_relationships:,} new) into Neo4j."
        )


def load(
    connection: Connection,
    edges: pa.Table,
    *,
    label: str,
    relationship: str,
    key: str,
    progress: Progress | None = None,
) -> LoadReport:
    """Add the nodes and relationships of `edges` that the database lacks. Nothing is changed or deleted.

    Loading the same table again adds nothing, so that is also how an interrupted load is finished.
    """
    selection, edges = Selection((label,), (relationship,), key=key), clean(edges)
    if not len(edges):
        raise InputError("The input has no edges, so there is nothing to load.")
    ends = [storage(edges[name]) for name in ("source", "target")]
    ids = pc.unique(pa.chunked_array([*ends[0].chunks, *ends[1].chunks])).sort()
    wanted = pa.table(keys.spell_ids(ids.cast(edges["source"].type)))
    pairs = pa.table([pc.index_in(end, ids) for end in ends], ["source", "target"])
    pairs = (
        pairs.group_by(pairs.column_names)
        .aggregate([])
        .sort_by([(name, "ascending") for name in pairs.column_names])
    )
    with connect(connection) as database, hold(database, "label", label, progress) as lease:
        nodes, new_nodes = _find_or_create(lease, selection, wanted)
        linked, new_relationships = _link(lease, selection, nodes, pairs)
    warnings = warnings_of(edges)
    if lost := len(pairs) - linked:
        warnings.append(f"Skipped {counted(lost, 'relationship')} whose node was deleted during the load.")
    return LoadReport(len(ids), linked, new_nodes, new_relationships, tuple(warnings))


def _find_or_create(lease: Lease, selection: Selection, wanted: pa.Table) -> tuple[pa.Table, int]:
    """The `element` id, `key` and `kind` of each wanted node, row for row, and how many are new."""
    spellings = wanted["key"].combine_chunks()
    found = scan(
        lease.database,
        selection.condition(),
        ["elementId(n)", selection.key_expression],
        _node_table,
        keep=lambda part: part.filter(pc.is_in(part["key"], spellings)),
    )
    keys.check_distinct(found, selection.key)
    absent = wanted.filter(pc.invert(pc.is_in(spellings, found["key"].combine_chunks())))
    # A transaction that may have committed is never repeated, so CREATE makes no duplicates.
    query = f"""
        UNWIND $keys AS key CREATE (n:{quoted(selection.labels[0])}) SET {selection.key_expression} = key
        RETURN collect(elementId(n)), collect(key)"""

    def create(batch: pa.Table, tx: ManagedTransaction) -> pa.Table:
        return _node_table(*run(tx, query, keys=keys.as_values(batch)).single(strict=True))

    nodes = pa.concat_tables([found, *lease.in_batches("Creating nodes", absent, create)]).combine_chunks()
    return nodes.take(pc.index_in(spellings, nodes["key"].combine_chunks())), len(absent)


def _link(lease: Lease, selection: Selection, nodes: pa.Table, pairs: pa.Table) -> tuple[int, int]:
    """How many of the relationships now exist, and how many of them are new."""
    query = f"""
        UNWIND range(0, size($source) - 1) AS i
        MATCH (n) WHERE elementId(n) = $source[i]
        WITH n, i WHERE [{selection.key_expression}] = [$source_key[i]]
        WITH n AS source, i
        MATCH (n) WHERE elementId(n) = $target[i]
        WITH source, n, i WHERE [{selection.key_expression}] = [$target_key[i]]
        MERGE (source)-[:{quoted(selection.relationships[0])}]->(n)
        RETURN count(DISTINCT i)"""

    def merge(batch: pa.Table, tx: ManagedTransaction) -> tuple[int, int]:
        parameters: dict[str, list[Any]] = {}
        for end in batch.column_names:
            rows = nodes.take(batch[end])
            parameters |= {end: rows["element"].to_pylist(), f"{end}_key": keys.as_values(rows)}
        outcome = run(tx, query, **parameters)
        return outcome.value()[0], outcome.consume().counters.relationships_created

    linked, new = zip(*lease.in_batches("Creating relationships", pairs, merge), strict=True)
    return sum(linked), sum(new)


def _node_table(elements: list[str], values: list[Any]) -> pa.Table:
    return pa.table({"element": pa.array(elements, pa.large_string()), **keys.spell(values)})
