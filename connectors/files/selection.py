"""What the caller wants of each file, and what each file gives."""

from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.columns import end_columns, weight_warnings
from graphline.algorithm.errors import InputError

from .filter_syntax import Condition
from .row_filter import RowFilter


class Part(NamedTuple):
    """One file's selected rows: the two ends, under the names that the file has for them."""

    edges: pa.Table
    warnings: list[str]


class Plan(NamedTuple):
    """`ends` and `needed` are places in the schema: of the two ends, and of every column that must be read."""

    ends: tuple[int, int]
    needed: list[int]
    keep: pc.Expression | None
    warnings: list[str]


@dataclass(frozen=True)
class Selection:
    source: str | None
    target: str | None
    where: Condition | None

    def plan(self, stored: pa.Schema, partition: dict[str, str | None]) -> tuple[pa.Schema, Plan]:
        """The file's columns with its partition's after them, and what to do with them."""
        schema = pa.schema(
            [*stored, *(pa.field(name, pa.string()) for name in partition if name not in stored.names)]
        )
        try:
            ends = end_columns(schema.names, self.source, self.target)
        except InputError:
            ends = end_columns(stored.names, self.source, self.target)
        row_filter = RowFilter(schema)
        keep = None if self.where is None else row_filter.expression(self.where)
        needed = sorted({*ends, *row_filter.columns})
        unused = [name for i, name in enumerate(stored.names) if i not in ends]
        return schema, Plan(ends, needed, keep, weight_warnings(unused))
