"""What the caller wants of each file, and what each file gives."""

from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.inputs.columns import end_columns, usual_pairs, weight_warnings

from .filters.expression import RowFilter
from .filters.syntax import Condition

_END_OPTIONS = "--source-column and --target-column (in Python, read_edges's source and target)"


class Part(NamedTuple):
    """One file's selected rows: the two ends, under the names that the file has for them."""

    edges: pa.Table
    warnings: list[str]


class Plan(NamedTuple):
    """How to read one file.

    `schema` has the file's own columns and then its partition's. `ends` and `needed` are places in it:
    of the two ends, and of every column that must be read.
    """

    schema: pa.Schema
    ends: tuple[int, int]
    needed: list[int]
    keep: pc.Expression | None
    warnings: list[str]


@dataclass(frozen=True)
class Selection:
    source: str | None
    target: str | None
    where: Condition | None

    def plan(self, stored: pa.Schema, partition: dict[str, str | None]) -> Plan:
        schema = pa.schema(
            [*stored, *((name, pa.string()) for name in partition if name not in stored.names)]
        )
        # A table may be partitioned by one of its ends, but a folder's name never outranks a column's.
        widen = self.source or self.target or (usual_pairs(schema.names) and not usual_pairs(stored.names))
        ends = end_columns(schema.names if widen else stored.names, self.source, self.target, _END_OPTIONS)
        row_filter = RowFilter(schema)
        keep = None if self.where is None else row_filter.expression(self.where)
        unused = [name for i, name in enumerate(stored.names) if i not in ends]
        return Plan(schema, ends, sorted({*ends, *row_filter.columns}), keep, weight_warnings(unused))
