"""The table of outliers: why each was removed, and which places on the line it tied together."""

from typing import Any

import numpy as np
import pyarrow as pa

from graphline.algorithm import Result
from graphline.algorithm.graph.csr import Graph, Longs, Nodes

from .wording import counted

PLACES_NAMED = 3
LONGEST_NAME = 80


def outlier_rows(graph: Graph, result: Result, limit: int = 200) -> list[dict[str, Any]]:
    """A row for each outlier, up to `limit`, starting with those whose neighbours lie farthest apart.

    The columns are `node`, `reason`, `edges` and `ties together`. All values are JSON scalars, and ids are
    text, because a browser rounds large numbers.
    """
    nodes = result.to_arrow()
    if not result.summary["outliers"]:
        return []
    rank, segment = (nodes[name].fill_null(-1).to_numpy() for name in ("rank", "segment"))
    # Two neighbours of a kept node are never farther apart than this.
    near = 2 * result.summary["target_distortion"]
    outliers = np.flatnonzero(rank < 0)
    rows = []
    for v in outliers[np.argsort(-_spread(graph, rank)[outliers], kind="stable")[:limit]].tolist():
        neighbours = graph.indices[graph.indptr[v] : graph.indptr[v + 1]]
        places = _places(neighbours[rank[neighbours] >= 0], rank, segment, near)
        named = [f"{_name(nodes['node'][u])} (rank {rank[u]:,})" for u in places[:PLACES_NAMED].tolist()]
        if len(places) > PLACES_NAMED:
            named.append(counted(len(places) - PLACES_NAMED, "more place"))
        if len(places) == 1:
            named = [f"one place, at {named[0]}"]
        rows.append(
            {
                "node": _name(nodes["node"][v]),
                "reason": nodes["reason"][v].as_py(),
                "edges": len(neighbours),
                "ties together": " ↔ ".join(named) or "only other outliers",
            }
        )
    return rows


def _spread(graph: Graph, rank: Longs) -> Longs:
    """For each outlier, how many ranks lie between its first kept neighbour and its last."""
    sources, targets = graph.arcs()
    ties = (rank < 0)[sources] & (rank >= 0)[targets]
    first, last = np.full(graph.size, graph.size), np.zeros(graph.size, np.int64)
    np.minimum.at(first, sources[ties], rank[targets[ties]])
    np.maximum.at(last, sources[ties], rank[targets[ties]])
    last -= first
    return last


def _places(kept: Nodes, rank: Longs, segment: Longs, near: int) -> Nodes:
    """The first node of each group of `kept` that lies close together in one segment."""
    kept = kept[np.argsort(rank[kept])]
    apart = np.diff(rank[kept], prepend=0) > near
    return kept.compress(apart | (np.diff(segment[kept], prepend=-1) != 0))


def _name(node: pa.Scalar) -> str:
    """An id as one short line of visible characters."""
    value = node.as_py()
    text = value.hex() if isinstance(value, bytes) else str(value)
    text = text if len(text) <= LONGEST_NAME else text[: LONGEST_NAME - 1] + "…"
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
