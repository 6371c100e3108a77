"""A user's value for each node, to colour the nodes by and to name them by."""

from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from graphline.algorithm import InputError
from graphline.algorithm.graph.csr import Longs
from graphline.algorithm.inputs.node_ids import json_ids, storage

from ..line import visible

MOST_CATEGORIES = 8  # more colours than this cannot be told apart


def check_colours(colours: pa.Table) -> None:
    """Refuse a table that cannot colour a report. Call it before the work, since the report comes last.

    >>> check_colours(pa.table({"node": [1, 2], "value": ["early", "late"]}))
    """
    if any(colours.column_names.count(name) != 1 for name in ("node", "value")):
        raise InputError(
            f"A table of colours needs the columns 'node' and 'value', and this has {colours.column_names}."
        )
    for name in ("node", "value"):
        if types.is_nested(colours[name].type):
            raise InputError(
                f"The report cannot be coloured with a {name} of type {colours[name].type}. "
                "Choose a column of numbers, dates or text."
            )


def values_of(colours: pa.Table, ids: pa.Array) -> pa.Array:
    """For each id, the first value that `colours` gives it, or null."""
    check_colours(colours)
    given = pa.record_batch({name: _plain(colours[name]) for name in ("node", "value")})
    nodes, values = given.drop_null().columns
    if not len(nodes):
        return pa.nulls(len(ids))
    if nodes.type != ids.type:  # such as numbers in the graph, and their text in a CSV file
        nodes, ids = _spelt(nodes), _spelt(ids)
    return values.take(pc.index_in(storage(ids), value_set=storage(nodes)))


def _plain(column: pa.ChunkedArray) -> pa.Array:
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if types.is_string_view(column.type):  # as Polars gives text, and which few of Arrow's functions take
        column = column.cast(pa.large_string())
    return column.combine_chunks()


def _spelt(ids: pa.Array) -> pa.Array:
    if types.is_integer(ids.type) or types.is_floating(ids.type) or _is_text(ids.type):
        return ids.cast(pa.large_string())
    return pa.array(map(str, json_ids(ids)), pa.large_string())


def _is_text(kind: pa.DataType) -> bool:
    return bool(types.is_string(kind) or types.is_large_string(kind))


def colouring(values: pa.Array, rows: Longs) -> dict[str, Any]:
    """For the page's script: the `labels` of these rows, their `kind`, and the `levels` to colour by.

    A level is a number, a time in milliseconds, or an index of `categories`, where the rare come last.
    """
    values = values.take(rows)
    labels = [None if value is None else visible(value) for value in _readable(values).to_pylist()]
    if (levels := _quantities(values)) is not None:
        finite = pa.array(levels, mask=~np.isfinite(levels)).to_pylist()
        return {"kind": "time" if _is_time(values.type) else "number", "labels": labels, "levels": finite}
    tally = Counter(label for label in labels if label is not None)
    if len(tally) > max(MOST_CATEGORIES, tally.total() / 2):
        return {"kind": "name", "labels": labels}
    common = sorted(label for label, _ in tally.most_common(MOST_CATEGORIES))
    level = {label: place for place, label in enumerate(common)}
    return {
        "kind": "category",
        "labels": labels,
        "levels": [None if label is None else level.get(label, len(level)) for label in labels],
        "categories": [*level, *([f"{len(tally) - len(level):,} more"] if len(tally) > len(level) else [])],
    }


def _readable(values: pa.Array) -> pa.Array:
    """Python holds no nanoseconds, and would show a 32-bit 0.1 with seventeen digits."""
    kind = values.type
    if types.is_floating(kind) or (types.is_temporal(kind) and not types.is_interval(kind)):
        return values.cast(pa.string())
    return values


def _is_time(kind: pa.DataType) -> bool:
    return bool(types.is_timestamp(kind) or types.is_date(kind))


def _quantities(values: pa.Array) -> Any:
    """The values as floats, if all are numbers, numerals or times."""
    if _is_time(values.type):
        values = values.cast(pa.timestamp("ms"), safe=False).cast(pa.int64())
    if not types.is_boolean(values.type):
        with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    return None
