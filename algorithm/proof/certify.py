"""Prove that the outliers are needed, by finding for each an obstruction of its own.

If the answer is optimal and the bound can reach it, each obstruction holds exactly one outlier. So
the search first looks round each outlier among kept nodes alone, and only then among all that are left.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..distance import new_ruler
from ..graph import Graph, Nodes, nodes_where
from ..layout import Cuts, Reason
from .dense import pack_balls, pack_cliques
from .exhaustive import LARGEST_DISTORTION, pack_small_sets
from .obstructions import Obstructions, combine, lower_bound, memberships, select
from .packing import WORK, Packing, new_packing
from .triples import pack_triples

BALL_RADII = (1, 2, 3, 4, 6, 9, 14)
MOST_ROUNDS = 12
ROUNDS_WORK = 100_000_000
POOL_NODES = 300_000


def certify(graph: Graph, cuts: Cuts, *, distortion: int) -> Obstructions:
    """Obstructions that prove a lower bound on the outliers at this distortion."""
    outliers = nodes_where(cuts.reason != Reason.KEPT)
    pool, work = [], 0
    for round_ in range(MOST_ROUNDS):
        packing = _pack(graph, cuts, outliers, distortion, round_)
        pool.append(packing.obstructions())
        work += packing.tally[WORK] + len(graph.indices)
        if len(pool[-1].kind) == len(outliers):
            return pool[-1]
        if work > ROUNDS_WORK or sum(len(found.nodes) for found in pool) + len(pool[-1].nodes) > POOL_NODES:
            break
    best = max(pool, key=lambda found: len(found.kind))
    if len(pool) == 1 or not len(best.kind):
        return best
    return max(best, _weighed(combine(pool)), key=lower_bound)


def _pack(graph: Graph, cuts: Cuts, outliers: Nodes, distortion: int, round_: int) -> Packing:
    """One greedy packing. Later rounds differ in their order, and in leaving out some nodes."""
    rng = np.random.default_rng(round_)
    packing = new_packing(cuts.reason == Reason.KEPT)
    if not len(outliers):
        return packing
    seeds = rng.permutation(outliers) if round_ else outliers
    cycle_cuts = seeds[cuts.reason[seeds] == Reason.CYCLE]
    leg = distortion // 2 + 3

    def budget(passes: int) -> int:
        return int(packing.tally[WORK] + passes * len(graph.indices) + 20_000_000)

    def balls(seeds: Nodes) -> None:
        limit = budget(10)
        for radius in BALL_RADII:
            pack_balls(graph, packing, seeds, distortion, radius, limit)

    def triples(seeds: Nodes) -> None:
        limit = budget(40)
        for radius in (leg, 3 * leg // 2, 3 * leg):
            pack_triples(graph, packing, seeds, distortion, radius, limit)

    def cycles() -> None:
        pack_triples(graph, packing, cycle_cuts, distortion, graph.size, budget(100))

    if round_ % 4 == 2:
        cycles()
    pack_cliques(graph, packing, seeds, distortion, budget(5))
    for _ in range(2):
        for search in (triples, balls) if round_ % 2 else (balls, triples):
            search(seeds)
        cycles()
        if distortion <= LARGEST_DISTORTION:
            pack_small_sets(
                graph, packing, seeds, distortion, new_ruler(np.ones(graph.size, np.bool_)), budget(10)
            )
        packing.free[:] = ~packing.used
    if not packing.used[outliers].all():
        balls(rng.permutation(graph.arcs_from(outliers)[1]))
    return packing


def _weighed(pool: Obstructions) -> Obstructions:
    """The heaviest weighting of overlapping obstructions that loads no node by more than 1."""
    owner, node = memberships(pool)
    load = sparse.csr_array((np.ones(len(owner)), (np.unique(node, return_inverse=True)[1], owner)))
    solved = linprog(-np.ones(load.shape[1]), A_ub=load, b_ub=np.ones(load.shape[0]), method="highs-ipm")
    weight = np.floor(solved.x * 1e6 + 1e-3) / 1e6
    return select(pool._replace(weight=weight), weight > 0)
