"""Square matrices as edge tables, whose nodes are the row numbers."""

from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from ..errors import InputError
from ..graph.csr import Floats, Longs, Mask
from .edge_table import check_size, with_warnings
from .weights import Kind, checked_weights, unused_weights

NEIGHBOURS = 15
_CELLS_AT_ONCE = 2**22


def is_sparse(matrix: object) -> bool:
    """SciPy's own test narrows a type to a class whose stubs have no members."""
    return sparse.issparse(matrix)


def matrix_edges(matrix: Any, kind: Kind | None, labels: Any = None) -> pa.Table:
    """Every entry of a sparse matrix, or each row's nearest of a dense one. `labels` name rows in errors."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"A matrix of edges must be square, not of the shape {matrix.shape}. "
            "Give points to knn_graph first, and weighted edges as a table."
        )
    if not is_sparse(matrix):
        assert kind is not None
        # A small graph needs fewer neighbours, or it would be nearly complete.
        return nearest_entries(matrix, kind, min(NEIGHBOURS, max(2, len(matrix) // 4)), labels)
    check_size(max(matrix.nnz, matrix.shape[0]))
    rows = sparse.csr_array(matrix, copy=True)
    rows.sum_duplicates()
    if kind != "length" or matrix.format == "bsr":  # whose zeros only pad its blocks
        rows.eliminate_zeros()
    entries = rows.tocoo()
    u, v = entries.row.astype(np.int64), entries.col.astype(np.int64)
    if kind is None:
        unused = [unused_weights("the matrix has values", True)] if np.any(entries.data != 1) else []
        return with_warnings(pa.table({"source": u, "target": v}), unused)
    values = _checked(np.where(u == v, 0, _real(entries.data)), kind, u, v, labels)
    return pa.table({"source": u, "target": v, kind: values})


def nearest_entries(matrix: Any, kind: Kind, count: int, labels: Any = None) -> pa.Table:
    """The `count` nearest or strongest entries of each row of a dense matrix, off the diagonal.

    Ties are all kept, so that the order of the rows has no say. The exception is a tie for the farthest,
    which is how a matrix says "unrelated". A similarity of zero or less is no edge.
    """
    size = len(matrix)
    found: list[tuple[Longs, Longs, Floats]] = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
    step = max(1, _CELLS_AT_ONCE // max(size, 1))
    zeros = 0
    for first in range(0, size if size > 1 else 0, step):
        values = np.array(np.ma.filled(_real(matrix[first : first + step]), np.nan))
        diagonal = np.arange(len(values)), first + np.arange(len(values))
        values[diagonal] = 1
        faulty = ~np.isfinite(values) | (values < 0 if kind == "length" else False)
        if faulty.any():
            u, v = np.nonzero(faulty)
            _checked(values[u[:1], v[:1]], kind, first + u[:1], v[:1], labels)
        zeros += int(np.count_nonzero(values == 0))
        far = values.copy() if kind == "length" else -values
        far[diagonal] = np.nan
        u, v = np.nonzero(_nearest(far, min(count, size - 1)) & (values > 0 if kind == "strength" else True))
        found.append((first + u, v, values[u, v]))
    u, v, values = map(np.concatenate, zip(*found, strict=True))
    if kind == "length" and 2 * zeros > size * (size - 1) and not _zeros_join_twins(matrix):
        raise InputError(
            "Most of this distance matrix is zero, between rows that are not alike. If zero means "
            "'no edge', pass it as scipy.sparse.csr_array(matrix)."
        )
    if kind == "strength" and size > 1 and not len(values):
        raise InputError(
            "No similarity in this matrix is above zero. If it holds distances, give length=True."
        )
    return pa.table({"source": u, "target": v, kind: values})


def _nearest(far: Floats, count: int) -> Mask:
    limit = np.partition(far, count - 1, axis=1)[:, count - 1 : count]
    near = far <= limit
    unrelated = (limit == np.nanmax(far, axis=1, keepdims=True)) & (near.sum(axis=1, keepdims=True) > count)
    return np.where(unrelated, far < limit, near)


def _zeros_join_twins(matrix: Any) -> bool:
    """Points at distance zero are the same point, so they have their zeros in the same columns."""
    zero = (np.asarray(matrix) == 0) | np.eye(len(matrix), dtype=np.bool_)
    twin = zero.argmax(axis=1)
    return np.array_equal(zero, twin[:, None] == twin)


def _real(values: Any) -> Any:
    if values.dtype.kind not in "biuf":
        raise InputError(f"A matrix of weights must hold real numbers, not {values.dtype}.")
    return values.astype(np.float64, copy=False)


def _checked(values: Floats, kind: Kind, u: Longs, v: Longs, labels: Any) -> Floats:
    ends = (u, v) if labels is None else (np.fromiter(labels, object)[end] for end in (u, v))
    return checked_weights(values, kind, *ends)
