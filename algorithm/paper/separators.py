"""Small 3/4-balanced vertex separators, for all the components of a graph at once.

The paper gets them from a semidefinite program, which does not scale. Here each component is bisected,
and a minimum set of nodes that touches every edge between the halves is found by flow.
"""

import numpy as np
import pymetis
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..graph import Graph, Mask, induced_with
from ..traversal import Components, breadth_first, components

# On fewer nodes, a call to METIS costs more than it gains.
SMALLEST_FOR_METIS = 100
METIS_IMBALANCE = 300  # the larger half may be this many thousandths over an even share


def balanced_separators(graph: Graph, *, small_enough: int, seed: int) -> Mask:
    """Nodes whose removal leaves no part of any component with more than 3/4 of its nodes.

    Each component, which must have an edge, is cut across a breadth-first order from a far node. Where
    that takes more than `small_enough` nodes METIS has a try, and the smaller cut wins.
    """
    pieces = components(graph)
    piece = pieces.labels(graph.size)
    sweep = breadth_first(graph, pieces.nodes[pieces.starts[1:] - 1]).order
    half = _narrowest_prefixes(
        graph, Components(sweep[np.argsort(piece[sweep], kind="stable")], pieces.starts)
    )
    swept = _cover_of_cut(graph, half)
    widths = np.bincount(piece[swept], minlength=len(pieces.sizes))
    wide = np.flatnonzero((widths > small_enough) & (pieces.sizes >= SMALLEST_FOR_METIS))
    if not len(wide):
        return swept
    scratch = np.full(graph.size, -1, np.int32)
    for i in wide:
        nodes = np.sort(pieces.nodes[pieces.starts[i] : pieces.starts[i + 1]])
        bisection = _metis_half(induced_with(graph, nodes, scratch), seed)
        if len(nodes) <= 4 * np.count_nonzero(bisection) <= 3 * len(nodes):
            half[nodes] = bisection
    bisected = _cover_of_cut(graph, half)
    narrower = np.bincount(piece[bisected], minlength=len(widths)) < widths
    return np.where(narrower[piece], bisected, swept)


def _narrowest_prefixes(graph: Graph, pieces: Components) -> Mask:
    """Of each piece's order, the balanced prefix in which the fewest nodes have a neighbour beyond it."""
    places = np.arange(graph.size, dtype=np.int32)
    place = np.empty_like(places)
    place[pieces.nodes] = places
    last = np.maximum(place, np.maximum.reduceat(place[graph.indices], graph.indptr[:-1]))
    width = np.cumsum(1 - np.bincount(last, minlength=graph.size))
    size = np.repeat(pieces.sizes, pieces.sizes)
    length = places + 1 - np.repeat(pieces.starts[:-1], pieces.sizes)
    lopsided = np.abs(2 * length - size)
    # Of equally narrow prefixes the most even one wins, and of two such the shorter.
    cost = np.where(2 * lopsided <= size, width * size + lopsided, np.iinfo(np.int64).max)
    best = np.flatnonzero(cost == np.repeat(np.minimum.reduceat(cost, pieces.starts[:-1]), pieces.sizes))
    ends = best[np.searchsorted(best, pieces.starts[:-1])]
    return (places <= np.repeat(ends, pieces.sizes))[place]


def _metis_half(graph: Graph, seed: int) -> Mask:
    options = pymetis.Options(seed=seed, ufactor=METIS_IMBALANCE)
    adjacency = pymetis.CSRAdjacency(*(np.asarray(array, pymetis.zero_copy_dtype()) for array in graph))
    return np.array(pymetis.part_graph(2, adjacency, options=options).vertex_part, np.bool_)


def _cover_of_cut(graph: Graph, half: Mask) -> Mask:
    """The fewest nodes that touch every edge leaving `half`: a minimum cut, by Kőnig's theorem.

    An expander's cut has too many nodes to be found one augmenting path at a time, hence Dinic's method.
    """
    crossing = np.flatnonzero(np.repeat(half, graph.degrees) & ~half[graph.indices])
    tails = np.searchsorted(graph.indptr, crossing, side="right") - 1
    nodes, ends = np.unique(np.append(tails, graph.indices[crossing]), return_inverse=True)
    inner, outer = np.flatnonzero(half[nodes]), np.flatnonzero(~half[nodes])
    source, sink = len(nodes), len(nodes) + 1
    across = ends.reshape(2, -1)
    arcs = np.hstack([[np.full_like(inner, source), inner], across, [outer, np.full_like(outer, sink)]])
    capacities = np.repeat(np.array([1, 2, 1], np.int32), [len(inner), across.shape[1], len(outer)])
    network = csr_array((capacities, tuple(arcs.astype(np.int32))), (sink + 1, sink + 1))
    residual = network - maximum_flow(network, source, sink, method="dinic").flow
    reached = np.zeros(sink + 1, np.bool_)
    reached[breadth_first_order(residual > 0, source, return_predecessors=False)] = True
    cover = np.zeros(graph.size, np.bool_)
    cover[nodes] = half[nodes] != reached[:source]
    return cover
