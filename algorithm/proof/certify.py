"""Prove that the outliers are needed, by finding for each an obstruction of its own."""

import numpy as np

from ..graph.csr import Floats, Graph, Mask, Nodes, nodes_where
from ..layout import Cuts, Reason
from .obstructions import Obstructions, collect, combine, memberships, select
from .packing import Parts
from .rounds import Start, pack_round
from .searches import Terrain
from .weights import weigh

MENDING_ROUNDS, MOST_ROUNDS, MOST_FRUITLESS = 2, 20, 10
SHAKE = 0.05  # a fresh round avoids the nodes that hold the weights back, or this share of all, at random
ROUNDING = 1e-3  # the linear program's weights are rounded down
# The work of all rounds on a component, if nearly every outlier has its obstruction: so many passes, and on
# a small one more, up to so many arcs. A round costs a few passes before it searches at all.
ROUND_PASSES, SMALL_PASSES, SMALL_WORK, SETUP_PASSES = 40, 1_000, 2_000_000, 8
POOL = 300  # the obstructions of one component that the linear program weighs in a few milliseconds


def certify(graph: Graph, cuts: Cuts, *, distortion: int) -> Obstructions:
    """Obstructions that prove a lower bound on the outliers at this distortion.

    Where a greedy packing falls short, further rounds mend it or start afresh, and what they find is pooled
    and weighed. A component's work is in proportion to its own size, and to the share of its outliers proved.
    """
    seeds = nodes_where(cuts.reason != Reason.KEPT)
    if not len(seeds):
        return collect([])
    terrain = Terrain(graph, cuts.reason == Reason.KEPT)
    parts, nowhere = terrain.parts, np.zeros(graph.size, np.bool_)
    wanted = parts.count(seeds)
    spent, fruitless, value = np.zeros_like(wanted), np.zeros_like(wanted), np.zeros(len(wanted))
    allowed = ROUND_PASSES * terrain.one_pass + np.minimum(SMALL_PASSES * terrain.one_pass, SMALL_WORK)
    best = pool = standing = collect([])
    start = Start(seeds, nowhere, nowhere)
    for turn in range(MOST_ROUNDS):
        packing = pack_round(terrain, cuts, start, distortion, turn)
        found = combine([standing, packing.obstructions()])
        best = _better(parts, best, found)
        proved = _weights(parts, best)
        pool = _within(parts, combine([pool, packing.obstructions()]), (proved < wanted) & (proved < POOL))
        weighed, priced = weigh(pool, graph.size) if turn >= MENDING_ROUNDS else (best, nowhere)
        answer = _better(parts, best, weighed)
        before, value = value, _weights(parts, answer)
        spent += packing.spent + SETUP_PASSES * parts.arcs
        fruitless = np.where(value > before + ROUNDING, 0, fruitless + 1)
        hopeful = (value < wanted - 1 + ROUNDING) & (spent < allowed * proved / np.maximum(wanted, 1))
        hopeful &= (fruitless < MOST_FRUITLESS) & (_weights(parts, pool) < POOL)
        seeds = seeds[hopeful[parts.component[seeds]]]
        if not len(seeds):
            break
        if turn < MENDING_ROUNDS or turn % 4 == 0:
            standing, start = _mending(graph, _within(parts, best, hopeful), seeds, turn)
        else:
            avoided = priced if turn % 2 else np.random.default_rng(turn).random(graph.size) < SHAKE
            standing, start = collect([]), Start(seeds, nowhere, avoided)
    return answer


def _mending(graph: Graph, best: Obstructions, seeds: Nodes, turn: int) -> tuple[Obstructions, Start]:
    """Give up the obstructions that crowd out an outlier, and at first spare some of its neighbours."""
    unserved = seeds[~np.isin(seeds, best.nodes)]
    beside, taken = np.zeros(graph.size, np.bool_), np.zeros(graph.size, np.bool_)
    beside[graph.arcs_from(unserved)[1]] = True
    owner, node = memberships(best)
    greedy = np.bincount(owner, np.isin(node, seeds), len(best.kind)) > 1
    standing = select(best, ~greedy & (np.bincount(owner, beside[node], len(best.kind)) == 0))
    taken[standing.nodes] = True
    spared = beside & (np.random.default_rng(turn).random(graph.size) < 1 / 3)
    return standing, Start(seeds[~taken[seeds]], taken, spared)


def _better(parts: Parts, holder: Obstructions, rival: Obstructions) -> Obstructions:
    """In each component, the obstructions that weigh more."""
    won = _weights(parts, rival) > _weights(parts, holder) + ROUNDING
    return combine([_within(parts, holder, ~won), _within(parts, rival, won)])


def _weights(parts: Parts, obstructions: Obstructions) -> Floats:
    components = parts.component[obstructions.first_nodes]
    return np.bincount(components, obstructions.weight, len(parts.nodes)).astype(np.float64)


def _within(parts: Parts, obstructions: Obstructions, components: Mask) -> Obstructions:
    return select(obstructions, components[parts.component[obstructions.first_nodes]])
