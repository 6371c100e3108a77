"""The kinds of graph that `embed` accepts."""

import os
import sys
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from ..errors import InputError
from .edge_table import check_size, clean, warnings_of, with_warnings
from .labelled import LabelledGraph, label
from .node_ids import json_ids, position, storage, unify
from .python_ids import as_arrow, as_text

__all__ = ["as_graph", "find_node", "json_ids"]

_ACCEPTED = (
    "Give an Arrow table, a networkx graph, a SciPy sparse matrix, or an (m, 2) array or list of pairs."
)
_WEIGHTS = "Weights are not used: every edge counts as one hop."


def as_graph(edges: Any, nodes: pa.Array | None = None) -> LabelledGraph:
    """The graph on `edges`. With a table may come further `nodes`, which need have no edge."""
    if isinstance(edges, pa.Table):
        return _from_table(edges, nodes)
    networkx = sys.modules.get("networkx")  # slow to import, and loaded already if this is its graph
    if networkx and isinstance(edges, networkx.Graph):
        weights = (data["weight"] for _, _, data in edges.edges(data=True) if "weight" in data)
        weighted = any(np.any(weight != 1) for weight in weights)
        return _from_pairs(edges.edges(), edges, [_WEIGHTS] if weighted else [])
    if sparse.issparse(edges):
        return _from_matrix(edges)
    if isinstance(edges, np.ndarray):
        return _from_array(edges)
    if hasattr(edges, "__arrow_c_stream__"):
        return _from_frame(edges)
    if isinstance(edges, str | bytes | os.PathLike):
        raise InputError(
            "embed takes a graph, not a path. Read the file with graphline.connectors.read_edges."
        )
    if isinstance(edges, Iterable) and not isinstance(edges, dict):
        return _from_pairs(edges, [], [])
    raise InputError(f"A value of type {type(edges).__name__} is not a graph. {_ACCEPTED}")


def find_node(labelled: LabelledGraph, node: Any) -> int:
    """The number of the node that the caller knows as `node`."""
    if labelled.objects is not None:
        with suppress(ValueError):
            return labelled.objects.index(node)
    elif (found := position(labelled.ids, node)) is not None:
        return found
    examples = json_ids(labelled.ids[:3]) if labelled.objects is None else labelled.objects[:3]
    hint = f"Give an id such as {', '.join(map(repr, examples))}." if examples else "The graph is empty."
    raise InputError(f"The start node {node!r} is not in the graph. {hint}")


def _from_table(table: pa.Table, nodes: pa.Array | None) -> LabelledGraph:
    edges = clean(table)
    sources, targets = edges.columns
    if nodes is not None:
        sources, targets, further = unify([sources, targets, pa.chunked_array([nodes])])
        nodes = storage(further).drop_null().combine_chunks()
    labelled = label(storage(sources), storage(targets), nodes)
    return replace(labelled, ids=labelled.ids.cast(sources.type), warnings=tuple(warnings_of(edges)))


def _from_frame(frame: Any) -> LabelledGraph:
    """A pandas or Polars frame, or anything else that Arrow can stream."""
    try:
        table = pa.table(frame)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"The {type(frame).__name__} cannot be made an Arrow table: {error}") from error
    return _from_table(table, None)


def _from_array(pairs: Any) -> LabelledGraph:
    if pairs.shape != (0,) and (pairs.ndim != 2 or pairs.shape[1] != 2):
        raise InputError(
            f"An array of edges has the shape (m, 2), not {pairs.shape}. Keep only the two columns of ids, "
            "or pass an adjacency matrix as scipy.sparse.csr_array(matrix)."
        )
    if pairs.dtype.kind not in "iuf" or not len(pairs) or np.ma.is_masked(pairs):
        return _from_pairs(pairs.tolist(), [], [])
    pairs = np.asarray(pairs, pairs.dtype.newbyteorder("="))
    return _from_table(pa.table({"source": pairs[:, 0], "target": pairs[:, 1]}), None)


def _from_matrix(matrix: Any) -> LabelledGraph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, not of the shape {matrix.shape}.")
    check_size(max(matrix.nnz, matrix.shape[0]))
    rows = sparse.csr_array(matrix, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    entries = rows.tocoo()
    table = pa.table({"source": entries.row.astype(np.int64), "target": entries.col.astype(np.int64)})
    warnings = [_WEIGHTS] if np.any(entries.data != 1) else []
    return _from_table(with_warnings(table, warnings), pa.array(np.arange(matrix.shape[0], dtype=np.int64)))


def _from_pairs(pairs: Iterable[Any], nodes: Iterable[Hashable], warnings: list[str]) -> LabelledGraph:
    number = {node: i for i, node in enumerate(nodes)}
    ends: list[int | None] = []
    for pair in pairs:
        try:
            u, v = [] if isinstance(pair, str | bytes | dict) else list(pair)
            missing = u is None or v is None or u != u or v != v  # only NaN differs from itself
            ends += (None, None) if missing else (number.setdefault(end, len(number)) for end in (u, v))
        except (TypeError, ValueError):
            raise InputError(f"{pair!r:.80} is not a pair of node ids. {_ACCEPTED}") from None
    objects = list(number)
    native = as_arrow(objects)
    ids, doubts = as_text(objects) if native is None else (native, [])
    table = pa.table([ids.take(pa.array(ends[side::2], pa.int64())) for side in (0, 1)], ["source", "target"])
    labelled = _from_table(with_warnings(table, [*warnings, *doubts]), ids)
    if native is not None:
        return labelled
    by_text = dict(zip(ids.to_pylist(), objects, strict=True))
    return replace(labelled, objects=[by_text[text] for text in labelled.ids.to_pylist()])
