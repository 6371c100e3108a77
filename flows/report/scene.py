"""What the picture shows, worked out apart from how it is drawn."""

from typing import NamedTuple

import numpy as np

from graphline.algorithm import Result
from graphline.algorithm.graph.csr import Floats, Graph, Nodes

from .binning import (
    Edges,
    Lengths,
    arcs_of,
    lengths_of,
    marks_of,
    places_on_line,
    standard_places,
    widest_span,
)

CLOSE_UP_PLACES = 30


class Line(NamedTuple):
    """Nodes in `extent` places. Arcs are pairs of places; an outlier borrows a kept neighbour's place."""

    extent: int
    kept_arcs: Floats
    removed_arcs: Floats
    outliers: Floats

    @property
    def widest(self) -> float:
        return max(widest_span(self.kept_arcs), widest_span(self.removed_arcs))


class CloseUp(NamedTuple):
    """The places from `first` up to `stop`, and every kept edge that touches one."""

    first: int
    stop: int
    arcs: Floats


class Scene(NamedTuple):
    """If no node was placed, `line` follows the standard order and there is no `after`."""

    line: Line
    standard_name: str
    before: Lengths
    after: Lengths | None = None
    close_up: CloseUp | None = None

    @property
    def longest(self) -> int:
        return max(self.before.longest, 0 if self.after is None else self.after.longest)


def scene_of(graph: Graph, result: Result) -> Scene:
    edges, extent = Edges.of(graph), max(graph.size, 1)
    name, places = standard_places(graph)
    before = lengths_of(edges, places, extent)
    if not len(result.to_arrow()):
        return Scene(
            Line(extent, arcs_of(edges, places, extent), np.empty((0, 2)), np.empty(0)), name, before
        )

    rank = result.to_arrow()["rank"].fill_null(-1).to_numpy()
    outlier, places, extent = rank < 0, places_on_line(graph, rank), int(rank.max(initial=0)) + 1
    lost = outlier[edges.sources] | outlier[edges.targets]
    kept, removed = edges.where(~lost), edges.where(lost)
    line = Line(
        extent,
        arcs_of(kept, places, extent),
        arcs_of(removed, places, extent),
        marks_of(places[outlier], extent),
    )
    # The close-up takes the space that long arcs would.
    has_room = extent > 4 * CLOSE_UP_PLACES and 4 * widest_span(line.kept_arcs) <= line.widest
    close_up = _close_up(kept, places, extent) if has_room else None
    return Scene(line, name, before, lengths_of(kept, places, extent), close_up)


def _close_up(kept: Edges, places: Nodes, extent: int) -> CloseUp:
    first = (extent - CLOSE_UP_PLACES) // 2
    inside = (first <= places) & (places < first + CLOSE_UP_PLACES)
    touching = kept.where(inside[kept.sources] | inside[kept.targets])
    return CloseUp(first, first + CLOSE_UP_PLACES, arcs_of(touching, places, CLOSE_UP_PLACES))
