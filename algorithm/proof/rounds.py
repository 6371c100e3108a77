"""One greedy packing round the outliers.

If the answer is optimal and the bound can reach it, each obstruction holds exactly one outlier. So
the search first looks round each outlier among kept nodes alone, and only then among all that are left.
"""

from typing import NamedTuple

import numpy as np

from ..graph.csr import Mask, Nodes
from .finders.packing import Packing
from .obstructions import Obstructions
from .searches import Searches, Terrain

DIAMETERS = (2, 3, 4, 5, 6, 8, 12, 28)
# The radius in least legs, the passes, and the passes earned. Among many shortcuts, legs have to be long.
TRIPOD_SEARCHES = ((1, 2, 100), (2, 10, 1_200), (4, 10, 1_200))


class Start(NamedTuple):
    """The outliers, those that may open long loops, what is left `standing`, and what to avoid at first."""

    seeds: Nodes
    openers: Nodes
    standing: Obstructions
    avoided: Mask


def pack_round(terrain: Terrain, start: Start, distortion: int, turn: int) -> Packing:
    """Turns differ in the order of the seeds and of the searches."""
    graph, parts, leg = terrain.graph, terrain.parts, distortion // 2 + 2
    rng, taken = np.random.default_rng(turn), np.zeros(graph.size, np.bool_)
    taken[start.standing.nodes] = True
    seeds, openers = start.seeds[~taken[start.seeds]], rng.permutation(start.openers)
    seeds = rng.permutation(seeds) if turn else seeds
    # Where there is no room for an obstruction to each outlier, the smallest sets come first, of any nodes.
    crowded = parts.holding(seeds) * (distortion + 2) > parts.nodes
    free = terrain.kept | crowded[parts.component] if crowded.any() else terrain.kept
    searches = Searches(terrain, distortion, free & ~taken & ~start.avoided, len(seeds))
    packing = searches.packing
    packing.used[:] = taken

    def tripods() -> None:
        for legs, passes, earned in TRIPOD_SEARCHES:
            searches.triples(seeds, passes, legs * leg, along_arms=True, earned=earned)

    def triples() -> None:
        for radius in (leg + 1, 3 * leg):
            searches.triples(seeds, 2, radius, along_arms=False, earned=30)

    def one_cycle() -> None:
        searches.cycles(openers, passes=1)

    def cycles() -> None:
        searches.cycles(openers, passes=15, earned=80)

    def dense(centers: Nodes = seeds) -> None:
        if packing.used[centers].all():
            return
        searches.cliques(centers, passes=4)
        searches.small_sets(centers, passes=2)
        searches.balls(centers, passes=2, diameters=DIAMETERS, earned=100)

    dense(seeds[crowded[parts.component[seeds]]])
    # Triples are thin, so they leave the most for the others. But a long cycle cannot dodge a tripod.
    orders = [
        (one_cycle, tripods, triples, dense),
        (triples, tripods, dense),
        (one_cycle, triples, tripods, dense),
        (tripods, triples, dense),
        (cycles, dense, triples, tripods),
    ]
    for _ in range(2 if start.avoided.any() else 1):
        for search in orders[turn % len(orders)]:
            search()
        packing.free[:] = free & ~packing.used
    cycles()
    if packing.used[seeds].all():
        return packing
    packing.free[:] = ~packing.used
    for search in (dense, tripods, triples, cycles):
        search()
    dense(rng.permutation(np.unique(graph.arcs_from(seeds[~packing.used[seeds]])[1])))
    return packing
