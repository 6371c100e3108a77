"""Prove that the outliers are needed, by finding for each an obstruction of its own.

If the answer is optimal and the bound can reach it, each obstruction holds exactly one outlier. So
the search first looks round each outlier among kept nodes alone, and only then among all that are left.
"""

import numpy as np

from ..graph.csr import Codes, Graph, Mask, Nodes, nodes_where
from ..graph.distance import new_ruler
from ..layout import Cuts, Reason, is_shapeless
from .dense import pack_balls, pack_cliques
from .exhaustive import SMALL_SET_DISTORTION, pack_small_sets
from .obstructions import Obstructions, collect, combine, lower_bound
from .packing import FOUND, WORK, Packing, new_packing
from .triples import pack_triples
from .weights import weigh

BALL_RADII = (1, 2, 3, 4, 6, 9, 14)
PLAIN_ROUNDS, MOST_ROUNDS = 3, 20
PRICED_OBSTRUCTIONS = 300  # a pool this small can be weighed after every other round
LEAST_WORK = 20_000_000  # arcs for one search, however small the graph
EARNED = 80  # passes over the graph that the search for tripods earns, if it finds one for every outlier
TRIPOD_WORK, ROUNDS_WORK = 200_000_000, 400_000_000  # past the first, rounds go on without the dearest search
POOL_NODES, POOL_OBSTRUCTIONS = 150_000, 2_000  # what the linear program solves in about a second


def certify(graph: Graph, cuts: Cuts, *, distortion: int) -> Obstructions:
    """Obstructions that prove a lower bound on the outliers at this distortion.

    If one greedy packing falls short on a small graph, several are pooled and weighed.
    """
    outliers = nodes_where(cuts.reason != Reason.KEPT)
    if not len(outliers):
        return collect([])
    best = pool = collect([])
    avoided, work = np.zeros(graph.size, np.bool_), 0
    for round_ in range(MOST_ROUNDS):
        packing = _pack(graph, cuts.reason, outliers, distortion, round_, avoided, work < TRIPOD_WORK)
        found = packing.obstructions()
        best, pool = max(best, found, key=lambda one: len(one.kind)), combine([pool, found])
        if len(best.kind) == len(outliers):
            return best
        if round_ % 2 == 0:
            avoided = packing.used
        elif round_ >= PLAIN_ROUNDS and 0 < len(pool.kind) <= PRICED_OBSTRUCTIONS:
            avoided = weigh(pool, graph.size)[1]
        else:
            avoided = np.zeros(graph.size, np.bool_)
        work += packing.tally[WORK] + len(graph.indices)
        room = (
            len(pool.nodes) + len(found.nodes) <= POOL_NODES
            and len(pool.kind) + len(found.kind) <= POOL_OBSTRUCTIONS
        )
        if work > ROUNDS_WORK or not room:
            break
    return max(best, weigh(pool, graph.size)[0], key=lower_bound) if len(pool.kind) > len(best.kind) else best


def _pack(
    graph: Graph,
    reason: Codes,
    outliers: Nodes,
    distortion: int,
    round_: int,
    avoided: Mask,
    with_tripods: bool,
) -> Packing:
    """One greedy packing. Rounds differ in the order of seeds and searches, and in what they first avoid."""
    rng = np.random.default_rng(round_)
    kept = reason == Reason.KEPT
    packing, seeds = new_packing(kept & ~avoided), rng.permutation(outliers) if round_ else outliers
    leg = distortion // 2 + 3
    thrift = 8 if is_shapeless(graph.size, len(outliers)) else 1

    def budget(passes: int) -> int:
        return int(packing.tally[WORK] + (passes * len(graph.indices) + LEAST_WORK) // thrift)

    def balls(centers: Nodes = seeds) -> None:
        limit = budget(10)
        for radius in BALL_RADII:
            pack_balls(graph, packing, centers, distortion, radius, limit)

    def tripods() -> None:
        limit, before = budget(30), packing.tally[FOUND]
        reward = EARNED * (len(graph.indices) + LEAST_WORK) // len(seeds) if thrift == 1 else 0
        for radius in (leg, 3 * leg // 2, 3 * leg):
            earned = int(packing.tally[FOUND] - before) * reward
            pack_triples(graph, packing, seeds, distortion, radius, limit + earned, reward)

    def cycles() -> None:
        openers = seeds[reason[seeds] == Reason.CYCLE]
        pack_triples(graph, packing, openers, distortion, graph.size, budget(60), 0)

    def small_sets() -> None:
        pack_cliques(graph, packing, seeds, distortion, budget(5))
        if distortion <= SMALL_SET_DISTORTION:
            pack_small_sets(
                graph, packing, seeds, distortion, new_ruler(np.ones(graph.size, np.bool_)), budget(5)
            )

    # Triples are thin, so they leave the most for the others.
    orders = [
        (tripods, small_sets, balls),
        (cycles, small_sets, balls, tripods),
        (balls, small_sets, tripods),
    ]
    for usable in (kept, True):
        for search in orders[round_ // 2 % len(orders)]:
            if with_tripods or search is not tripods:
                search()
        packing.free[:] = usable & ~packing.used
        cycles()
        if packing.used[outliers].all():
            return packing
        packing.free[:] = ~packing.used
    balls(rng.permutation(graph.arcs_from(outliers)[1]))
    return packing
