"""Which places on the line each outlier ties together."""

from typing import Any

import numpy as np

from ..graph.csr import Floats, nodes_where
from ..inputs.labelled import LabelledGraph
from ..inputs.node_ids import json_ids
from ..layout import Placement, Reason

MOST_LISTED = 200
MOST_PLACES = 8


def describe_ties(labelled: LabelledGraph, placement: Placement, score: Floats) -> list[dict[str, Any]]:
    """The summary's `ties`: for the outliers with the highest scores, a rank at each place that they hold."""
    graph, rank = labelled.graph, placement.ranks()
    outliers = nodes_where(placement.reason != Reason.KEPT)
    listed = outliers[np.argsort(-score[outliers], kind="stable")[:MOST_LISTED]]
    ties = []
    for v, node in zip(listed.tolist(), json_ids(labelled.ids.take(listed)), strict=True):
        held = np.sort(rank[graph.indices[graph.indptr[v] : graph.indptr[v + 1]]])
        kept = held[held >= 0]
        apart = np.diff(kept, prepend=0) > 2 * placement.distortion
        places = kept[apart | (np.diff(placement.segment[kept], prepend=-1) != 0)].tolist()
        ties.append({"node": node, "edges": len(held), "places": len(places), "ranks": places[:MOST_PLACES]})
    return ties
