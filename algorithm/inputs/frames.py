"""Pandas and Polars frames, read a column at a time, so that a column that is not used can hold anything."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pyarrow as pa

from ..errors import InputError


class Column(NamedTuple):
    """`arrow` gives None where no Arrow type holds the values as they are. `objects` always works."""

    name: str
    arrow: Callable[[], pa.ChunkedArray | None]
    objects: Callable[[], list[Any]]


def is_a(value: object, library: str, kind: str) -> bool:
    """`isinstance` that imports nothing: the library is loaded already if this is one of its values."""
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))


def is_frame(value: object) -> bool:
    return (
        hasattr(value, "__arrow_c_stream__")
        or is_a(value, "pandas", "DataFrame")
        or is_a(value, "polars", "LazyFrame")
    )


def columns_of(frame: Any) -> list[Column]:
    """The columns of a frame, or of anything else that Arrow can stream. A named index counts too."""
    if is_a(frame, "pandas", "DataFrame"):
        levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
        named = [level for level in levels if level.name is not None and level.name not in frame.columns]
        series = [*(column for _, column in frame.items()), *named]
        return [Column(str(s.name), partial(_pandas_arrow, s), partial(_pandas_objects, s)) for s in series]
    if is_a(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    if is_a(frame, "polars", "DataFrame"):
        return [Column(s.name, partial(_polars_arrow, s), s.to_list) for s in frame.get_columns()]
    try:
        table = frame if isinstance(frame, pa.Table) else pa.table(frame)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"The {type(frame).__name__} cannot be made an Arrow table: {error}") from error
    return [
        Column(name, partial(table.column, i), table.column(i).to_pylist)
        for i, name in enumerate(table.column_names)
    ]


def _pandas_arrow(series: Any) -> pa.ChunkedArray | None:
    # Arrow would make text and bytes one type, and tuples lists.
    if sys.modules["pandas"].api.types.infer_dtype(series) in ("mixed", "mixed-integer"):
        return None
    try:
        return _chunked(pa.array(series, from_pandas=True))
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        return None


def _pandas_objects(series: Any) -> list[Any]:
    return [None if missing else value for value, missing in zip(series.tolist(), series.isna(), strict=True)]


def _polars_arrow(series: Any) -> pa.ChunkedArray | None:
    if series.dtype.is_object():  # Arrow would get the objects' addresses
        return None
    try:
        return _chunked(series.to_arrow())
    except pa.ArrowException:  # 128-bit integers
        return None


def _chunked(values: Any) -> pa.ChunkedArray:
    return values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])
