"""A table's rows as relationships, and its further columns as their properties."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from neo4j import ManagedTransaction
from pyarrow import types

from ..access import keys
from ..access.database import run
from ..access.names import quoted
from .lease import Lease

# A row is there already if a relationship has all its values. If not, it gets a relationship of its own while
# the pair has fewer than it has had rows, and otherwise completes one that contradicts none of its values.
_WITH_PROPERTIES = """
    CALL (source, n, i) {{
        WITH $properties[i] AS row, [(source)-[r:{type}]->(n) | r] AS present
        WITH row, present,
            none(r IN present WHERE all(p IN keys(row) WHERE coalesce(r[p] = row[p], false))) AS lacks
        WITH row, lacks, lacks AND size(present) <= $earlier[i] AS new,
            [r IN present WHERE all(p IN keys(row) WHERE coalesce(r[p] = row[p], true))][..1] AS fitting
        FOREACH (_ IN CASE WHEN new THEN [1] ELSE [] END | CREATE (source)-[r:{type}]->(n) SET r = row)
        FOREACH (r IN CASE WHEN lacks AND NOT new THEN fitting ELSE [] END | SET r += row)
        RETURN lacks AND NOT new AND fitting = [] AS differs
    }}
    RETURN count(i), count(CASE WHEN differs THEN 1 END)"""
_BARE = "MERGE (source)-[:{type}]->(n) RETURN count(DISTINCT i), 0"


class Linked(NamedTuple):
    """How many rows now have a relationship, how many of those are new, and how many have other values."""

    rows: int
    new: int
    differing: int


def as_properties(columns: pa.Table) -> tuple[dict[str, pa.ChunkedArray], list[str]]:
    """The columns in types that Neo4j can store, and the names of those that it cannot."""
    kept, refused = {}, []
    for name, column in zip(columns.column_names, columns.columns, strict=True):
        if (
            name.strip()
            and "\0" not in name
            and name not in kept
            and (stored := _storable(column)) is not None
        ):
            kept[name] = stored
        else:
            refused.append(name)
    return kept, refused


def distinct_rows(pairs: pa.Table, properties: dict[str, pa.ChunkedArray]) -> pa.Table:
    """Each distinct row's `source`, `target` and `row` number, and how many `earlier` ones its pair has."""
    columns = [*pairs.columns, *map(_groupable, properties.values())]
    names = ["source", "target", *map(str, range(len(properties)))]
    rows = (
        pa.table([*columns, np.arange(len(pairs))], [*names, "row"])
        .group_by(names)
        .aggregate([("row", "min")])
    )
    rows = rows.select(["source", "target", "row_min"]).rename_columns(["source", "target", "row"])
    rows = rows.sort_by([(name, "ascending") for name in rows.column_names])
    places = np.arange(len(rows))
    first = np.diff(rows["source"], prepend=-1).astype(bool) | np.diff(rows["target"], prepend=-1).astype(
        bool
    )
    return rows.append_column("earlier", pa.array(places - np.maximum.accumulate(places * first)))


def link(
    lease: Lease, key: str, relationship: str, nodes: pa.Table, rows: pa.Table, properties: pa.Table
) -> Linked:
    """Add the `distinct_rows` that are lacking. Their ends are places in `nodes`; `key` is that of `n`."""
    query = f"""
        UNWIND range(0, size($source) - 1) AS i
        MATCH (n) WHERE elementId(n) = $source[i]
        WITH n, i WHERE [{key}] = [$source_key[i]]
        WITH n AS source, i
        MATCH (n) WHERE elementId(n) = $target[i]
        WITH source, n, i WHERE [{key}] = [$target_key[i]]
        {(_WITH_PROPERTIES if properties.num_columns else _BARE).format(type=quoted(relationship))}"""
    properties = properties.combine_chunks()

    def merge(batch: pa.Table, tx: ManagedTransaction) -> Linked:
        parameters: dict[str, list[Any]] = {}
        for end in "source", "target":
            ends = nodes.take(batch[end])
            parameters |= {end: ends["element"].to_pylist(), f"{end}_key": keys.as_values(ends)}
        if properties.num_columns:
            parameters["earlier"] = batch["earlier"].to_pylist()
            parameters["properties"] = [
                {name: value for name, value in row.items() if value is not None}
                for row in properties.take(batch["row"]).to_pylist()
            ]
        outcome = run(tx, query, **parameters)
        ((linked, differing),) = outcome.values()
        return Linked(linked, outcome.consume().counters.relationships_created, differing)

    batches = list(lease.in_batches("Creating relationships", rows, merge))
    return Linked(*map(sum, zip(*batches, strict=True)))


def _storable(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    kind = column.type
    if types.is_dictionary(kind):
        return _storable(column.cast(kind.value_type))
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        members = _storable(pc.list_flatten(column))
        if members is None or members.null_count or types.is_nested(members.type) or _is_bytes(members.type):
            return None
        return column.cast(pa.large_list(members.type))
    if types.is_integer(kind) or (types.is_decimal(kind) and kind.scale == 0):
        fits = all(-(2**63) <= (end.as_py() or 0) < 2**63 for end in pc.min_max(column).values())
        return column.cast(pa.int64() if fits else pa.large_string())
    if types.is_floating(kind) or types.is_decimal(kind):
        numbers = column.cast(pa.float64())
        return pc.if_else(pc.is_nan(numbers), None, numbers)
    if types.is_timestamp(kind):
        return column.cast(pa.timestamp("us", kind.tz and "UTC"), safe=False)
    if kind == pa.uuid():
        return pa.chunked_array([[value and str(value) for value in column.to_pylist()]], pa.large_string())
    if kind in (pa.string(), pa.large_string(), pa.string_view()):
        return column.cast(pa.large_string())
    if _is_bytes(kind):
        return column.cast(pa.large_binary())
    return column if types.is_boolean(kind) or types.is_temporal(kind) or types.is_null(kind) else None


def _is_bytes(kind: pa.DataType) -> bool:
    return kind in (pa.binary(), pa.large_binary(), pa.binary_view()) or isinstance(
        kind, pa.FixedSizeBinaryType
    )


def _groupable(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Arrow cannot group by lists."""
    if not types.is_nested(column.type):
        return column
    return pc.binary_join(column.cast(pa.large_list(pa.large_string())), pa.scalar("\0", pa.large_string()))
