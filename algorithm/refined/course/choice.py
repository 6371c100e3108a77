"""Choosing between two orders of a component, with no truth to go by."""

import numpy as np

from ...graph.csr import Floats, Mask, Nodes
from ..faults.suspects import Suspects
from .evidence import Evidence
from .faults import UNHELD, count_flaws
from .spans import costs, ranks_of, seams

# A rival must save this share of the cost where two orders differ. Unfolding a line saves over a third.
CLEAR_GAIN = 0.15
SNAKING = 2.6  # and this over that stretch's length in reaches, since snaking through a few clusters pays too
SEAMS = 0.02  # of the edges: with more in seams, an order has cut a sheet into strips
FLAWS_A_REACH = 2
LARGE = 2_000_000  # arcs, from which a course that is not tangled gets no second opinion
TANGLED = 0.5  # mean cost of an edge: a band has 0.3, and a band folded in three has 0.6


def deserves_rivals(evidence: Evidence, order: Nodes) -> bool:
    return len(evidence.affinity) < LARGE or costs(evidence, order).sum() > TANGLED * evidence.affinity.sum()


def better_of(evidence: Evidence, holder: Nodes, rival: Nodes) -> Nodes:
    """For each component, the rival's order if it clearly shortens the edges where the two differ."""
    gain, reaches = _gains(evidence, holder, rival)
    wins = gain > CLEAR_GAIN + SNAKING / reaches
    if wins.any():
        wins &= seams(evidence, rival) < SEAMS + 1.5 / reaches
    return np.where(wins[evidence.component], turned_like(evidence, rival, ranks_of(holder)), holder)


def sounder_of(
    evidence: Evidence, suspects: Suspects, holder: Nodes, rival: Nodes, weighed: bool = False
) -> Nodes:
    """`better_of`, for a rival that does not snake. It then also wins by having fewer flaws.

    One that has `weighed` the edges, where the holder cut them blind, needs no allowance for snaking at all.
    """
    flaws, rival_flaws = (count_flaws(evidence, order, suspects) for order in (holder, rival))
    gain, reaches = _gains(evidence, holder, rival)
    wins = np.where(
        rival_flaws < flaws, -gain < CLEAR_GAIN + SNAKING / reaches, (rival_flaws == flaws) & (gain > 0)
    )
    wins |= weighed & (gain > CLEAR_GAIN)
    # Shorter edges over a short stretch are not worth many more flaws.
    outweighed = (rival_flaws - flaws > FLAWS_A_REACH * reaches)[evidence.component]
    return np.where(
        wins[evidence.component], rival, np.where(outweighed, holder, better_of(evidence, holder, rival))
    )


def mended(evidence: Evidence, suspects: Suspects, holder: Nodes, rival: Nodes) -> Nodes:
    """`better_of`, for a holder from an earlier run. A guessed join also yields to two nodes' edges."""
    flaws, rival_flaws = (count_flaws(evidence, order, suspects) for order in (holder, rival))
    wins = rival_flaws < flaws - UNHELD - 1
    rival = turned_like(evidence, rival, ranks_of(holder))
    return np.where(wins[evidence.component], rival, better_of(evidence, holder, rival))


def differs(evidence: Evidence, one: Nodes, other: Nodes) -> Mask:
    return np.logical_or.reduceat(one != other, evidence.starts[:-1])[evidence.component]


def _gains(evidence: Evidence, holder: Nodes, rival: Nodes) -> tuple[Floats, Floats]:
    """The share of the cost that the rival saves where the two differ, and the length of that in reaches."""
    before = costs(evidence, holder)
    saved = before - costs(evidence, rival)
    change = np.abs(saved) + 1e-12
    won, stake, total, squares = (
        np.add.reduceat(values * change, evidence.starts[:-1])
        for values in (saved, before + 1e-12, 1, change)
    )
    return won / stake, total**2 / squares / evidence.reach


def turned_like(evidence: Evidence, order: Nodes, guide: Nodes) -> Nodes:
    """Each component turned, if need be, to run with the ranks in `guide`. Those under 0 have no say."""
    starts, component, place = evidence.starts, evidence.component, np.arange(len(order))
    known: Floats = (guide[order] >= 0).astype(np.float64)
    count, middle = (np.add.reduceat(values, starts[:-1]) for values in (known, known * place))
    offset = known * (place - (middle / np.maximum(count, 1))[component])
    backwards = np.add.reduceat(offset * guide[order], starts[:-1]) < 0
    return order[np.where(backwards[component], (starts[:-1] + starts[1:] - 1)[component] - place, place)]
