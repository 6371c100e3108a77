"""The clean edge table: `source` and `target`, of one type, with no end missing.

What was noticed on the way to it travels in the schema's metadata, and ends up among a result's warnings.
"""

import json
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from .columns import end_columns, weight_warnings
from .node_ids import unify

# Both ends of every edge must be countable in 32 bits.
MOST_EDGES = 10**9

_WARNINGS = b"graphline.warnings"


def clean(table: pa.Table) -> pa.Table:
    """The edges of any table. One that is clean already is neither copied nor scanned."""
    check_size(table.num_rows)
    ends = end_columns(table.column_names)
    unused = [name for i, name in enumerate(table.column_names) if i not in ends]
    warnings = [*warnings_of(table), *weight_warnings(unused)]
    sources, targets = unify([table.column(i) for i in ends])
    edges = pa.table({"source": sources, "target": targets})
    if sources.null_count or targets.null_count:
        edges = edges.filter(pc.and_(sources.is_valid(), targets.is_valid()))
        skipped = table.num_rows - edges.num_rows
        warnings.append(f"Skipped {counted(skipped, 'row')} with a missing end, of {table.num_rows:,}.")
    return with_warnings(edges, warnings)


def check_size(rows: int) -> None:
    if rows > MOST_EDGES:
        raise InputError(
            f"The input has more than {MOST_EDGES:,} edges, which is the limit. Select a part of it."
        )


def with_warnings(table: pa.Table, warnings: Iterable[str]) -> pa.Table:
    """The table with these warnings after those that it has."""
    distinct = list(dict.fromkeys([*warnings_of(table), *warnings]))
    return table.replace_schema_metadata({_WARNINGS: json.dumps(distinct)}) if distinct else table


def warnings_of(table: pa.Table) -> list[str]:
    return list(json.loads((table.schema.metadata or {}).get(_WARNINGS, "[]")))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
