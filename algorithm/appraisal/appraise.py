"""The stage that reads everything else off a placement, whichever method made it."""

from typing import NamedTuple

import numpy as np

from ..graph.csr import Codes, Floats, Graph, Longs
from ..graph.weights import NO_WEIGHTS, Weights
from ..layout import Placement, Reason
from ..runtime.jit import kernel
from .bearings import FAR, NEAR, Bearings, take_bearings
from .confidence import Joins, bridged, doubtful_joins, sharpness, sort_edges, straightness, wholeness
from .positions import positions
from .reasons import explain, find_rings


class Suspicion(NamedTuple):
    """From 0 to 1 for each node: how much it looked like a fault before there was an order."""

    score: Floats


class Appraisal(NamedTuple):
    """`position`, `score`, `reason` and `near` go by node: ranks within `near` of each other are one place.

    `confidence` is `sharpness`, lowered by the `joins`.
    """

    position: Floats
    score: Floats
    reason: Codes
    near: Floats
    rings: Longs
    joins: Joins
    sharpness: float
    confidence: float

    @property
    def finding(self) -> str:
        return f"confidence {self.confidence:.2f}"


def appraise(graph: Graph, weights: Weights, placement: Placement, suspicion: Suspicion) -> Appraisal:
    if not len(placement.order):
        nothing, everything = np.empty(0, np.int64), float(not graph.size)
        joins = Joins(nothing, np.empty(0), np.empty(0))
        zeros, ones = np.zeros(graph.size), np.ones(graph.size)
        return Appraisal(zeros, ones, placement.reason, ones, nothing, joins, everything, everything)
    bearings = take_bearings(graph, weights, placement)
    position = hops = positions(graph, NO_WEIGHTS, placement, bearings.home)
    if weights.kind == "length":
        position = positions(graph, weights, placement, bearings.home)
    sizes = np.bincount(bearings.component)
    kept = np.bincount(bearings.component[placement.order], minlength=len(sizes)).astype(np.float64)

    ties = sort_edges(graph, bearings, suspicion.score, placement.reason, len(placement.order))
    ties = ties._replace(crossing=np.maximum(ties.crossing, bridged(graph, placement, bearings)))
    joins = doubtful_joins(placement, bearings, ties, kept)
    sure = np.exp(-np.bincount(bearings.component[placement.order[joins.rank]], joins.loss, len(sizes)))
    sharp = np.minimum(
        sharpness(bearings, kept), straightness(graph, placement, bearings, hops[placement.order])
    )
    sharp *= wholeness(placement, bearings)

    rings, closing = find_rings(graph, placement, bearings)
    looks = np.maximum(suspicion.score, _stretch(graph, bearings))
    return Appraisal(
        position,
        (looks + (placement.reason != Reason.KEPT)) / 2,
        explain(graph, placement, bearings, closing, suspicion.score),
        NEAR * bearings.typical,
        rings,
        joins,
        float(np.average(sharp, weights=sizes)),
        float(np.average(sharp * sure, weights=sizes)),
    )


@kernel
def _stretch(graph: Graph, bearings: Bearings) -> Floats:
    """From 0 to 1: twice the share of each node's edges that are far. One nearly so counts in part."""
    stretch = np.zeros(len(bearings.home))
    for u in range(len(stretch)):
        degree, far = graph.indptr[u + 1] - graph.indptr[u], FAR * bearings.typical[u]
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            span = (bearings.home[graph.indices[arc]] - bearings.home[u]) ** 2
            stretch[u] += span / (span + far * far)
        stretch[u] = min(2 * stretch[u] / max(degree, 1), 1)
    return stretch
