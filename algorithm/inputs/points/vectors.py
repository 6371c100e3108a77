"""The kinds of points that `knn_graph` accepts, checked and as arrays."""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types
from scipy import sparse

from ...errors import InputError
from ..columns import listed
from ..edge_table import counted, warnings_of
from ..frames import Column, columns_of, is_a, is_frame
from ..matrices import is_sparse
from ..node_ids import storage, unify
from ..python_ids import as_arrow
from .neighbours import DenseVectors, SparseVectors

_ACCEPTED = "Give an (n, d) array or sparse matrix, or a table or data frame with a row for each point."
_LIKE_AN_ID = re.compile(r"(node_?)?id|index|unnamed: 0", re.IGNORECASE)


class Points(NamedTuple):
    ids: pa.Array
    vectors: DenseVectors | SparseVectors
    warnings: list[str]


def as_points(points: Any, need_direction: bool) -> Points:
    """At least two points, all finite, sorted by id so that the order of the rows leaves no trace."""
    if is_a(points, "pandas", "Series") or is_a(points, "polars", "Series"):
        points = points.to_frame("vector")
    elif isinstance(points, pa.Array | pa.ChunkedArray):
        points = pa.table({"vector": points})
    ids, values, warnings = _from_frame(points) if is_frame(points) else (None, _from_matrix(points), [])
    size = values.shape[0]
    if size < 2 or not values.shape[1]:
        raise InputError(
            f"The input has {counted(size, 'point')} in {counted(values.shape[1], 'dimension')}. "
            "A neighbour graph needs at least 2 points and 1 dimension."
        )
    if ids is None:
        ids = pa.array(np.arange(size, dtype=np.int64))
    else:
        order = pc.sort_indices(storage(ids)).to_numpy()
        ids, values = ids.take(order), values[order]
    if is_sparse(values):
        faulty = np.unique(
            np.searchsorted(values.indptr, np.flatnonzero(~np.isfinite(values.data)), "right") - 1
        )
        zero = np.flatnonzero(np.diff(values.indptr) == 0)
    else:
        faulty, zero = np.flatnonzero(~np.isfinite(values).all(axis=1)), np.flatnonzero(~values.any(axis=1))
    if len(faulty):
        _refuse(
            ids, faulty, "has a missing or infinite value", "Fill such values in, or leave the points out."
        )
    if need_direction and len(zero):
        _refuse(
            ids, zero, "is all zeros, so it has no cosine", "Leave it out, or use the metric 'euclidean'."
        )
    vectors = _compressed(values) if is_sparse(values) else DenseVectors(np.ascontiguousarray(values))
    return Points(ids, vectors, warnings)


def _from_matrix(points: Any) -> Any:
    if isinstance(points, str | bytes | os.PathLike):
        raise InputError(f"knn_graph takes points, not a path. {_ACCEPTED}")
    if is_a(points, "anndata", "AnnData"):
        raise InputError("Give one of the AnnData's matrices as the points, such as obsm['X_pca'] or X.")
    if is_sparse(points) and points.ndim == 2 and points.dtype.kind in "biuf":
        rows = sparse.csr_array(points, dtype=np.float64, copy=True)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        return rows
    if isinstance(points, Sequence) and all(isinstance(row, Sequence | np.ndarray) for row in points):
        _check_lengths(None, np.array([len(row) for row in points], np.int64))
    try:
        values: Any = np.ma.asarray(points)
        if values.dtype.kind not in "biufO":
            raise TypeError(f"they are of type {values.dtype}")
        values = np.asarray(values.astype(_float_type(values.dtype), copy=False).filled(np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"The points are not rows of real numbers: {error}. {_ACCEPTED}") from error
    if values.ndim not in (1, 2):
        raise InputError(f"The points have the shape {values.shape}. {_ACCEPTED}")
    return values[:, None] if values.ndim == 1 else values


def _from_frame(frame: Any) -> tuple[pa.Array | None, Any, list[str]]:
    if is_a(frame, "pandas", "DataFrame"):
        frame = frame.reset_index(drop=True) if "node" in frame.columns else _with_index_as_node(frame)
    columns = columns_of(frame)
    ids = next((_checked_ids(column) for column in columns if column.name == "node"), None)
    others = [(column.name, _values_of(column)) for column in columns if column.name != "node"]
    warnings = warnings_of(frame) if isinstance(frame, pa.Table) else []
    lists = {name: values for name, values in others if _is_list(values.type)}
    if len(lists) == 1 or "vector" in lists:
        return ids, _from_lists(ids, lists.get("vector", next(iter(lists.values())))), warnings
    numeric = [(name, values) for name, values in others if _is_number(values.type)]
    if lists or not numeric:
        raise InputError(
            "Points need numeric columns, or one column of lists of numbers. "
            f"The columns are {listed([name for name, _ in others])}. Keep only those that hold the points."
        )
    if unused := [name for name, values in others if not _is_number(values.type)]:
        warnings.append(f"Columns that are not numeric are no part of the points: {listed(unused)}.")
    warnings += [
        f"The column {name!r} was taken for a dimension of the points. If it holds their ids, call it 'node'."
        for name, _ in numeric
        if _LIKE_AN_ID.fullmatch(name)
    ]
    return ids, np.column_stack([_floats(values) for _, values in numeric]), warnings


def _with_index_as_node(frame: Any) -> Any:
    index = frame.index
    if index.nlevels > 1 or not index.is_unique or (index.dtype.kind == "f" and np.any(index % 1)):
        raise InputError(
            "The frame's index cannot give the points' ids, as it has repeats, fractions or several levels. "
            "Put the ids in a column 'node', or number the rows with reset_index(drop=True)."
        )
    return frame.rename_axis("node")


def _checked_ids(column: Column) -> pa.Array:
    values = column.arrow()
    if values is None and (native := as_arrow(column.objects())) is not None:
        values = pa.chunked_array([native])
    if values is None:
        raise InputError(
            "The ids of the points are not all of one plain type. Store them as integers or text."
        )
    ids = unify([values])[0].combine_chunks()
    if ids.null_count:
        raise InputError(f"The point in row {pc.index(ids.is_null(), True)} has no id. Give each point one.")
    if len(pc.unique(storage(ids))) < len(ids):
        repeat = pc.index_in(storage(ids), value_set=storage(ids)).to_numpy() != np.arange(len(ids))
        raise InputError(
            f"More than one point has the id {ids[int(repeat.argmax())].as_py()!r}. "
            "Give each its own, in the column 'node'."
        )
    return ids


def _values_of(column: Column) -> pa.ChunkedArray:
    """Arrow's own values if it has them, else lists that were Python's, else text, which is not used."""
    if (values := column.arrow()) is not None:
        return values
    try:
        return pa.chunked_array([pa.array(column.objects(), pa.list_(pa.float64()))])
    except (pa.ArrowException, TypeError, OverflowError):
        return pa.chunked_array([], pa.string())


def _from_lists(ids: pa.Array | None, lists: pa.ChunkedArray) -> Any:
    if lists.null_count:
        missing = np.flatnonzero(lists.is_null().to_numpy())
        _refuse(ids, missing, "has no vector", "Give each point one, or leave such points out.")
    lengths = pc.list_value_length(lists).to_numpy()
    _check_lengths(ids, lengths)
    if not _is_number(lists.type.value_type):
        raise InputError(f"A vector must be a list of numbers, not of {lists.type.value_type}.")
    return _floats(pc.list_flatten(lists)).reshape(len(lists), lengths.max(initial=0))


def _check_lengths(ids: pa.Array | None, lengths: Any) -> None:
    usual = np.bincount(lengths, minlength=1).argmax()
    if len(odd := np.flatnonzero(lengths != usual)):
        fault = f"has {counted(lengths[odd[0]], 'value')}, where most have {usual:,}"
        _refuse(ids, odd, fault, "All vectors must be of one length.")


def _refuse(ids: pa.Array | None, rows: Any, fault: str, mend: str) -> NoReturn:
    node = int(rows[0]) if ids is None else ids[int(rows[0])].as_py()
    count = f" In all, {len(rows):,} points have such a fault." if len(rows) > 1 else ""
    raise InputError(f"The point {node!r} {fault}.{count} {mend}")


def _compressed(rows: Any) -> SparseVectors:
    """Without the empty columns, of which hashed features have millions."""
    used, columns = np.unique(rows.indices, return_inverse=True)
    return SparseVectors(rows.data, columns.astype(np.int32), rows.indptr.astype(np.int64), max(len(used), 1))


def _floats(values: pa.ChunkedArray) -> Any:
    kind = pa.float32() if values.type in (pa.float16(), pa.float32()) else pa.float64()
    return values.cast(kind, safe=False).to_numpy()


def _float_type(dtype: np.dtype[Any]) -> type:
    return np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64


def _is_list(kind: pa.DataType) -> bool:
    tests = (types.is_list, types.is_large_list, types.is_fixed_size_list, types.is_list_view)
    return any(test(kind) for test in tests)


def _is_number(kind: pa.DataType) -> bool:
    tests = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean, types.is_null)
    return any(test(kind) for test in tests)
