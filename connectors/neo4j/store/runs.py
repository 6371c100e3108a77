"""The (:GraphlineRun) records, which tell a Cypher user whether the properties on a node can be believed.

    writing     its nodes are being written, or its run died
    complete    every one of its nodes has been written, and none overwritten since
    superseded  a later run has begun to overwrite its nodes

A finished job has one record, and one more if its latest run found no embedding.
"""

from collections.abc import Collection
from typing import Any

from neo4j import ManagedTransaction

from ..access.database import Database, run
from ..access.names import RUN_LABEL, result_property
from ..settings import Destination
from .lease import Lease

_OF_PREFIX = f"MATCH (r:{RUN_LABEL} {{prefix: $prefix}})"
_RECORD = f"MERGE (r:{RUN_LABEL} {{prefix: $prefix, id: $id}}) SET r += $facts"


def begin(
    lease: Lease, destination: Destination, run_id: str, summary: dict[str, Any], taken: Collection[str]
) -> None:
    """Before the first node changes, withdraw every result that is about to be disturbed."""

    def work(tx: ManagedTransaction) -> None:
        supersede = f"""
            {_OF_PREFIX} WHERE r.id STARTS WITH $stem OR r.id IN $taken
            SET r.state = 'superseded'"""
        run(tx, supersede, **_job(destination), taken=list(taken)).consume()
        facts = {**_facts(destination, summary), "state": "writing", "finishedAt": None, "nodes": None}
        run(tx, _RECORD, **_job(destination), id=run_id, facts=facts).consume()

    lease.write(work)


def finish(lease: Lease, destination: Destination, run_id: str, summary: dict[str, Any], nodes: int) -> None:
    """Declare a run complete. If it has any `nodes`, it replaces the job's other records."""

    def work(tx: ManagedTransaction) -> None:
        if nodes:
            earlier = f"{_OF_PREFIX} WHERE r.id STARTS WITH $stem AND r.id <> $id DETACH DELETE r"
            run(tx, earlier, **_job(destination), id=run_id).consume()
        facts = {**_facts(destination, summary), "state": "complete", "nodes": nodes}
        run(
            tx, f"{_RECORD}, r.finishedAt = datetime()", **_job(destination), id=run_id, facts=facts
        ).consume()

    lease.write(work)


def accounts_for(database: Database, destination: Destination, seen: dict[str, int]) -> bool:
    """Whether the job's records say that it has no nodes but the ones `seen`, which are counted by run id."""
    query = f"{_OF_PREFIX} WHERE r.id STARTS WITH $stem RETURN r.id, r.nodes"
    recorded = {name: nodes for name, nodes in database.fetch(query, **_job(destination)) if nodes != 0}
    return recorded == seen  # an unfinished run has no count


def prune(lease: Lease, prefix: str) -> int:
    """Delete the superseded records that no node points to. Returns how many nodes point to the others."""
    superseded = f"{_OF_PREFIX} WHERE r.state = 'superseded' RETURN r.id"
    ids = [record[0] for record in lease.database.fetch(superseded, prefix=prefix)]
    if not ids:
        return 0
    pointer = result_property(prefix, "run")
    count = f"MATCH (n) WHERE {pointer} IN $ids RETURN {pointer}, count(n)"
    left = {record[0]: record[1] for record in lease.database.fetch(count, ids=ids)}
    unused = [name for name in ids if name not in left]
    lease.change(f"{_OF_PREFIX} WHERE r.id IN $unused DETACH DELETE r", prefix=prefix, unused=unused)
    return sum(left.values())


def prefixes(database: Database) -> set[str]:
    query = f"MATCH (r:{RUN_LABEL}) WHERE r.prefix IS :: STRING NOT NULL RETURN DISTINCT r.prefix"
    return {record[0] for record in database.fetch(query)}


def ids(database: Database, prefix: str) -> list[str]:
    return [record[0] for record in database.fetch(f"{_OF_PREFIX} RETURN r.id", prefix=prefix)]


def withdraw(lease: Lease, prefix: str, stem: str) -> None:
    """Before their nodes are cleared, stop vouching for the runs whose ids start with `stem`."""
    query = f"{_OF_PREFIX} WHERE r.id STARTS WITH $stem SET r.state = 'superseded', r.nodes = null"
    lease.change(query, prefix=prefix, stem=stem)


def delete(lease: Lease, prefix: str, stem: str) -> None:
    lease.change(f"{_OF_PREFIX} WHERE r.id STARTS WITH $stem DETACH DELETE r", prefix=prefix, stem=stem)


def _job(destination: Destination) -> dict[str, str]:
    return {"prefix": destination.prefix, "stem": destination.selection.run_stem}


def _facts(destination: Destination, summary: dict[str, Any]) -> dict[str, Any]:
    selection = destination.selection
    return {
        "job": selection.job,
        "labels": list(selection.labels),
        "relationships": list(selection.relationships),
        "query": selection.query,
        "key": selection.key,
        "status": summary["status"],
        "method": summary["method"],
        "targetDistortion": summary["target_distortion"],
        "distortion": summary["distortion"],
        "outliers": summary["outliers"],
        "segments": summary["segments"],
        "lowerBound": summary["lower_bound"],
    }
