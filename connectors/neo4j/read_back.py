"""The result that a database holds: to compare a new one with, or to check against the graph."""

from dataclasses import replace
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm import Result
from graphline.algorithm.errors import InputError, TransientError

from ..verify import Violation, verify
from ..verify.network import Network
from .access import keys
from .access.database import Database, connect
from .access.names import FIELDS, OPTIONAL_FIELDS
from .read import Subgraph, read_graph
from .settings import Connection, Destination
from .store import runs
from .store.facts import certificate_of, summary_of
from .store.ownership import Owner
from .store.values import stored_values


def read_stored(
    connection: Connection, destination: Destination, nodes: pa.Array | None = None
) -> Result | None:
    """Read back the result that the destination's nodes hold, in one pass over them.

    A node that has since been deleted, or has left the selection or lost its values, is a row of nulls. If
    the record has no certificate, the result claims no bound. If it is from before records had a summary,
    `edges` is None.

    Args:
        nodes: The ids of today's graph. The result's ids get their type, and other nodes count as gone. If
            this job has no result, one that another job left on these nodes is taken.

    Returns:
        The result, or None if there is none, or none that is whole: a run is writing, or died while it did.

    Raises:
        InputError: The login is wrong, or a key repeats.
        TransientError: The server cannot be reached for now.
    """
    with connect(connection) as database:
        found = _find(database, destination, nodes)
    return None if found is None else _result(destination, *found)


def verify_stored(connection: Connection, destination: Destination, graph: Subgraph | None = None) -> str:
    """Check the result in a database, as `verify` checks a folder, and at the same cost.

    Args:
        graph: What the result was made from, if that was a file or points. By default it is the selection,
            with the filter that the run had if it has none.

    Returns:
        One line that says what was confirmed, and what could not be checked.

    Raises:
        InputError: The selection has no whole result under this prefix.
        Violation: Names the first rule that is broken. A graph that has changed since the run breaks some.
    """
    selection = destination.selection
    with connect(connection) as database:
        database.check_names(selection)
        owner = Owner.of(database, destination.prefix, selection)
        if graph is None and selection.where is None:
            selection = replace(selection, where=runs.filter_of(database, owner))
        edges, nodes = graph or read_graph(connection, selection)
        network = Network.of(edges, nodes)
        found = _find(database, destination, network.ids)
    if found is None:
        raise InputError(
            f"These nodes hold no whole result under the prefix {destination.prefix!r}: no run has written "
            "one, or a run is writing or died. Check --prefix and the selection, or run the job."
        )
    record, table = found
    if lost := table["node"].null_count:
        raise Violation(f"of the {len(table):,} nodes that it was written to, {lost:,} are gone or damaged")
    result = _result(destination, record, table)
    if result.summary["edges"] is None:
        result = replace(result, summary=_with_unrecorded(result.summary, edges=len(network.low)))
    verdict = verify(edges, result, nodes)
    if _certificate(destination, record) is None:
        verdict += (
            f" The record's lowerBound, {record.get('lowerBound')}, is not checked: it has no certificate."
        )
    return verdict


def _find(
    database: Database, destination: Destination, nodes: pa.Array | None
) -> tuple[dict[str, Any], pa.Table] | None:
    """The complete record that the nodes point to, and their table."""
    prefix, owner = destination.prefix, Owner.of(database, destination.prefix, destination.selection)
    before = runs.finished(database, prefix)
    if not before:
        return None
    rows = stored_values(
        database, destination, lambda part: pc.is_in(part["run"], pa.array(list(before), pa.large_string()))
    )
    rows = rows.filter(pc.and_not(pc.and_(rows["key"].is_valid(), _is_whole(rows)), rows["misfit"]))
    rows, ids = (rows, keys.as_ids(rows)) if nodes is None else keys.among(rows, nodes)
    held = {row["values"]: row["counts"] for row in pc.value_counts(rows["run"]).to_pylist()}
    candidates = [name for name in held if owner.owns(name) or nodes is not None]
    if not candidates:
        return None
    run = max(candidates, key=lambda name: (owner.owns(name), held[name]))
    record = runs.record(database, prefix, run)
    if not record or record.get("state") != "complete" or record.get("finishedAt") != before[run]:
        raise TransientError("Another run wrote its result while this one read the last. Run again.")
    rows = rows.append_column("node", ids).filter(pc.equal(rows["run"], run))
    keys.check_distinct(database, destination.selection, rows)
    fields = [*FIELDS, *(name for name, tag in OPTIONAL_FIELDS.items() if tag in run)]
    table = rows.select(["node", *fields])
    gone = [pa.nulls(max(0, record["nodes"] - len(table)), column.type) for column in table.columns]
    return record, pa.concat_tables([table, pa.table(gone, table.column_names)]).combine_chunks()


def _is_whole(rows: pa.Table) -> pa.ChunkedArray:
    """Whether a node has every property that a run would have given it."""
    placed = reduce(pc.and_, (rows[name].is_valid() for name in ("coordinate", "rank", "segment")))
    tests = [pc.if_else(rows["outlier"], rows["reason"].is_valid(), placed).fill_null(False)]
    for name, tag in OPTIONAL_FIELDS.items():
        tests.append(pc.equal(rows[name].is_valid(), pc.match_substring(rows["run"], tag)))
    return reduce(pc.and_, tests)


def _certificate(destination: Destination, record: dict[str, Any]) -> dict[str, Any] | None:
    """It names nodes by the key that its run had, so under another it is of no use."""
    return certificate_of(record) if record.get("key") == destination.selection.key_text else None


def _result(destination: Destination, record: dict[str, Any], table: pa.Table) -> Result:
    summary, certificate = summary_of(record), _certificate(destination, record)
    if certificate is None:
        certificate = {"distortion": summary["target_distortion"], "obstructions": []}
        summary |= {"lower_bound": 0, "distortion_bound": None}
        summary.pop("optimal", None)
    return Result(table, summary, certificate)


def _with_unrecorded(summary: dict[str, Any], edges: int) -> dict[str, Any]:
    """An early record has neither the number of edges nor the limit on outliers. These stand in for them."""
    over_limit = summary["status"] == "relaxed" and summary["outliers"]
    return summary | {"edges": edges, "max_outliers": summary["outliers"] - 1 if over_limit else None}
