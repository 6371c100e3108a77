"""From a path to a clean edge table."""

import os

import pyarrow as pa
import pyarrow.parquet as pq

from graphline.algorithm.columns import end_columns
from graphline.algorithm.edge_table import clean


def read_edges(
    path: str | os.PathLike[str],
    source: str | None = None,
    target: str | None = None,
    *,
    where: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    comment: str | None = None,
) -> pa.Table:
    """Read the edges of a Parquet file."""
    table = pq.read_table(path)
    return clean(
        table.select(end_columns(table.column_names, source, target)).rename_columns(["source", "target"])
    )
