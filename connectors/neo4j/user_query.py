"""Edges from the user's own Cypher, which runs as it is written, and only if it does not write."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from neo4j import ManagedTransaction, Result
from neo4j.exceptions import ClientError
from neo4j.graph import Node

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.columns import weight_warnings
from graphline.algorithm.inputs.edge_table import counted, with_warnings

from .access import keys
from .access.database import Database
from .access.errors import is_worth_repeating
from .settings import Selection

CHUNK = 50_000
EXAMPLE = "RETURN a.id AS source, b.id AS target"


def read_query(database: Database, selection: Selection) -> tuple[pa.Table, pa.Array]:
    """The edges that the query returns, and the sources of the rows that have no target."""
    sources, targets, unused = database.read(lambda tx: _run_checked(tx, selection))
    if not len(sources):
        raise InputError("The selection is empty: the query returned no rows. Check it, and its parameters.")
    paired = pc.not_equal(targets["kind"], keys.MISSING)
    ends = pa.concat_tables(
        [sources.filter(paired), targets.filter(paired), sources.filter(pc.invert(paired))]
    )
    if ends["key"].null_count:
        raise InputError(
            f"The key is missing, or is not text, bytes or a whole number, in "
            f"{counted(ends['key'].null_count, 'value')} that the query returned. "
            f"Return nodes or their keys, as in {EXAMPLE}."
        )
    ids, count = keys.as_ids(ends), pc.sum(paired).as_py()
    if not count:
        raise InputError("The selection is empty: no row of the query has a target. Check the query.")
    if selection.key is None:
        _check_element_ids(database, ids)
    warnings = list(weight_warnings(unused))
    if lone := len(sources) - count:
        warnings.append(
            f"The query returned {counted(lone, 'row')} with no target; each is a node, not an edge."
        )
    edges = pa.table({"source": ids[:count], "target": ids[count : 2 * count]})
    return with_warnings(edges, warnings), pc.unique(ids[2 * count :])


def _run_checked(tx: ManagedTransaction, selection: Selection) -> tuple[pa.Table, pa.Table, list[str]]:
    """The keys of the sources and of the targets, and the names of the other columns."""
    query, parameters = selection.query or "", dict(selection.parameters)
    try:
        columns = _explain(tx, query, parameters)
        source, target = _end_columns(columns)
        records = tx.run(query, parameters)
        chunks = [
            [pa.table(keys.spell(values)) for values in chunk]
            for chunk in _chunks(records, columns.index(source), columns.index(target), selection.key)
        ]
    except ClientError as error:
        if ".Statement." not in (error.code or "") or is_worth_repeating(error):
            raise
        raise InputError(f"Neo4j refused the query: {error.message}") from error
    sources, targets = (pa.concat_tables(end) for end in zip(*chunks, strict=True))
    return sources, targets, [name for name in columns if name not in (source, target)]


def _explain(tx: ManagedTransaction, query: str, parameters: dict[str, Any]) -> list[str]:
    """The columns of a query that only reads."""
    try:
        explanation = tx.run(f"EXPLAIN {query}", parameters)
    except (OverflowError, TypeError, ValueError) as error:
        raise InputError(f"The query or a parameter of it cannot be sent to Neo4j: {error}") from error
    columns = list(explanation.keys())
    if explanation.consume().query_type != "r":
        raise InputError(
            "The query would write to the database, so it was not run. Give one that only reads."
        )
    return columns


def _end_columns(columns: list[str]) -> list[str]:
    by_name = {name.lower(): name for name in columns}
    if "source" in by_name and "target" in by_name:
        return [by_name["source"], by_name["target"]]
    if len(columns) == 2:
        return columns
    raise InputError(
        f"The query must return two columns, or name two of them, as in {EXAMPLE}. "
        f"It returns {', '.join(columns) or 'none'}."
    )


def _chunks(
    records: Result, source: int, target: int, key: str | None
) -> Iterator[tuple[list[Any], list[Any]]]:
    """The keys of the two ends. A list in the target column holds a node's neighbours."""
    sources: list[Any] = []
    targets: list[Any] = []
    for record in records:
        neighbours = record[target]
        neighbours = (neighbours or [None]) if isinstance(neighbours, list) else [neighbours]
        sources += [_key_of(record[source], key)] * len(neighbours)
        targets += [_key_of(neighbour, key) for neighbour in neighbours]
        if len(sources) >= CHUNK:
            yield sources, targets
            sources, targets = [], []
    yield sources, targets


def _key_of(value: Any, key: str | None) -> Any:
    if not isinstance(value, Node):
        return value
    if key is None:
        return value.element_id
    if key not in value:
        raise InputError(
            f"The key {key!r} is missing on the node with element id {value.element_id}. "
            "Mend such nodes, or name another property with --key."
        )
    return value[key]


def _check_element_ids(database: Database, ids: pa.Array) -> None:
    sample = ids[:100].to_pylist()
    found = "UNWIND $ids AS id MATCH (n) WHERE elementId(n) = id RETURN count(n)"
    if not isinstance(sample[0], str) or not database.fetch(found, ids=sample)[0][0]:
        raise InputError(
            f"The query returns values such as {sample[0]!r}, which are not element ids. "
            "Name the property that holds them with --key."
        )
