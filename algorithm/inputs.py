"""The kinds of graph that `embed` accepts."""

from typing import Any

import numpy as np
import pyarrow as pa

from .labelled import LabelledGraph, label


def as_graph(edges: Any, nodes: pa.Array | None = None) -> LabelledGraph:
    """The graph on `edges`, and on any further `nodes`, which may have no edge."""
    if not isinstance(edges, pa.Table):
        pairs = np.asarray(edges)
        edges = pa.table({"source": pairs[:, 0], "target": pairs[:, 1]})
    return label(edges["source"], edges["target"], nodes)


def find_node(labelled: LabelledGraph, node: Any) -> int:
    """The number of the node that the caller knows as `node`."""
    return int(labelled.ids.to_pylist().index(node))


def json_ids(ids: pa.Array) -> list[Any]:
    """Node ids as a certificate spells them."""
    return list(ids.to_pylist())
