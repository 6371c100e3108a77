"""Setting, finding and removing result properties on nodes.

Batches seek nodes by element id. Neo4j may give a deleted node's id to a new one, so each statement also
checks that the node is the one that was meant.

Cypher makes that check before it waits for the node's lock, and reports success even if the node was deleted
meanwhile. So a second statement does the counting, once the first has taken the locks.
"""

import pyarrow as pa
from neo4j import ManagedTransaction

from ..access import keys
from ..access.database import Database, run
from ..access.names import FIELDS, result_property
from ..access.scan import scan
from ..settings import Destination
from .lease import Lease


def mark(lease: Lease, destination: Destination, run_id: str, rows: pa.Table) -> list[str]:
    """Write the rows of a plan.

    Returns:
        The element ids of the nodes that have gone, or changed their key or label. The caller must `unmark`
        them: one that changed while its batch waited has been written.
    """
    prefix, selection = destination.prefix, destination.selection
    pointer = result_property(prefix, "run")
    assignments = ", ".join(f"{result_property(prefix, name)} = ${name}[i]" for name in FIELDS)
    # Lists side by side are much cheaper to send than a map for each row. A null removes its property.
    # The checks are so phrased that the planner cannot start from an index or a label instead of the id.
    meant = f"""
        UNWIND range(0, size($element) - 1) AS i
        MATCH (n) WHERE elementId(n) = $element[i]
        WITH n, i WHERE [{selection.key_expression}] = [$key[i]] AND ({selection.condition()}) = true"""

    def write(batch: pa.Table, tx: ManagedTransaction) -> list[str]:
        elements, values = batch["element"].to_pylist(), batch.select(FIELDS).to_pydict()
        nodes = {"element": elements, "key": keys.as_values(batch), "run": run_id}
        run(tx, f"{meant} SET {assignments}, {pointer} = $run", **nodes, **values).consume()
        written = set(run(tx, f"{meant} AND [{pointer}] = [$run] RETURN collect(i)", **nodes).value()[0])
        return [element for i, element in enumerate(elements) if i not in written]

    return [element for missed in lease.in_batches("Writing nodes", rows, write) for element in missed]


def marked_nodes(database: Database, prefix: str, stem: str) -> pa.Table:
    """The `element` id of each node in the database whose run id starts with `stem`."""
    return scan(
        database,
        f"{result_property(prefix, 'run')} STARTS WITH $stem",
        ["elementId(n)"],
        element_table,
        stem=stem,
    )


def unmark(lease: Lease, prefix: str, stem: str, nodes: pa.Table) -> int:
    """Remove the properties from those of `nodes` whose run id starts with `stem`, and count them."""
    seek = "UNWIND $elements AS element MATCH (n) WHERE elementId(n) = element"
    query = f"""
        {seek} AND {result_property(prefix, "run")} STARTS WITH $stem
        REMOVE {", ".join(result_property(prefix, name) for name in (*FIELDS, "run"))}
        RETURN collect(element)"""

    def remove(batch: pa.Table, tx: ManagedTransaction) -> int:
        cleared = run(tx, query, elements=batch["element"].to_pylist(), stem=stem).value()[0]
        return int(run(tx, f"{seek} RETURN count(n)", elements=cleared).value()[0])

    return sum(lease.in_batches("Clearing nodes", nodes, remove))


def element_table(elements: list[str]) -> pa.Table:
    return pa.table({"element": pa.array(elements, pa.large_string())})
