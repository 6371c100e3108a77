"""Reading something about every node of a selection, quickly and in bounded memory.

The driver's cost is per record, so each record carries lists for a whole page of nodes. To cut pages the
server must first hold references to the nodes, so a large selection is scanned in parts, split by id.
Unlike SKIP, that loses no node when another is deleted meanwhile, and unlike a key range it needs no index.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pyarrow as pa
from neo4j import ManagedTransaction

from .database import Database, halving, run

PART = 2**20
PAGE = 2**11


def scan(
    database: Database,
    condition: str,
    expressions: Sequence[str],
    to_table: Callable[..., pa.Table],
    keep: Callable[[pa.Table], pa.Table] = lambda part: part,
    **parameters: Any,
) -> pa.Table:
    """A row for each node `n` that meets `condition`, all read in one transaction.

    Args:
        to_table: Turns a page into rows. It gets one list of values for each of `expressions`.
        keep: Drops unwanted rows from each part, before the next is read.
    """
    columns = ", ".join(f"[n IN page | {expression}] AS c{i}" for i, expression in enumerate(expressions))
    query = f"""
        MATCH (n) WHERE ({condition}) AND id(n) % $parts = $part
        WITH collect(n) AS nodes
        UNWIND range(0, size(nodes) - 1, $page) AS first
        WITH nodes[first..first + $page] AS page
        RETURN {columns}"""
    no_rows = to_table(*([] for _ in expressions))

    def read_all(page_size: int, tx: ManagedTransaction) -> pa.Table:
        count = run(tx, f"MATCH (n) WHERE {condition} RETURN count(n)", **parameters).value()[0]
        parts, tables = math.ceil(count / (PART * page_size / PAGE)), [no_rows]
        for part in range(parts):
            pages = run(tx, query, parts=parts, part=part, page=page_size, **parameters)
            tables.append(keep(pa.concat_tables([no_rows, *(to_table(*page) for page in pages)])))
        return pa.concat_tables(tables)

    return halving(lambda size: database.read(partial(read_all, size), large=size > 1), PAGE)[0]
