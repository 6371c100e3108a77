"""Prove that the outliers are needed, by finding for each an obstruction of its own."""

import numpy as np

from ..graph.csr import Graph, Mask, Nodes, nodes_where
from ..layout import Cuts, Reason
from .loops import find_openers, one_loop_each
from .obstructions import Obstructions, collect, combine, memberships, select
from .rounds import Start, pack_round
from .searches import Terrain
from .weighing import ROUNDING, heavier, weigh, weight_by_component, within

MENDING_ROUNDS, MOST_ROUNDS, MOST_FRUITLESS = 3, 20, 10
# The work of all rounds on a component, if nearly every outlier has its obstruction: so many passes, and on
# a small one more, up to so many arcs. A round costs a few passes before it searches at all.
ROUND_PASSES, SMALL_PASSES, SMALL_WORK, SETUP_PASSES = 50, 1_000, 2_000_000, 8
POOL = 300  # the obstructions of one component that the linear program weighs in a few milliseconds
SHAKE = 0.15  # a fresh round avoids the nodes that hold the weights back, or this share of all, at random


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
    wanted = parts.holding(seeds)
    spent, fruitless, value = np.zeros_like(wanted), np.zeros_like(wanted), np.zeros(len(wanted))
    allowed = ROUND_PASSES * terrain.one_pass + np.minimum(SMALL_PASSES * terrain.one_pass, SMALL_WORK)
    answer = best = pool = collect([])
    start = Start(seeds, seeds[:0], best, nowhere)
    for turn in range(MOST_ROUNDS):
        packing = pack_round(terrain, start, distortion, turn)
        best = heavier(parts, best, combine([start.standing, packing.obstructions()]))
        proved = weight_by_component(parts, best)
        pool = within(parts, combine([pool, packing.obstructions()]), (proved < wanted) & (proved < POOL))
        weighed, priced = weigh(pool, graph.size) if turn >= MENDING_ROUNDS else (best, nowhere)
        answer = heavier(parts, heavier(parts, best, answer), weighed)

        before, value = value, weight_by_component(parts, answer)
        spent += packing.spent + SETUP_PASSES * parts.arcs
        fruitless = np.where(value > before + ROUNDING, 0, fruitless + 1)
        hopeful = (value < wanted - 1 + ROUNDING) & (spent < allowed * proved / np.maximum(wanted, 1))
        hopeful &= (fruitless < MOST_FRUITLESS) & (weight_by_component(parts, pool) < POOL)
        openers, loops = start.openers, collect([])
        if not turn:
            openers = find_openers(
                terrain, seeds[(spent < allowed)[parts.component[seeds]]], packing, distortion
            )
            loops = one_loop_each(terrain, openers, distortion)
        looped = weight_by_component(parts, loops) > 0
        seeds, openers = (nodes[(hopeful | looped)[parts.component[nodes]]] for nodes in (seeds, openers))
        if not len(seeds):
            break
        pool = within(parts, pool, hopeful | looped)
        if turn < MENDING_ROUNDS or turn % 4 == 0:
            standing, avoided = _mending(graph, within(parts, best, hopeful & ~looped), seeds, turn)
            standing, pool = combine([standing, loops]), combine([pool, loops])
        else:
            shaken = np.random.default_rng(turn).random(graph.size) < SHAKE
            standing, avoided = collect([]), priced if turn % 2 else shaken
        start = Start(seeds, openers, standing, avoided)
    return answer


def _mending(graph: Graph, best: Obstructions, seeds: Nodes, turn: int) -> tuple[Obstructions, Mask]:
    """The obstructions that crowd out no outlier, and some neighbours of the crowded, to spare at first."""
    beside = np.zeros(graph.size, np.bool_)
    beside[graph.arcs_from(seeds[~np.isin(seeds, best.nodes)])[1]] = True
    owner, node = memberships(best)
    greedy = np.bincount(owner, np.isin(node, seeds), len(best.kind)) > 1
    standing = select(best, ~greedy & (np.bincount(owner, beside[node], len(best.kind)) == 0))
    return standing, beside & (np.random.default_rng(turn).random(graph.size) < 1 / 3)
